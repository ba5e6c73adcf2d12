package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"bfx/internal/core/config"
)

const (
	// quietFor is how long a compilation may take without a word.
	quietFor       = 2 * time.Second
	progressPeriod = 250 * time.Millisecond
)

// withProgress shows on a terminal what a long compilation is doing. Calling done erases that.
func withProgress(ctx context.Context) (_ context.Context, done func()) {
	if os.Getenv("TERM") == "dumb" || !term.IsTerminal(int(os.Stderr.Fd())) {
		return ctx, func() {}
	}
	return showProgress(ctx, os.Stderr, quietFor)
}

func showProgress(ctx context.Context, terminal io.Writer, delay time.Duration) (_ context.Context, done func()) {
	const eraseLine = "\r\x1b[K"
	var stage atomic.Value
	stage.Store("reading")
	start, stop := time.Now(), make(chan struct{})
	var showing sync.WaitGroup
	showing.Go(func() {
		for erase := ""; ; erase, delay = eraseLine, progressPeriod {
			select {
			case <-stop:
				_, _ = io.WriteString(terminal, erase)
				return
			case <-time.After(delay):
				_, _ = fmt.Fprintf(terminal, "%sbfx: %.0f s, %s", eraseLine, time.Since(start).Seconds(), stage.Load())
			}
		}
	})
	ctx = config.With(ctx, func(s *config.Settings) { s.Progress = func(doing string) { stage.Store(doing) } })
	return ctx, func() {
		close(stop)
		showing.Wait()
	}
}
