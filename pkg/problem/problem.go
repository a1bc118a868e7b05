// Package problem holds the test problems: a catalogue of built-in functions
// that are found by name, and a compiler for problems that are given as formulas
// with data, as SIF files, or as images to restore. Gradients are derived
// automatically, and every value has the same bits on every CPU.
//
// A [Definition] is plain data, which travels to workers as JSON. [CompileWith] reads
// its files and makes a [Problem], which all goroutines share. Each goroutine
// evaluates its own [Instance], which is the problem at one dimension.
package problem

import (
	"fmt"
	"strconv"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/source"
)

// MaxDimension is the largest n of any problem.
const MaxDimension = 1_000_000_000

// Allows returns an error that says why the problem does not exist at dimension n, or
// nil. A dimension that depends on files or data is known only to [Problem.Check].
func (d Definition) Allows(n int) error {
	only, err := strconv.Atoi(d.Dimension)
	switch least := max(1, d.MinDimension); {
	case err == nil && n != only:
		return fmt.Errorf("n must be %d", only)
	case n < least:
		return fmt.Errorf("n must be at least %d", least)
	case n > MaxDimension:
		return fmt.Errorf("n must be at most %d", MaxDimension)
	case d.MultipleOf > 1 && n%d.MultipleOf != 0:
		return fmt.Errorf("n must be a multiple of %d", d.MultipleOf)
	}
	return nil
}

// A Problem is a compiled [Definition]. It is safe for concurrent use.
type Problem struct {
	definition      Definition
	data            dataSet
	model           model
	start, solution vector
}

// Compile checks a definition's formulas and derives the gradient. A definition
// that names files needs [CompileWith].
func Compile(d Definition) (*Problem, error) { return CompileWith(d, nil) }

// CompileWith is like [Compile], and takes the files that [Definition.Files] lists
// from contents. It opens no path, and keeps no reference to contents.
func CompileWith(d Definition, contents Contents) (*Problem, error) {
	sources := d.sources()
	if len(sources) > 1 {
		return nil, fieldError(sources[1].key(), fmt.Sprintf("a problem has only one of %s and %s", sources[0].key(), sources[1].key()))
	}
	data, err := loadData(d, contents)
	if err != nil {
		return nil, err
	}
	p := &Problem{definition: d, data: data}
	scope := formula.Scope{Where: d.Where, Data: data.arrays()}
	if p.model, err = sources[0].compile(contents, scope); err != nil {
		return nil, err
	}
	p.model.shared += data.memory() + max(p.model.scratch, data.scratch())
	if err := p.compileFormulas(withNumbers(scope, p.model.params)); err != nil {
		return nil, err
	}
	return p, nil
}

// Check returns an error if the problem does not allow dimension n, or if one of
// its indices is out of range there. It does not evaluate anything.
func (p *Problem) Check(n int) error {
	if err := p.definition.Allows(n); err != nil {
		return err
	}
	if only := p.Dimension(); only > 0 && n != only {
		return fmt.Errorf("n must be %d", only)
	}
	for _, m := range p.model.measures {
		if err := m.objective.Check(n); err != nil {
			return err
		}
	}
	for _, v := range []vector{p.start, p.solution} {
		if v.sequence != nil {
			if err := v.sequence.Check(n); err != nil {
				return err
			}
		}
	}
	return p.model.objective.Check(n)
}

// Cost estimates the nanoseconds of one evaluation of f and its gradient.
func (p *Problem) Cost(n int) float64 { return p.model.objective.Cost(n) }

// Memory estimates the bytes that an [Instance] needs, including [Problem.SharedMemory].
func (p *Problem) Memory(n int) int64 {
	var largestMeasure int64
	for _, m := range p.model.measures {
		largestMeasure = max(largestMeasure, m.objective.Memory(n))
	}
	return p.model.shared + p.model.objective.Memory(n) + largestMeasure
}

// SharedMemory estimates the bytes that the problem holds once for all its
// instances, such as its matrices, and those that it needs while it reads its files.
func (p *Problem) SharedMemory() int64 { return p.model.shared }

// Dimension returns the only n that the problem has, or 0 if it has many.
func (p *Problem) Dimension() int { return p.model.dimension }

// Measures returns the names of the numbers that [Instance.Measures] computes.
func (p *Problem) Measures() (names []string) {
	for _, m := range p.model.measures {
		names = append(names, m.name)
	}
	return names
}

// String identifies what the problem computes: its objective, start and measures.
// Spacing and the names inside formulas do not change it. The text is meant for
// comparing problems, not for reading.
func (p *Problem) String() string {
	text := p.model.objective.String() + "\n" + p.start.String()
	for _, m := range p.model.measures {
		if m.identity != "" {
			text += fmt.Sprintf("\nmeasure %q %s", m.name, m.identity)
		}
	}
	return text
}

// Inputs returns what the problem has read from its files. Only the commands use the result.
func (p *Problem) Inputs() source.Inputs {
	return source.Inputs{Arrays: p.data.sizes(), Image: p.model.image}
}
