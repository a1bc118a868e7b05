package formula

import (
	"github.com/cgsweep/cgsweep/internal/compiler/eval"
	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// A Sequence is a compiled formula in i and n that gives element i of a vector.
// It is safe for concurrent use.
type Sequence struct {
	*eval.Sequence
	Origin
	text   string
	checks *checks
}

// Sequence compiles the formula that stands under the key field.
func (s Scope) Sequence(field, text string) (_ *Sequence, err error) {
	defer catch(&err)
	r := s.resolver(false)
	r.indices = []string{"i"}
	root := r.scalar(parse(field, text))
	return &Sequence{eval.CompileSequence(r.Graph, root), Origin{s, text}, expr.Canonical(root), r.checksOf(root)}, nil
}

// String is like [Objective.String].
func (s *Sequence) String() string { return s.text }

// Check returns an [*Error] if the bound of a sum or an index of data is out of range at dimension n.
func (s *Sequence) Check(n int) error { return s.checks.run(n, "i") }
