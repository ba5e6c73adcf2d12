package runtime

// A process starts with all its variables zero. A function may be called again, and
// its last call may have stopped anywhere, so it clears them itself.

import (
	. "bfx/asm/x86"
)

// Global is a variable of the given size, as an operand. It is zero at the start of every run.
func (r *Runtime) Global(name string, size Size) Operand {
	isNew := !r.uses(name)
	variable := r.lasting(name, size)
	if isNew {
		r.globals = append(r.globals, variable)
	}
	return variable
}

// lasting is a variable that a function does not clear.
func (r *Runtime) lasting(name string, size Size) Operand {
	return Rel(size, r.Scratch(name, int(size)))
}

// Scratch is the same memory each time it is asked for by name. It must be written before it is read.
func (r *Runtime) Scratch(name string, size int) Label {
	if !r.uses(name) {
		r.Reserve(r.symbol(name), size, min(size&-size, 64))
	}
	return r.labels[name]
}

// inputVariable is a place in the input buffer. What one call read ahead from stdin waits there for the next.
func (r *Runtime) inputVariable(name string) Operand {
	if r.machine.HasInput {
		return r.Global(name, Dword)
	}
	return r.lasting(name, Dword)
}

// writeReset comes after all other code, which may still ask for a Global.
func (r *Runtime) writeReset() {
	r.Remark("reset: clears what an earlier call left.")
	r.Place(r.symbol("reset"))
	for _, variable := range r.globals {
		r.Do(MOV, variable, Imm(0))
	}
	r.Do(RET)
}
