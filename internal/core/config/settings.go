package config

import "context"

// Settings travel in a context, so that none of them is public.
type Settings struct {
	Limits
	// Strict verifies the IR after every pass, and makes it an error for a pass to give up whole.
	Strict bool
	// Trials is how many tapes each rewrite is tested on, at most. With 0 none is tested.
	Trials int
	// ProcessName, if set, is what the executable calls itself in ps.
	ProcessName string
	// RunsAtOnce says that the program is compiled only to be run now.
	RunsAtOnce bool
	// RaisesSIGPIPE lets a broken stdout or stderr kill this process, as it would an executable.
	RaisesSIGPIPE bool
	// NoticesEOF has the program say so when it keeps reading past the end of its input.
	NoticesEOF bool
	// Progress, if set, is told what the compiler is doing. Any goroutine may call it.
	Progress func(doing string)
}

// Doing reports the start of a stage.
func (s Settings) Doing(stage string) {
	if s.Progress != nil {
		s.Progress(stage)
	}
}

type key struct{}

// With returns a context whose settings are those of ctx, changed.
func With(ctx context.Context, change func(*Settings)) context.Context {
	settings := From(ctx)
	change(&settings)
	return context.WithValue(ctx, key{}, settings)
}

// From returns the settings in ctx, or the defaults.
func From(ctx context.Context) Settings {
	if settings, ok := ctx.Value(key{}).(Settings); ok {
		return settings
	}
	return Settings{Limits: DefaultLimits()}
}
