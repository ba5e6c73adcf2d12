package runtime_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"bfx/asm"
	"bfx/asm/elf"
	. "bfx/asm/x86"
	"bfx/internal/core/machine"
	"bfx/internal/core/source"
	"bfx/internal/test/testkit"
	"bfx/runtime"
)

// link puts the runtime around hand-written code, and returns the file and its routines' names.
func link(t *testing.T, options runtime.Options, code func(*runtime.Runtime)) (executable []byte, symbols []string) {
	file := &source.File{Name: "p.b", Text: []byte("one\ntwo")}
	rt := runtime.New(asm.NewProgram(), machine.Machine{Bits: 8, Tape: 1000}, file, options)
	rt.Enter()
	rt.Jump(CALL, rt.Setup())
	rt.PointAtTape()
	code(rt)
	rt.Jump(JMP, rt.Finish())
	rt.LinkWithSetup(runtime.VectorReach)
	object, err := asm.Assemble(rt.Program)
	require.NoError(t, err)
	for _, symbol := range object.Symbols() {
		symbols = append(symbols, rt.Name(symbol.Label))
	}
	return elf.Executable(object, elf.Options{}).Bytes, symbols
}

func TestOnlyWhatIsUsedIsLinked(t *testing.T) {
	_, symbols := link(t, runtime.Options{}, func(*runtime.Runtime) {})
	require.NotContains(t, symbols, "transfer")

	executable, symbols := link(t, runtime.Options{}, func(rt *runtime.Runtime) {
		rt.Jump(CALL, rt.Get())
		rt.Do(INC, AL)
		rt.Jump(CALL, rt.Put())
	})
	require.Subset(t, symbols, []string{"get", "put", "flush", "transfer"})
	require.NotContains(t, symbols, "fault")
	require.Equal(t, testkit.Outcome{Stdout: "b"}, testkit.Run(t, executable, []byte("a")))
}

func TestAFaultNamesItsPlaceAndEdge(t *testing.T) {
	for offset, want := range map[int]testkit.Outcome{
		-1: {Stderr: "p.b:2:3: error: off the left edge of the tape\n" + machine.Machine{}.Advice(), Status: 3}, 0: {}, 999: {},
		1000: {Stderr: "p.b:2:3: error: off the right edge of the tape\n" + machine.Machine{}.Advice(), Status: 3},
	} {
		executable, _ := link(t, runtime.Options{}, func(rt *runtime.Runtime) {
			rt.Do(MOV, RDX, Imm(offset))
			rt.Do(MOV, RAX, Imm(rt.Position(6)))
			rt.Jump(CALL, rt.CheckCell())
		})
		require.Equal(t, want, testkit.Run(t, executable, nil))
	}
}

func TestAScanMeetsOnlyItsOwnColumn(t *testing.T) {
	for _, baseline := range []bool{false, true} {
		executable, _ := link(t, runtime.Options{Baseline: baseline}, func(rt *runtime.Runtime) {
			rt.Do(MOV, Mem(Byte, RBX, 100), Imm(7)) // not a multiple of the stride
			rt.Do(MOV, Mem(Byte, RBX, 201), Imm(7))
			rt.Do(MOV, RDI, RBX)
			rt.Jump(CALL, rt.Scan(3, 7))
			rt.Do(LEA, RAX, Mem(Unsized, RDI, 0).Indexed(runtime.NegatedTape, 1))
			rt.Jump(CALL, rt.Put())
		})
		require.Equal(t, []byte{201}, []byte(testkit.Run(t, executable, nil).Stdout))
	}
}

func TestTablesLocateUnder16MiBOfCode(t *testing.T) {
	rt := runtime.New(asm.NewProgram(), machine.Machine{Bits: 8, Tape: 1000}, &source.File{Text: []byte("+")}, runtime.Options{Compact: true})
	require.True(t, rt.CanLocate(16<<20-1))
	require.False(t, rt.CanLocate(16<<20))
}
