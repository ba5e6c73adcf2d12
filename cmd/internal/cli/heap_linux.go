package cli

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"

	"golang.org/x/sys/unix"
)

// prepareHeap readies the memory that compiling a source will take.
// Faulting it in a page at a time costs as much as the compilation itself, so
// this asks for huge pages. That is only a hint, and may fail without harm.
func prepareHeap(sourceBytes int64) {
	const worthwhile, least, perSourceByte, most = 1 << 14, 48 << 20, 128, 192 << 20
	if sourceBytes < worthwhile || os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	size := min(least+sourceBytes*perSourceByte, most)
	debug.SetGCPercent(-1)
	region := make([]byte, size)
	_ = unix.Madvise(region, unix.MADV_HUGEPAGE)

	// Give the region back to the allocator, and collect only when it is used up.
	runtime.GC()
	debug.SetMemoryLimit(size + size/4)
	untilOutgrown(uint64(size))
}

// untilOutgrown looks after each collection whether what is live still leaves room in so many bytes.
func untilOutgrown(size uint64) {
	// Past that, reusing memory is cheaper than faulting in more.
	const largeHeapPercent = 60
	runtime.AddCleanup(new([64]byte), func(struct{}) {
		var memory runtime.MemStats
		if runtime.ReadMemStats(&memory); memory.HeapAlloc < size/2 {
			untilOutgrown(size)
			return
		}
		debug.SetGCPercent(largeHeapPercent)
		debug.SetMemoryLimit(math.MaxInt64)
	}, struct{}{})
}
