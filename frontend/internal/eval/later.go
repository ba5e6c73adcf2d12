package eval

// Code that may never run is translated once it is reached, and so lies after the rest. A fallback
// may then run in every iteration of a short loop, so getting there and back must take no operation.

// later is for code that belongs right here.
func (t *translator) later(size int, translate func()) {
	t.stub(nil, t.here()+1, translate)
	t.cost += min(size, eager)
}

// stub stands for what translate adds, which goes on at rest. The jumps go to the stub, and afterwards straight to that code.
func (t *translator) stub(jumps []int, rest int32, translate func()) {
	stub := len(t.code)
	t.land(jumps...)
	t.emit(op{code: handOver, c: t.site(site{later: func() {
		t.code[stub], jumps = op{code: jump}, append(jumps, stub)
		t.land(jumps...)
		translate()
		t.goOnAt(rest)
		t.finish()
		for _, i := range jumps {
			t.code[i].target = &t.code[t.code[i].c]
		}
	}})})
}

// goOnAt adds a jump, after a copy of the operations that it would go to first: the loop may well repeat among them.
func (t *translator) goOnAt(rest int32) {
	for range t.g.Limits.CopiedTails {
		o := t.code[rest]
		switch o.code = o.alone(); o.code {
		case handOver: // it may be a stub, which is about to change
		case jump:
			rest = o.c
		case moveAndRepeat: // needs the repeat that follows it
			t.code, rest = append(t.code, o, t.code[rest+1]), rest+2
		default:
			t.code, rest = append(t.code, o), rest+1
		}
	}
	t.emit(op{code: jump, c: rest})
}
