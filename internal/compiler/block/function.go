package block

import "github.com/cgsweep/cgsweep/internal/compiler/expr"

// A Mode says what happens to the values of an output.
type Mode uint8

// The modes.
const (
	Store Mode = iota // output[i] = value i
	Add               // output[i] += value i
	Total             // output[0] += the sum of the values, in a fixed order
)

// An Output is one result of a [Function].
type Output struct {
	Value *expr.Node
	Mode  Mode
}

// A Function computes outputs from columns, element by element. It is never
// changed, so goroutines can share it.
type Function struct {
	layout           *Layout
	code             *Code
	columns, outputs []binding
}

// A binding ties a view to one of the caller's slices.
type binding struct {
	view  View
	slice int
	// stride is 1, or 0 for a total.
	stride int
}

// Compile compiles outputs that consist of columns, constants and operations.
func Compile(graph *expr.Graph, outputs ...Output) *Function {
	f := &Function{layout: NewLayout()}
	values := make([]*expr.Node, len(outputs))
	for k, output := range outputs {
		values[k] = output.Value
	}
	b := NewBuilder(f.layout, graph, columnSource{f}, values)
	for k, output := range outputs {
		bound := binding{view: f.layout.NewView(), slice: k, stride: 1}
		switch output.Mode {
		case Store:
			b.Store(bound.view, b.Operand(output.Value), false)
		case Add:
			b.Add(bound.view, output.Value, false)
		case Total:
			b.Total(bound.view, output.Value)
			bound.stride = 0
		}
		f.outputs = append(f.outputs, bound)
	}
	f.code = b.Finish(0)
	return f
}

type columnSource struct{ *Function }

func (columnSource) IsComputed(n *expr.Node) bool { return n.Kind == expr.Apply }

func (s columnSource) Leaf(n *expr.Node) Operand {
	if n.IsConstant() {
		return s.layout.Scalar(s.layout.NewSlot(n.Number()))
	}
	view := s.layout.NewView()
	s.columns = append(s.columns, binding{view: view, slice: n.Ref, stride: 1})
	return Operand{View: view}
}

// Cost estimates the nanoseconds that n elements take.
func (f *Function) Cost(n int) float64 { return f.code.Cost(float64(n)) }

// Memory returns the bytes that a runner for longest elements holds.
func (f *Function) Memory(longest int) int64 { return f.layout.memory(min(longest, Size)) }

// A Runner runs a function. It is not safe for concurrent use.
type Runner struct {
	function *Function
	machine  Machine
}

// NewRunner returns a runner for at most longest elements, or for any number of
// them if longest is at least [Size].
func (f *Function) NewRunner(longest int) *Runner {
	return &Runner{f, f.layout.NewMachine(min(max(1, longest), Size), longest >= MinFusedLength)}
}

// Run computes n elements, and allocates nothing. Columns that the function does not
// use may be nil. An output must not overlap a column or another output, except
// that several totals may go to the same number.
func (r *Runner) Run(n int, columns, outputs [][]float64) {
	views := r.machine.Views
	for at := 0; at < n; at += Size {
		for _, b := range r.function.columns {
			views[b.view] = columns[b.slice][at:]
		}
		for _, b := range r.function.outputs {
			views[b.view] = outputs[b.slice][at*b.stride:]
		}
		r.machine.Run(r.function.code, min(Size, n-at), nil)
	}
}
