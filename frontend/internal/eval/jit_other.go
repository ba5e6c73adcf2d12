//go:build !js

package eval

// jit is only for the browser.
type jit struct{}

func (m *vm[T]) runQuickly(portable) pause { return m.run() }
