package vec

// A Matrix is a rectangle within a dense or a sparse matrix. Its products give the
// same bits in both forms, as long as the vector is finite.
type Matrix struct {
	// Values holds the entries of the whole matrix, row by row.
	Values []float64
	// Stride is the number of columns of the whole matrix.
	Stride int
	// RowStart and Column are nil for a dense matrix. In a sparse one, Values[k]
	// stands in row i and in Column[k], for RowStart[i] ≤ k < RowStart[i+1].
	RowStart, Column []int32
	// The rectangle starts at this row and column, which count from 0. The vectors
	// of a product give its size.
	FirstRow, FirstColumn int
}

func (m *Matrix) denseFrom(row int) []float64 {
	return m.Values[(m.FirstRow+row)*m.Stride+m.FirstColumn:]
}

func (m *Matrix) sparseRow(row int) (values []float64, columns []int32) {
	from, to := m.RowStart[m.FirstRow+row], m.RowStart[m.FirstRow+row+1]
	return m.Values[from:to], m.Column[from:to]
}

// Multiply sets dst = Ax. Each row is summed in four lanes, with column j in lane j mod 4.
func (m *Matrix) Multiply(dst, x []float64) {
	if m.RowStart != nil {
		m.multiplySparse(dst, x)
		return
	}
	for i := 0; i < len(dst); i += 4 {
		var lanes [4][4]float64
		rows, done := min(4, len(dst)-i), 0
		if rows == 4 {
			done = fastDotFourRows(&lanes, m.denseFrom(i)[:3*m.Stride+len(x)], m.Stride, x)
		}
		for k := range rows {
			row, sums := m.denseFrom(i + k)[:len(x)], &lanes[k]
			for j := done; j < len(x); j++ {
				sums[j&3] += float64(row[j] * x[j])
			}
			dst[i+k] = sumQuad(sums)
		}
	}
}

func (m *Matrix) multiplySparse(dst, x []float64) {
	for i := range dst {
		var sums [4]float64
		values, columns := m.sparseRow(i)
		for k, column := range columns {
			j := int(column) - m.FirstColumn
			if uint(j) < uint(len(x)) {
				sums[j&3] += float64(values[k] * x[j])
			}
		}
		dst[i] = sumQuad(&sums)
	}
}

// AddTransposed adds Aᵀx to dst, one row of A after the other.
func (m *Matrix) AddTransposed(dst, x []float64) {
	if m.RowStart != nil {
		m.addTransposedSparse(dst, x)
		return
	}
	for i := 0; i < len(x); i += 4 {
		factors, done := x[i:min(i+4, len(x))], 0
		if len(factors) == 4 {
			done = fastAddFourRows(dst, m.denseFrom(i)[:3*m.Stride+len(dst)], m.Stride, (*[4]float64)(factors))
		}
		for k, factor := range factors {
			row := m.denseFrom(i + k)[:len(dst)]
			for j := done; j < len(dst); j++ {
				dst[j] += float64(row[j] * factor)
			}
		}
	}
}

func (m *Matrix) addTransposedSparse(dst, x []float64) {
	for i, factor := range x {
		values, columns := m.sparseRow(i)
		for k, column := range columns {
			j := int(column) - m.FirstColumn
			if uint(j) < uint(len(dst)) {
				dst[j] += float64(values[k] * factor)
			}
		}
	}
}
