package eval

// Superinstructions. Choosing the next operation costs more than doing most, so an operation that often comes
// before another gets a code that does both. The second stays in its place, since a jump may go there.

// fused is the code for two operations, or for the first alone.
func fused(first, second opcode) opcode {
	switch [2]opcode{first, second} {
	case [2]opcode{addConst, addConst}:
		return addAdd
	case [2]opcode{addConst, setConst}:
		return addSet
	case [2]opcode{setConst, setConst}:
		return setSet
	case [2]opcode{setCell, addConst}:
		return copyAdd
	case [2]opcode{moveCell, setConst}:
		return moveSet
	case [2]opcode{addRegister, addRegister}:
		return addRegisters
	case [2]opcode{loadCell, cappedCell}:
		return loadCap
	case [2]opcode{sumRegister, nonZero}:
		return sumNonZero
	case [2]opcode{check, setConst}:
		return checkSet
	case [2]opcode{check, addConst}:
		return checkAdd
	case [2]opcode{check, repeat}:
		return checkRepeat
	case [2]opcode{check, jumpIfIs}:
		return checkTest
	case [2]opcode{jumpIfOff, jumpIfIs}:
		return guardTest
	case [2]opcode{check, guardTest}:
		return checkGuardTest
	case [2]opcode{bookmark, jumpIfIs}, [2]opcode{bookmark, checkTest}:
		return bookmarkTest
	case [2]opcode{addConst, jumpIfIs}:
		return addTest
	case [2]opcode{setConst, jumpIfIs}:
		return setTest
	case [2]opcode{check, moveAndRepeat}:
		return checkStride
	case [2]opcode{addConst, moveAndRepeat}:
		return addStride
	case [2]opcode{setConst, moveAndRepeat}:
		return setStride
	case [2]opcode{moveCell, moveAndRepeat}:
		return moveStride
	}
	return first
}

// walks are the operations that have a loop of their own, for when they are the whole body of a walk.
var walks = [...]opcode{addConst: addWalk, setConst: setWalk, moveCell: moveWalk, setCell: copyWalk}

// fuse goes over the code that has been added since it last ran.
func (t *translator) fuse() {
	for ; t.fused+1 < len(t.code); t.fused++ {
		t.code[t.fused].unfused = t.code[t.fused].code
		switch o, next := &t.code[t.fused], t.code[t.fused+1]; {
		case next.code == moveAndRepeat && int(next.c) == t.fused && int(o.code) < len(walks) && walks[o.code] != 0:
			o.code = walks[o.code]
		case o.code == scan && o.k == 0 && t.g.Mask == 0xff && abs(int(o.b)) <= 4 && lanes[o.b&15] != 0:
			o.small = int16(wordBytes * int(o.b) / abs(int(o.b)))
		default:
			o.code = fused(o.code, next.code)
		}
		if t.fused > 0 { // the operation before may fuse with the pair
			before := &t.code[t.fused-1]
			before.code = fused(before.code, t.code[t.fused].code)
		}
	}
}

// alone is an operation's own code, without the one that it is fused with.
func (o op) alone() opcode {
	if o.code > handOver {
		return o.unfused
	}
	return o.code
}
