// Package tiny generates the smallest files that Linux will run. No one way
// wins for every program, so it builds each that applies:
//
//	constant output   the text and one write, for a program that reads nothing
//	native code       package small's code, for the shortest programs
//	packed commands   three bits a command, expanded to machine code at start-up
//	modelled commands the same, arithmetic-coded under a context model
//	mixed commands    the same, under a better model with a larger decoder
package tiny

import (
	"context"
	"sync"

	"bfx/asm"
	"bfx/internal/core/compiled"
	"bfx/internal/core/config"
	"bfx/internal/core/ir"
	"bfx/internal/core/token"
	"bfx/runtime"
)

const (
	// maxNative bounds the commands of a program for which native code could win.
	maxNative = 20_000
	// fewestMixed is the commands below which mixing cannot pay for its decoder.
	fewestMixed = 600
)

// Candidates returns at least one way to write the program.
func Candidates(ctx context.Context, p *ir.Program, tokens []token.Token, annotate bool) ([]*compiled.Code, error) {
	var candidates []*compiled.Code
	if p.OutputIsKnown {
		candidates = append(candidates, constant(p.Output, annotate))
	}
	m, commands := p.Machine, essentialCommands(tokens)
	if len(commands) <= maxNative && runtime.Absolute(m, runtime.Options{}) {
		candidates = append(candidates, native(ctx, p, annotate))
	}
	if len(commands) == 0 {
		commands = []command{increment} // the expander takes at least one
	}
	templates := newTemplates(m)
	if templates.expandedSize(commands) > asm.MaxCode {
		return nil, asm.ErrTooLarge
	}
	candidates = append(candidates, expanding("packed commands", templates, commands, packed(commands), annotate))
	config.From(ctx).Doing("tuning the model")
	var modelled *modelledDecoder
	var mixed *mixingDecoder
	var other sync.WaitGroup
	other.Go(func() { modelled = bestModel(ctx, commands) })
	if len(commands) >= fewestMixed {
		mixed = bestMixer(ctx, commands)
	}
	if other.Wait(); modelled != nil {
		candidates = append(candidates, expanding("modelled commands", templates, commands, modelled, annotate))
	}
	if mixed != nil {
		candidates = append(candidates, expanding("mixed commands", templates, commands, mixed, annotate))
	}
	return candidates, ctx.Err()
}

// command is numbered as the expander wants it: opposites differ in the low
// bit, and the brackets come last.
type command uint8

const (
	right command = iota
	left
	increment
	decrement
	output
	input
	openLoop
	closeLoop

	commandBits = 3
)

var commandOf = [...]command{
	token.Right: right, token.Left: left, token.Increment: increment, token.Decrement: decrement,
	token.Output: output, token.Input: input, token.Open: openLoop, token.Close: closeLoop,
}

// essentialCommands drops neighbours that cancel, loops that start on a known
// zero, and whatever follows the last thing that can be observed.
func essentialCommands(tokens []token.Token) []command {
	var commands []command
	skipping, fresh := 0, true
	for _, tok := range tokens {
		next, last := commandOf[tok.Command], len(commands)-1
		if skipping > 0 || next == openLoop && (fresh || last >= 0 && commands[last] == closeLoop) {
			skipping += [...]int{openLoop: 1, closeLoop: -1}[next]
			continue
		}
		fresh = fresh && (next == right || next == left || next == output)
		for range tok.Count {
			if last = len(commands) - 1; next <= decrement && last >= 0 && commands[last] == next^1 {
				commands = commands[:last]
			} else {
				commands = append(commands, next)
			}
		}
	}
	for len(commands) > 0 && commands[len(commands)-1] <= decrement {
		commands = commands[:len(commands)-1]
	}
	return commands
}
