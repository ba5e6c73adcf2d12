package runtime

// The program's side of package relay.

import (
	. "bfx/asm/x86"
	"bfx/internal/core/relay"
)

// relay uses no stack, because say_number keeps its digits there.
func (r *Runtime) relay() Label {
	const contract = "has the parent do request edi with up to edx bytes at rsi. Returns the result in rax; keeps edi, rsi and rdx."
	return r.routine("relay", contract, func() {
		word, request, count := r.Global("relay_word", Qword), r.Global("relay_request", Qword), r.Global("relay_count", Qword)
		parts := r.Scratch("relay_parts", 4*int(Qword)) // two struct iovec
		part := func(field int) Operand { return Rel(Qword, parts).Plus(field * int(Qword)) }
		r.Do(MOV, request, RDI)
		r.Do(MOV, count, RDX)
		r.Do(MOV, EAX, Imm(relay.MaxBytes))
		r.Do(CMP, EDX, EAX)
		r.Do(CMOVB, EAX, EDX)
		r.Do(MOV, part(3), RAX)
		r.Do(MOV, part(2), RSI)
		r.Do(SHL, EAX, Imm(8))
		r.Do(OR, EAX, EDI)
		r.Do(MOV, word, RAX)
		r.Do(LEA, RAX, word.As(Unsized))
		r.Do(MOV, part(1), Imm(relay.WordSize))
		r.Do(MOV, part(0), RAX)

		r.Do(XOR, EDX, EDX)
		r.Do(TEST, EDI, Imm(int(relay.WithBytes)))
		r.Do(SETNE, DL)
		r.Do(INC, EDX)
		r.LoadAddress(RSI, parts)
		r.load(RDI, relay.Descriptor)
		r.load(RAX, sysWritev)
		r.Do(SYSCALL)
		r.Do(MOV, word, Imm(relay.Failed)) // stays if the parent has gone
		r.load(RDX, 2)
		r.load(RAX, sysReadv)
		r.Do(SYSCALL)

		r.Do(MOV, RAX, word)
		r.Do(MOV, RDI, request)
		r.Do(MOV, RSI, part(2))
		r.Do(MOV, RDX, count)
		r.Do(RET)
	})
}
