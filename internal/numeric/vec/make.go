package vec

import "unsafe"

// minHugeLength is 16 MB, beside which the 2 MB of a large page are little.
const minHugeLength = 1 << 21

// Make returns n zeros that start on a cache line, where kernels run fastest.
func Make(n int) []float64 {
	const line, page = 8, 512 // elements
	memory := make([]float64, n+line-1)
	if n >= minHugeLength {
		preferHugePages(memory)
	}
	// Touch each page now, in a loop that can be preempted. A kernel cannot be preempted,
	// and could stop the whole process for seconds while the system maps the pages.
	for i := 0; i < len(memory); i += page {
		memory[i] = 0
	}
	skip := int(-(uintptr(unsafe.Pointer(&memory[0])) / 8) % line)
	return memory[skip : skip+n : skip+n]
}
