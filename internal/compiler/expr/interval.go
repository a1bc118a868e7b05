package expr

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// An Interval holds every value that an index or a bound may take.
type Interval struct{ Lo, Hi float64 }

// MaxBound limits indices and bounds, so that no arithmetic on them overflows.
const MaxBound = 2e9

var anything = Interval{math.Inf(-1), math.Inf(1)}

func point(v float64) Interval { return Interval{v, v} }

// IsPoint reports whether the interval holds one value only.
func (v Interval) IsPoint() bool { return v.Lo == v.Hi }

// IsEmpty reports whether the interval certainly holds no value.
func (v Interval) IsEmpty() bool { return v.Hi < v.Lo }

// Halves divides an interval of at least two whole numbers.
func (v Interval) Halves() (left, right Interval) {
	middle := math.Floor((v.Lo + v.Hi) / 2)
	return Interval{v.Lo, middle}, Interval{middle + 1, v.Hi}
}

// Within reports whether all values lie between lo and hi.
func (v Interval) Within(lo, hi float64) bool { return v.Lo >= lo && v.Hi <= hi }

// Floor rounds both ends down.
func (v Interval) Floor() Interval { return Interval{math.Floor(v.Lo), math.Floor(v.Hi)} }

// Corners applies an operation that is monotone in each operand.
func Corners(op vec.Op, a, b Interval) Interval {
	p, q, r, s := op.Apply(a.Lo, b.Lo, 0), op.Apply(a.Lo, b.Hi, 0), op.Apply(a.Hi, b.Lo, 0), op.Apply(a.Hi, b.Hi, 0)
	lo := min(p, q, r, s)
	if !math.IsNaN(lo) {
		return Interval{lo, max(p, q, r, s)}
	}
	return anything
}

// Ranges evaluates indices and bounds in interval arithmetic. If each index has
// a single value, the result is exactly that of an evaluation.
type Ranges struct {
	// N is the dimension, which is the only input.
	N       int
	Indices [MaxDepth]Interval
	// Visits counts the nodes evaluated so far.
	Visits int
}

// Of returns an interval that holds every value of v.
func (r *Ranges) Of(v *Node) Interval {
	r.Visits++
	switch v.Kind {
	case Constant:
		return point(v.Number())
	case Input:
		return point(float64(r.N))
	case Index:
		return r.Indices[v.Ref]
	case Entry:
		values, _ := r.entries(v)
		return values
	}
	var operands [3]Interval
	for k, operand := range v.Operands() {
		operands[k] = r.Of(operand)
	}
	a, b, c := operands[0], operands[1], operands[2]
	if a.IsPoint() && b.IsPoint() && c.IsPoint() {
		return point(v.Op.Apply(a.Lo, b.Lo, c.Lo))
	}
	switch op := v.Op; {
	case op == vec.Add, op == vec.Sub, op == vec.Mul, op == vec.Min, op == vec.Max, op == vec.Floor, op == vec.Sqrt,
		op == vec.Less, op == vec.LessEqual, op == vec.Div && (b.Lo > 0 || b.Hi < 0):
		return Corners(op, a, b)
	case op == vec.Mod && b.Lo > 0 && a.Within(-0x1p53, 0x1p53):
		return modulo(a, b)
	case op == vec.Abs:
		return Interval{max(0, a.Lo, -a.Hi), max(-a.Lo, a.Hi)}
	case op == vec.Select && (a.Lo > 0 || a.Hi < 0):
		return b
	case op == vec.Select && a.IsPoint():
		return c
	case op == vec.Select:
		return Interval{min(b.Lo, c.Lo), max(b.Hi, c.Hi)}
	}
	return anything
}

// modulo bounds mod(a, b) for b > 0.
func modulo(a, b Interval) Interval {
	first, last := vec.Mod.Apply(a.Lo, b.Lo, 0), vec.Mod.Apply(a.Hi, b.Lo, 0)
	switch {
	case b.IsPoint() && a.Hi-a.Lo < b.Lo && first <= last:
		return Interval{first, last}
	case a.Lo >= 0:
		return Interval{0, math.Nextafter(b.Hi, 0)}
	}
	return Interval{0, b.Hi}
}

// IndexOf returns the indices that an element of x may have. They are unknown unless the
// index moves by a fixed whole number from one term to the next.
func (r *Ranges) IndexOf(element *Node) Interval {
	offset := r.Of(element.Args[0]).Floor()
	if element.Args[1] == nil {
		return offset
	}
	slope := r.Of(element.Args[1])
	if !slope.IsStep() || !offset.Within(-MaxBound, MaxBound) {
		return anything
	}
	return Corners(vec.Add, offset, Corners(vec.Mul, slope, r.Indices[element.Ref]))
}

// IsStep reports whether the interval is one whole number by which an index can move.
func (v Interval) IsStep() bool {
	return v.IsPoint() && v == v.Floor() && v.Within(-MaxBound, MaxBound)
}

// IsInData reports whether an entry certainly lies in its data.
func (r *Ranges) IsInData(entry *Node) bool {
	_, _, ok := r.rectangle(entry)
	return ok
}

func (r *Ranges) rectangle(entry *Node) (rows, columns Interval, isInData bool) {
	rows, columns = r.Of(entry.Args[0]).Floor(), r.Of(entry.Args[1]).Floor()
	isInData = rows.Within(1, float64(entry.Data.Rows)) && columns.Within(1, float64(entry.Data.Cols))
	return rows, columns, isInData && !rows.IsEmpty() && !columns.IsEmpty()
}

// HasWholeValues reports whether every value of an entry is a whole number.
func (r *Ranges) HasWholeValues(entry *Node) bool {
	_, whole := r.entries(entry)
	return whole
}

// entriesPerVisit is how many entries can be read in the time of one visit.
const entriesPerVisit = 8

// entries looks at all the data that an entry may stand for.
func (r *Ranges) entries(entry *Node) (values Interval, whole bool) {
	data := entry.Data
	rows, columns, ok := r.rectangle(entry)
	if !ok {
		return anything, false
	}
	first, _ := EntryValue(data, rows.Lo, columns.Lo)
	values, whole = point(first), first == math.Floor(first)
	if rows.IsPoint() && columns.IsPoint() {
		return values, whole
	}
	include := func(numbers ...float64) {
		r.Visits += len(numbers) / entriesPerVisit
		for _, v := range numbers {
			values, whole = Interval{min(values.Lo, v), max(values.Hi, v)}, whole && v == math.Floor(v)
		}
	}
	from, to := int(rows.Lo)-1, int(rows.Hi)
	switch {
	case data.IsSparse():
		include(0)
		include(data.Values[data.RowStart[from]:data.RowStart[to]]...)
	case data.IsVector():
		include(data.Values[from:to]...)
	default:
		r.Visits += to - from
		for i := from; i < to; i++ {
			include(data.Values[i*data.Cols:][int(columns.Lo)-1 : int(columns.Hi)]...)
		}
	}
	return values, whole
}

// Span returns the indices that a sum from lo to hi may take.
func (r *Ranges) Span(lo, hi *Node) Interval { return Interval{r.Of(lo).Lo, r.Of(hi).Hi}.Floor() }
