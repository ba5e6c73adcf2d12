package interactive

// While a line is edited the terminal is raw. It must not stay so for the shell, however this process stops or ends.

import (
	"os"
	"os/signal"
	"sync"

	"golang.org/x/term"

	"bfx/cmd/internal/signals"
)

type rawMode struct {
	sync.Mutex
	descriptor int
	cooked     *term.State
	signals    chan os.Signal
	watching   sync.WaitGroup
}

func enterRawMode(descriptor int) (*rawMode, error) {
	cooked, err := term.GetState(descriptor)
	if err != nil {
		return nil, err
	}
	m := &rawMode{descriptor: descriptor, cooked: cooked, signals: make(chan os.Signal, 1)}
	signals.Catch(m.signals)
	m.watching.Go(func() {
		if fatal, ok := <-m.signals; ok {
			m.Lock() // for good
			_ = term.Restore(descriptor, cooked)
			signals.DieOf(fatal)
		}
	})
	if err := m.makeRaw(); err != nil {
		m.leave()
		return nil, err
	}
	return m, nil
}

func (m *rawMode) makeRaw() error {
	m.Lock()
	defer m.Unlock()
	_, err := term.MakeRaw(m.descriptor)
	return err
}

func (m *rawMode) leave() {
	_ = term.Restore(m.descriptor, m.cooked)
	signal.Stop(m.signals)
	close(m.signals)
	m.watching.Wait()
}

// suspend is Ctrl-Z, which a raw terminal leaves to us.
func (m *rawMode) suspend() {
	_ = term.Restore(m.descriptor, m.cooked)
	signals.StopJob()
	_ = m.makeRaw()
}
