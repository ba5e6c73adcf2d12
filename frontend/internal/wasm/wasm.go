// Package wasm encodes a WebAssembly module of one function. The numbers are from
// chapter 5 of the core specification.
package wasm

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Op is an instruction. Arithmetic is on 64 bits, and a comparison gives 32.
type Op byte

// The instructions.
const (
	block       Op = 0x02
	loop        Op = 0x03
	ifThen      Op = 0x04
	end         Op = 0x0b
	branch      Op = 0x0c
	branchTable Op = 0x0e
	Select      Op = 0x1b
	Get         Op = 0x20
	Set         Op = 0x21
	Tee         Op = 0x22
	constant    Op = 0x42
	IsZero      Op = 0x50
	Equal       Op = 0x51
	NotEqual    Op = 0x52
	Less        Op = 0x53
	Below       Op = 0x54
	Greater     Op = 0x55
	NotBelow    Op = 0x5a
	Add         Op = 0x7c
	Sub         Op = 0x7d
	Mul         Op = 0x7e
	Div         Op = 0x80
	Rem         Op = 0x82
	And         Op = 0x83
	Narrow      Op = 0xa7 // to 32 bits, as an address must be
)

// Function takes one argument of 64 bits, as local 0, and returns nothing.
type Function struct {
	code []byte
	// Depth is how many blocks are open. A branch names one by the Depth inside it.
	Depth int
}

// Do adds instructions that have no operand.
func (f *Function) Do(ops ...Op) {
	for _, op := range ops {
		f.code = append(f.code, byte(op))
	}
}

func (f *Function) with(op Op, operands ...int) {
	f.Do(op)
	for _, operand := range operands {
		f.code = binary.AppendUvarint(f.code, uint64(operand))
	}
}

// Local is the index of a variable.
type Local int

// On adds Get, Set or Tee.
func (f *Function) On(op Op, local Local) { f.with(op, int(local)) }

// Const pushes a number.
func (f *Function) Const(value int64) {
	for f.Do(constant); value < -64 || value > 63; value >>= 7 {
		f.code = append(f.code, byte(value)|0x80)
	}
	f.code = append(f.code, byte(value)&0x7f)
}

// Load replaces an address by the unsigned value of so many bytes at an offset from it.
func (f *Function) Load(bytes, offset int) {
	f.with([...]Op{0x31, 0x33, 0x35, 0x29}[bits.TrailingZeros(uint(bytes))], 0, offset)
}

// Store takes an address and then a value.
func (f *Function) Store(bytes, offset int) {
	f.with([...]Op{0x3c, 0x3d, 0x3e, 0x37}[bits.TrailingZeros(uint(bytes))], 0, offset)
}

func (f *Function) open(op Op) (depth int) {
	const noResult = 0x40
	f.with(op, noResult)
	f.Depth++
	return f.Depth
}

// Block opens one. A branch to it goes to its End.
func (f *Function) Block() (depth int) { return f.open(block) }

// Loop opens one. A branch to it goes to its start.
func (f *Function) Loop() (depth int) { return f.open(loop) }

// End closes the innermost.
func (f *Function) End() {
	f.Do(end)
	f.Depth--
}

// If takes a condition.
func (f *Function) If(then func()) {
	f.open(ifThen)
	then()
	f.End()
}

// Branch goes to the end of a block, or to the top of a loop.
func (f *Function) Branch(depth int) { f.with(branch, f.Depth-depth) }

// Table branches by an index. The last is for any that is too large.
func (f *Function) Table(depths []int) {
	operands := []int{len(depths) - 1}
	for _, depth := range depths {
		operands = append(operands, f.Depth-depth)
	}
	f.with(branchTable, operands...)
}

// Module exports f as "run", and imports its memory as "go" "memory". All its locals have 64 bits.
func (f *Function) Module(locals int) []byte {
	const types, imports, functions, exports, bodies = 1, 2, 3, 7, 10
	const i64, function, memory = 0x7e, 0x60, 2
	sized := func(parts ...[]byte) []byte {
		all := slices.Concat(parts...)
		return append(binary.AppendUvarint(nil, uint64(len(all))), all...)
	}
	section := func(id byte, onlyEntry ...[]byte) []byte {
		return append([]byte{id}, sized([]byte{1}, slices.Concat(onlyEntry...))...)
	}
	return slices.Concat([]byte("\x00asm\x01\x00\x00\x00"),
		section(types, []byte{function, 1, i64, 0}),
		section(imports, sized([]byte("go")), sized([]byte("memory")), []byte{memory, 0, 0}),
		section(functions, []byte{0}),
		section(exports, sized([]byte("run")), []byte{0, 0}),
		section(bodies, sized([]byte{1, byte(locals), i64}, f.code, []byte{byte(end)})))
}
