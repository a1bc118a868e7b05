// Package threads lets one large task use several cores without changing a bit of
// its result.
//
// A pass over n elements is cut into chunks that depend on n alone. Each chunk
// stores its own partial sum, and the caller adds these in chunk order. So it does
// not matter how many threads there are, or which of them ran which chunk:
//
//	func (p *dotPass) Run(_, chunk int) {
//		from, to := threads.Chunk(len(p.x), chunk)
//		p.partial[chunk] = dot(p.x[from:to], p.y[from:to])
//	}
//
//	team.Do(threads.Chunks(n), p) // team may be nil
//	for _, partial := range p.partial {
//		sum += partial
//	}
package threads

const (
	// LongestWhole is the length of the longest pass that is not cut into chunks.
	LongestWhole = 65536
	// ChunkLength is the length of each chunk but the last. Changing either
	// constant changes results, and so needs a new numerics version.
	ChunkLength = 16384
)

// Chunks returns the number of chunks in a pass over n elements.
func Chunks(n int) int {
	if n <= LongestWhole {
		return 1
	}
	return (n + ChunkLength - 1) / ChunkLength
}

// Chunk returns the elements from ≤ i < to of one chunk in a pass over n elements.
func Chunk(n, chunk int) (from, to int) {
	if n <= LongestWhole {
		return 0, n
	}
	return chunk * ChunkLength, min(n, (chunk+1)*ChunkLength)
}
