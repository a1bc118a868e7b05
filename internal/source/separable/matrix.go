package separable

import (
	"math"
	"slices"
)

// An entry is one coefficient of a sparse matrix.
type entry struct {
	row, column int32
	weight      float64
}

// A matrix is a sparse matrix, cut into strips wherever its entries are regular.
type matrix struct {
	strips []strip
	others []entry
}

// A strip is a run of entries along a row, a column or a diagonal.
type strip struct {
	row, column int32
	direction   direction
	weights     []float64
	// uniform says that all weights are equal, so that only the first has to be read.
	uniform bool
}

// A direction is the step from one entry of a strip to the next.
type direction struct{ rows, columns int32 }

var (
	alongRow      = direction{0, 1}
	alongColumn   = direction{1, 0}
	alongDiagonal = direction{1, 1}
)

// longRow is the length from which a part of a row becomes a strip before anything else is tried.
const longRow = 64

func newMatrix(entries []entry) matrix {
	var m matrix
	entries = m.takeStrips(byRow(entries), longRow, alongRow)
	entries = m.takeStrips(byLayer(entries, minRun), minRun, alongColumn, alongDiagonal)
	entries = m.takeStrips(byRow(entries), minRun, alongRow)
	// In this order, an addition seldom has to wait for the one before it.
	m.others = byLayer(entries, 1)
	return m
}

func byRow(entries []entry) []entry {
	return sortedBy(entries, func(k int) int32 { return entries[k].row })
}

// byLayer orders entries that are sorted by row: the first entry of each row, then the
// second of each row, and so on. From the first layer with fewer than minRows entries,
// they stay in their rows.
func byLayer(entries []entry, minRows int) []entry {
	layers, sizes := make([]int32, len(entries)), []int{}
	for k, e := range entries {
		if k > 0 && e.row == entries[k-1].row {
			layers[k] = layers[k-1] + 1
		}
		if int(layers[k]) == len(sizes) {
			sizes = append(sizes, 0)
		}
		sizes[layers[k]]++
	}
	var fullLayers int32
	for int(fullLayers) < len(sizes) && sizes[fullLayers] >= minRows {
		fullLayers++
	}
	return sortedBy(entries, func(k int) int32 { return min(layers[k], fullLayers) })
}

// sortedBy returns a copy of items in the order of their keys, which are small and not
// negative. It is stable, and takes linear time.
func sortedBy[T any](items []T, key func(position int) int32) []T {
	var starts []int32
	for k := range items {
		at := int(key(k)) + 1
		if at >= len(starts) {
			starts = append(starts, make([]int32, at+1-len(starts))...)
		}
		starts[at]++
	}
	for k := 1; k < len(starts); k++ {
		starts[k] += starts[k-1]
	}
	sorted := make([]T, len(items))
	for k, item := range items {
		at := &starts[key(k)]
		sorted[*at] = item
		*at++
	}
	return sorted
}

// takeStrips makes strips of neighbouring entries, and returns the others in entries' memory.
func (m *matrix) takeStrips(entries []entry, minLength int, directions ...direction) []entry {
	others := entries[:0]
	for len(entries) > 0 {
		s, length := strip{row: entries[0].row, column: entries[0].column}, 1
		for _, d := range directions {
			if length > 1 {
				break
			}
			for s.direction = d; length < len(entries) && s.leadsTo(entries[length], int32(length)); {
				length++
			}
		}
		if length < minLength {
			// The last of these entries may start a strip in another direction.
			length = max(1, length-1)
			others = append(others, entries[:length]...)
		} else {
			s.weights = make([]float64, length)
			for k := range s.weights {
				s.weights[k] = entries[k].weight
			}
			s.uniform = !slices.ContainsFunc(s.weights, func(w float64) bool { return math.Float64bits(w) != math.Float64bits(s.weights[0]) })
			m.strips = append(m.strips, s)
		}
		entries = entries[length:]
	}
	return others
}

func (s *strip) leadsTo(e entry, steps int32) bool {
	return e.row == s.row+steps*s.direction.rows && e.column == s.column+steps*s.direction.columns
}

// addProduct adds M·x to y.
func (m *matrix) addProduct(y, x []float64) {
	for k := range m.strips {
		s := &m.strips[k]
		s.add(y[s.row:], x[s.column:], s.direction.rows, s.direction.columns)
	}
	for _, e := range m.others {
		y[e.row] += float64(e.weight * x[e.column])
	}
}

// addTransposedProduct adds Mᵀ·y to x.
func (m *matrix) addTransposedProduct(x, y []float64) {
	for k := range m.strips {
		s := &m.strips[k]
		s.add(x[s.column:], y[s.row:], s.direction.columns, s.direction.rows)
	}
	for _, e := range m.others {
		x[e.column] += float64(e.weight * y[e.row])
	}
}

// add adds weights[k]·from[k·fromStep] to to[k·toStep].
func (s *strip) add(to, from []float64, toStep, fromStep int32) {
	switch n := len(s.weights); {
	case toStep == 0:
		addDot.Run(n, to, s.weights, from, to)
	case fromStep == 0:
		addMultiple.Run(n, to, s.weights, from, to)
	case s.uniform:
		addMultiple.Run(n, to, from, s.weights, to)
	default:
		addProducts.Run(n, to, s.weights, from, to)
	}
}
