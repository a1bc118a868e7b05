package problem

import (
	"context"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

// A model is what one kind of definition compiles to: formulas, a SIF file or
// an image to restore. The rest of the package treats all kinds alike.
type model struct {
	objective objective
	// dimension is the only n that the model has, or 0 if it has many.
	dimension int
	// start is the model's own starting point, if it has one. The objective's
	// String must identify it too. A definition's start replaces it.
	start []float64
	// shared counts the bytes that the model holds once for all its instances.
	shared int64
	// measures holds the kind's own measures, such as psnr, and then the definition's.
	measures []measure
	// arrays are the definition's data, by name.
	arrays map[string]*array.Array
	// warnings are those that do not depend on the dimension.
	warnings []error
}

// An objective is a function of x at one or many dimensions. It is safe for
// concurrent use.
type objective interface {
	// Check returns an error if the objective has no value at dimension n.
	Check(n int) error
	// Cost estimates the nanoseconds of one evaluation of f and its gradient.
	Cost(n int) float64
	// Memory estimates the bytes that one evaluator holds.
	Memory(n int) int64
	// String identifies what is computed. It holds the hashes of files, never their names.
	String() string
	newEvaluator(n int) evaluator
}

// An evaluator is an objective at one dimension, for one goroutine.
type evaluator interface {
	// prepare computes all that does not depend on x; without it, the first
	// evaluation does. Once ctx ends, long work stops and f is NaN.
	prepare(ctx context.Context)
	// Evaluate returns f(x) and, unless grad is nil, stores the gradient there.
	Evaluate(x, grad []float64) float64
}

// A measure is a named number that is computed from a run's last point.
type measure struct {
	name      string
	objective objective
}

// compileModel compiles a definition whose objective comes from a file. For one
// with a formula f, it returns an empty model that compileFormulas fills.
func compileModel(d Definition, contents Contents) (model, error) {
	switch {
	case countTrue(d.F != "", d.SIF != File{}, d.Restore != File{}) > 1:
		return model{}, fieldError("f", "a problem has only one of f, sif and restore")
	case d.SIF != File{}:
		return compileSIF(d, contents)
	case len(d.Params) > 0:
		return model{}, fieldError("params", "only a problem from a SIF file has params")
	case d.Restore != File{}:
		return compileRestore(d, contents)
	}
	return model{}, nil
}

func countTrue(conditions ...bool) (count int) {
	for _, holds := range conditions {
		if holds {
			count++
		}
	}
	return count
}
