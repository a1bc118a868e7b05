package vec

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages asks the system to map memory in large pages, which makes both the
// mapping and each later pass faster. Many systems do so only when they are asked.
func preferHugePages(memory []float64) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&memory[0])), 8*len(memory))
	toNextPage := -uintptr(unsafe.Pointer(&bytes[0])) % uintptr(os.Getpagesize())
	_ = unix.Madvise(bytes[toNextPage:], unix.MADV_HUGEPAGE) // small pages work too
}
