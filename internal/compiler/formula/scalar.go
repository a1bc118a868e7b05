package formula

import (
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// A Scalar is a compiled formula in a few named numbers, such as the metric of a
// report. It is safe for concurrent use.
type Scalar struct {
	code *expr.ScalarCode
	used []bool
}

// CompileScalar compiles the formula that stands under the key field. The formula
// may use the given names.
func CompileScalar(field, text string, names []string) (_ *Scalar, err error) {
	defer catch(&err)
	r := newResolver()
	for k, name := range names {
		r.given[name] = value{scalar: r.Input(k, name, true)}
	}
	root := r.scalar(parse(field, text))
	s := &Scalar{expr.NewScalarCode(len(names), root), make([]bool, len(names))}
	for _, node := range expr.Reachable(nil, root) {
		if node.Kind == expr.Input {
			s.used[node.Ref] = true
		}
	}
	return s, nil
}

// Uses reports whether the formula depends on name number k.
func (s *Scalar) Uses(k int) bool { return s.used[k] }

// Value evaluates the formula, with one value for each name.
func (s *Scalar) Value(values []float64) float64 {
	slots := slices.Clone(s.code.Slots)
	copy(slots, values)
	s.code.Run(slots)
	return slots[s.code.Outputs[0]]
}
