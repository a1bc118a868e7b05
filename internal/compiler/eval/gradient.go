package eval

import "github.com/cgsweep/cgsweep/internal/numeric/threads"

// A long gradient is divided into cells of cellLength elements.
// No two threads work in the same cell at the same time.
const cellLength = 512

// A gradient is the caller's vector while sums are added to it. Each part is set to 0
// just before its first use, which saves a long vector one trip through memory.
type gradient struct {
	values []float64
	// All elements before cleared have been set to 0.
	cleared int
	// clearedInCell counts the first elements of each cell that have been set to 0.
	// It is nil for a short vector.
	clearedInCell []uint16
}

func (g *gradient) start(values []float64) {
	g.values, g.cleared = values, 0
	if len(values) > threads.LongestWhole {
		if g.clearedInCell == nil {
			g.clearedInCell = make([]uint16, (len(values)+cellLength-1)/cellLength)
		}
		clear(g.clearedInCell)
	}
}

// clear prepares the elements from ≤ i < to for being added to.
func (g *gradient) clear(from, to int) {
	if to > g.cleared {
		g.clearMore(from, to)
	}
}

func (g *gradient) clearMore(from, to int) {
	if g.clearedInCell == nil {
		clear(g.values[g.cleared:to])
		g.cleared = to
		return
	}
	// Neighbouring parts are cleared together, which is much faster.
	start, end := 0, 0
	for cell := max(from, g.cleared) / cellLength; cell*cellLength < to; cell++ {
		done, wanted := cell*cellLength+int(g.clearedInCell[cell]), min((cell+1)*cellLength, to)
		if done >= wanted {
			continue
		}
		if done != end {
			clear(g.values[start:end])
			start = done
		}
		end, g.clearedInCell[cell] = wanted, uint16(wanted-cell*cellLength)
	}
	clear(g.values[start:end])
	if from <= g.cleared {
		g.cleared = to
	}
}
