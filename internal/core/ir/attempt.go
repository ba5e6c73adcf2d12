package ir

// No Expr stands for "too big": every Expr has exactly the value that it spells.
// Work that would build an oversized expression or block is instead abandoned on
// the spot, so the caller never gets a result that it could store, test or bound.

// oversized unwinds to the innermost Attempt.
type oversized struct{}

// Attempt runs work under the size limits, and reports false if it passed one
// and was abandoned. So work must publish nothing until it has all its results.
// Outside any Attempt there are no limits.
func (g *Algebra) Attempt(work func()) (finished bool) {
	g.attempts++
	building := len(g.terms)
	defer func() {
		if g.attempts--; finished {
			return
		}
		g.terms = g.terms[:building]
		if cause := recover(); cause != nil && cause != (oversized{}) {
			panic(cause)
		}
	}()
	work()
	return true
}

// Try is Attempt for work that has a result, and may also fail by itself.
func Try[T any](g *Algebra, work func() (T, bool)) (result T, ok bool) {
	g.Attempt(func() { result, ok = work() })
	return result, ok
}

func (g *Algebra) within(size, limit int) {
	if size > limit && g.attempts > 0 {
		panic(oversized{})
	}
}

// Block is the node that makes stores, or no node if there are none.
func (g *Algebra) Block(origin Origin, stores Stores) []Node {
	if len(stores) == 0 {
		return nil
	}
	g.within(len(stores), g.Limits.Stores)
	return []Node{&Block{Origin: origin, Stores: stores}}
}
