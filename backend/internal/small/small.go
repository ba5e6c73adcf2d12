// Package small generates code for size. It selects the shortest instructions,
// and then moves every sequence that repeats often enough into a subroutine.
//
// Where the pointer should stand is a trade: on a loop's own cell the loop's
// code is the same wherever it occurs, so more of it repeats; left where it is,
// there are fewer moves. Each choice is built, and the smallest kept.
package small

import (
	"context"
	"slices"
	"sync"

	. "bfx/asm/x86"
	"bfx/internal/core/compiled"
	"bfx/internal/core/ir"
	"bfx/internal/core/machine"
	"bfx/runtime"
)

var conventions = []string{
	"rbx  the tape pointer",
	"rdx  always 0",
	"rbp, rsi, rdi, rcx, r13-r15  addresses of the routines that are called most",
	"r8-r10, r12  the state of the I/O buffers",
}

// Host supplies what surrounds the program's own code.
type Host interface {
	// Routine returns the label of a service. It keeps CallRegisters and returns with edx 0.
	Routine(Service) Label
	// Guarded reports that any access off the tape stops the program, so that the Check service is not needed.
	Guarded() bool
	// Position packs a source offset for the Check service.
	Position(offset int32) uint64
	// CallRegisters may hold addresses for the whole run.
	CallRegisters() []Operand
}

// Service is a routine that the host provides.
type Service uint8

// The services. Put, Get and Dump work on the cell at rbx.
const (
	Put Service = iota
	Get
	Dump
	Check
	Hang
	serviceCount
)

type compactHost struct {
	*runtime.Runtime
	guarded bool
}

func (h compactHost) Guarded() bool { return h.guarded }

func (h compactHost) Routine(s Service) Label {
	return [...]func() Label{h.Put, h.Get, h.CompactDump, h.CompactCheck, h.Hang}[s]()
}

func (compactHost) CallRegisters() []Operand { return []Operand{RBP, RSI, RDI, RCX, R13, R14, R15} }

// Candidates returns the ways to write p, whose tape must be within reach of 32-bit addresses.
func Candidates(ctx context.Context, p *ir.Program, annotate, mayGuard bool) ([]*compiled.Code, error) {
	checked, host := newHost("native code", p, annotate, false)
	guarded, guardedHost := newHost("guarded code", p, annotate, true)
	var guardedPlan *Plan
	var planning sync.WaitGroup
	if mayGuard && runtime.CanGuard(p.Machine, 0) && slidesSeldom(p) {
		ir.EffectsOf(p.Body...) // fills the caches that both planners read
		planning.Go(func() { guardedPlan = NewPlan(ctx, p, guardedHost) })
	}
	host.write(checked, p, NewPlan(ctx, p, host))
	candidates := []*compiled.Code{checked}
	if planning.Wait(); guardedPlan != nil && guardedHost.canGuard(p.Machine, guardedPlan) {
		guardedPlan.cut()
		guardedHost.Reach, guardedHost.Stretches.Positions = guardedPlan.reach, guardedPlan.positions()
		guardedHost.write(guarded, p, guardedPlan)
		if err := guardedHost.WriteMarks(); err != nil {
			return nil, err
		}
		candidates = append(candidates, guarded)
	}
	if p.OutputIsKnown && !p.Machine.Unbuffered {
		candidates = append(candidates, constant(p, p.Output, annotate))
	}
	return candidates, nil
}

func newHost(strategy string, p *ir.Program, annotate, guarded bool) (*compiled.Code, compactHost) {
	code := compiled.NewCode(strategy, annotate)
	return code, compactHost{runtime.New(code.Program, p.Machine, p.File, runtime.Options{Compact: true}), guarded}
}

func (h compactHost) canGuard(m machine.Machine, plan *Plan) bool {
	mayFault := slices.ContainsFunc(plan.blames, func(b blame) bool { return b != blame{} })
	looksPastWindow := plan.callCounts()[Dump] > 0
	return mayFault && !looksPastWindow && runtime.CanGuard(m, plan.reach) && h.CanLocate(plan.size())
}

func (h compactHost) write(code *compiled.Code, p *ir.Program, plan *Plan) {
	code.Conventions, code.Tape = conventions, h.Tape
	h.Enter()
	setup := plan.Setup(code, h)
	h.CompactSetup()
	code.Do(MOV, EBX, Addr(h.Tape).Plus(p.Machine.Start*p.Machine.CellBytes()))
	code.Add(setup...)
	plan.WriteMain(code)
	h.WriteFinish()
	plan.WriteSubroutines(code)
	code.RuntimeStart, h.Stretches.Marks = len(code.Text), plan.marks
	h.Link()
	h.ReserveTape()
}

// constant is the program that outputs text, with the runtime's care for errors.
func constant(p *ir.Program, text []byte, annotate bool) *compiled.Code {
	code := compiled.NewCode("constant output", annotate)
	m := p.Machine
	m.Unchecked, m.Unbounded = true, false // nothing is left to check
	rt := runtime.New(code.Program, m, p.File, runtime.Options{Compact: true})
	rt.Enter()
	if len(text) > 0 {
		rt.LoadText("text", string(text))
		rt.WriteAllInPlace()
	}
	rt.WriteFinish()
	code.RuntimeStart = len(code.Text)
	rt.Link()
	return code
}
