package facts

// For --verify, a region keeps how each of its loops was followed.

import (
	"bfx/frontend/internal/analysis"
	"bfx/internal/core/ir"
)

// Part is the commands From to To, which start on the cell At and end by arriving at Next, on EndsAt.
// They have become the steps from First to Last, given the answers in Asked.
type Part struct {
	From, To, At, EndsAt int
	Next                 ir.Command
	First, Last          *Step
	Asked                analysis.Answers
}

// openPart is a Part that is being followed, and the list that its steps go to.
type openPart struct {
	Part
	steps *Steps
}

func (f *finder) beginPart(w *path, from int) *openPart {
	if !f.keepsParts {
		return nil
	}
	f.tape.Watch()
	return &openPart{Part{From: from, At: w.at, Last: w.steps.last}, w.steps}
}

func (f *finder) endPart(p *openPart, w *path, to int, next ir.Command, ok bool) {
	if p == nil {
		return
	}
	if p.First = p.steps.First; p.Last != nil {
		p.First = p.Last.Next
	}
	if p.To, p.EndsAt, p.Next, p.Last, p.Asked = to, w.at, next, p.steps.last, f.tape.Answers(); ok {
		f.region.Parts = append(f.region.Parts, p.Part)
	}
}
