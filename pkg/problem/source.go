package problem

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/source/restore"
)

// A problemSource is one way to state an objective: a formula, a SIF file, an image or a program.
// Each is a type with the fields of a [Definition]. Data, starts and measures are the
// same for all sources, and are not their concern.
//
// A new source needs its fields in Definition, a file with its type, a line in
// [Definition.sources], and a row with its keys in pkg/sweep/sources.go.
type problemSource interface {
	// key is the key of a sweep file that chooses the source.
	key() string
	files() []File
	// identity is equal for definitions that state the same objective with this source.
	// It has the hashes of files, never their names.
	identity() string
	describe() source.Description
	// compile reads the source's files. The scope has the definition's data and where.
	compile(contents Contents, scope formula.Scope) (model, error)
	// verify tests the compiled problem in an independent way, within a fixed amount of
	// work, and returns warnings. The dimensions are those that will be run.
	verify(ctx context.Context, p *Problem, dimensions []int) []error
}

// sources returns the sources that a definition uses. A correct one uses exactly one.
func (d Definition) sources() (used []problemSource) {
	if d.SIF != (File{}) {
		used = append(used, sifSource(d))
	}
	if d.Restore != (File{}) {
		used = append(used, imageSource(d))
	}
	if len(d.Program) > 0 {
		used = append(used, programSource(d))
	}
	if d.F != "" || used == nil {
		used = append(used, formulaSource(d))
	}
	return used
}

func (d Definition) source() problemSource { return d.sources()[0] }

// A model is what a source compiles to.
type model struct {
	objective objective
	// dimension is the only n that the model has, or 0 if it has many.
	dimension int
	// start is the model's own starting point, if it has one. The objective's
	// String must identify it too. A definition's start replaces it.
	start []float64
	// shared counts the bytes that the model holds once for all its instances.
	shared int64
	// scratch bounds the further bytes that reading the source's files needed.
	scratch int64
	// params are the numbers that the definition's formulas may use by name.
	params map[string]float64
	// measures holds the source's own measures, such as psnr, and then the definition's.
	measures []measure
	// image is set if a point can be shown as a picture.
	image *restore.Problem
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
	// String identifies what is computed, for the ids of tasks. It holds the hashes of
	// files, never their names.
	String() string
	newEvaluator(n int) evaluator
}

// An evaluator is an objective at one dimension, for one goroutine.
type evaluator interface {
	// prepare computes all that does not depend on x; without it, the first
	// evaluation does. Once ctx ends, long work stops and f is NaN.
	prepare(ctx context.Context)
	// Evaluate returns f(x) and, unless grad is nil, stores the gradient there. If that
	// fails, it returns NaN from then on, and err says why.
	Evaluate(x, grad []float64) float64
	err() error
	// close releases what the garbage collector cannot, such as a process.
	close() error
}

// infallible is embedded by the evaluators that only compute.
type infallible struct{}

func (infallible) err() error   { return nil }
func (infallible) close() error { return nil }

// Describe returns what cgsweep's own labels and reports say about the problem. It
// reads no file. Only the commands use the result.
func (d Definition) Describe() source.Description {
	description := d.source().describe()
	for _, name := range slices.Sorted(maps.Keys(d.Data)) {
		if random := d.Data[name].Random; random != (Random{}) {
			description.Settings = append(description.Settings, source.Setting{Name: name + source.SeedSuffix, Value: float64(random.Seed)})
		}
	}
	return description
}

// Identity returns a value that is equal for two definitions of the same problem. It
// reads no file. Unless the problem has files or random data, spacing and the names inside its formulas do
// not change the value. It is meant only for comparing, and may differ between releases.
func (d Definition) Identity() source.Identity {
	d.Measures, d.Solution = nil, Point{}
	if d.isSelfContained() {
		if p, err := Compile(d); err == nil {
			return source.Identity{Function: p.model.objective.String(), Start: p.start.String()}
		}
	}
	function := d.source().identity() + textOf(d.Where) + textOf(d.Params)
	for _, name := range slices.Sorted(maps.Keys(d.Data)) {
		data := d.Data[name]
		data.File.Name = ""
		text, _ := json.Marshal(data) // spaces count here, in the names of columns
		function += fmt.Sprintf("\n%s %s", name, text)
	}
	return source.Identity{Function: function, Start: textOf(d.Start)}
}

// isSelfContained reports whether the definition holds all its numbers, so that it is quick to compile.
func (d Definition) isSelfContained() bool {
	for _, data := range d.Data {
		if data.Random != (Random{}) {
			return false
		}
	}
	return len(d.Files()) == 0
}

// textOf writes a part of a definition without its spaces.
func textOf[T map[string]string | map[string]float64 | Point | string](part T) string {
	text, _ := json.Marshal(part) // a number that is not finite is refused when the definition is compiled
	if string(text) == "null" {
		return "{}"
	}
	return strings.ReplaceAll(string(text), " ", "")
}

// settingsOf lists params in the order of their names.
func settingsOf(params map[string]float64, separate bool) (settings []source.Setting) {
	for _, name := range slices.Sorted(maps.Keys(params)) {
		settings = append(settings, source.Setting{Name: name, Value: params[name], Separates: separate})
	}
	return settings
}

func fieldError(field, cause string) error {
	return &formula.Error{Field: field, Offset: -1, Cause: cause}
}
