//go:build !js

package eval

type jit struct{} //nolint:unused // only a browser has any such state

func (m *vm[T]) runQuickly(portable) pause { return m.run() }
