package eval

// In WebAssembly, Go makes every branch an indirect jump, and the machine's loop takes four times as
// long. So there the operations are compiled, to a module that works on this one's memory and pauses as the loop does.

import (
	"syscall/js"
	"unsafe"
)

type jit struct {
	function js.Value
	// entries number the operations that a jump back goes to. compiled is how many operations there were.
	entries  map[int]int
	compiled int
	// idle is the fuel that has been interpreted since then.
	idle  int
	frame frame
}

// runQuickly interprets a little first, since calling out through JavaScript costs as much as some hundred operations.
func (m *vm[T]) runQuickly(p portable) pause {
	limits := m.g.Limits
	if m.costs != nil || p.Machine.Metered() || len(m.code) > limits.JITOperations || m.fuel < limits.JITWarmUp {
		return m.run()
	}
	rest := m.fuel - limits.JITWarmUp
	m.fuel -= rest
	why := m.run()
	if m.fuel += rest; why != tired || m.fuel < 0 {
		return why
	}
	if m.compiled != len(m.code) {
		// A fallback adds code when it is first reached. Compiling again must not take over the run.
		if m.idle += limits.JITWarmUp; m.idle < limits.JITWarmUp*len(m.code) || !m.compile() {
			return outside
		}
	}
	if m.pointer < m.reach || m.pointer >= len(m.window)-m.reach {
		return outside
	}
	f, first := &m.frame, m.first+m.reach
	*f = frame{
		atPC: m.entries[m.pc], atPointer: m.pointer - m.reach, atFuel: m.fuel, atEnd: len(m.window) - 2*m.reach, atFirst: first,
		atLeft: m.tape.Lo - first, atRight: m.tape.Hi - first, atWindow: address(&m.window[0]), atRegisters: address(&m.regs[0]), atBookmarks: address(&m.bookmarks[0]),
	}
	m.function.Invoke(js.Global().Call("BigInt", address(&f[0])))
	m.pc, m.pointer, m.fuel = f[atPC], f[atPointer]+m.reach, f[atFuel]
	return pause(f[atWhy])
}

// address is for what is on the heap, where nothing moves.
func address[T cell | int](p *T) int { return int(uintptr(unsafe.Pointer(p))) }

// compile needs the host to have set goMemory to this module's memory.
func (m *vm[T]) compile() bool {
	memory, engine := js.Global().Get("goMemory"), js.Global().Get("WebAssembly")
	if m.idle = 0; memory.IsUndefined() {
		return false
	}
	var module []byte
	module, m.entries = compileOperations(m.translator, int(unsafe.Sizeof(T(0))))
	bytes, own, imports := js.Global().Get("Uint8Array").New(len(module)), js.Global().Get("Object").New(), js.Global().Get("Object").New()
	js.CopyBytesToJS(bytes, module)
	own.Set("memory", memory)
	imports.Set("go", own)
	m.function, m.compiled = engine.Get("Instance").New(engine.Get("Module").New(bytes), imports).Get("exports").Get("run"), len(m.code)
	return true
}
