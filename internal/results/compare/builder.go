package compare

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

// MaxTasks bounds the grid of solvers by instances, which is held in memory.
const MaxTasks = 20_000_000

var errTooLarge = fmt.Errorf("one report can compare at most %d results (solvers times instances)", MaxTasks)

// ErrDuplicate means that a solver already has a run on an instance.
var ErrDuplicate = errors.New("a second result for the same solver and instance")

// A Builder gathers the rows of a file, in any order. It ignores the letter case of
// solvers, and the letter case and punctuation of problems. It keeps the first spelling.
type Builder struct {
	results   Results
	solvers   map[string]int    // by the label in lower case
	problems  map[string]string // the kept spelling, by nameKey
	spellings map[string]string // the kept spelling, by every spelling seen; this is faster
	instances map[Instance]int
	workers   map[string]*Worker
	runs      runPool
}

// NewBuilder starts the results of the named file.
func NewBuilder(source string) *Builder {
	return &Builder{
		results:   Results{Sources: []Source{{Name: printable(source)}}},
		solvers:   make(map[string]int),
		problems:  make(map[string]string),
		spellings: make(map[string]string),
		instances: make(map[Instance]int),
		workers:   make(map[string]*Worker),
	}
}

// UnknownCPU stands for the CPU of a file's results. The name of the file follows it.
const UnknownCPU = "the unknown CPU of "

// Worker returns the worker of that name. A file does not say what CPU it had.
func (b *Builder) Worker(name string) *Worker {
	worker := b.workers[name]
	if worker == nil {
		worker = &Worker{Name: printable(strings.Clone(name)), CPU: UnknownCPU + b.results.Sources[0].Name}
		b.workers[strings.Clone(name)] = worker
	}
	return worker
}

// Add records a copy of a run, and keeps no part of its texts, which may hold a whole file.
// If the run is nil, it records only that the task exists.
func (b *Builder) Add(solver Solver, instance Instance, run *Run) error {
	s, i := b.solver(solver), b.instance(instance)
	r := &b.results
	if r.Tasks() > MaxTasks {
		return errTooLarge
	}
	if run == nil {
		return nil
	}
	r.runs[s] = padded(r.runs[s], i+1)
	if r.runs[s][i] != nil {
		return ErrDuplicate
	}
	run.ChangeTexts(func(text string) string { return printable(strings.Clone(text)) })
	r.runs[s][i] = b.runs.add(s, run)
	return nil
}

// Results ends the building.
func (b *Builder) Results() *Results {
	r := b.results
	for s := range r.runs {
		r.runs[s] = padded(r.runs[s], len(r.Instances))
	}
	r.finish()
	r.guessOrigins()
	r.remarkOnSimilarLabels()
	return &r
}

// remarkOnSimilarLabels names the first label that may be a misspelling of another.
// The two stay apart, because HS and HS* are often two methods.
func (r *Results) remarkOnSimilarLabels() {
	seen := make(map[string]string)
	for _, label := range r.labels() {
		key := nameKey(label)
		if other, found := seen[key]; found {
			r.remark("%s has both %q and %q, which are treated as two different solvers.", r.Name(), other, label)
			return
		}
		seen[key] = label
	}
}

func (b *Builder) solver(solver Solver) int {
	s, known := b.solvers[solver.Label] // a label that is its own key needs no cleaning
	key := solver.Label
	if !known {
		solver.Label = printable(strings.Clone(solver.Label))
		key = strings.ToLower(solver.Label)
		s, known = b.solvers[key]
	}
	if known {
		b.results.Solvers[s].forgetWhatDiffers(solver)
		return s
	}
	given := solver.Variant
	solver.Method, solver.Variant = printable(strings.Clone(solver.Method)), make(Variant, len(VariantKeys))
	for k, value := range given {
		solver.Variant[k] = printable(strings.Clone(value))
	}
	s = len(b.results.Solvers)
	b.solvers[key] = s
	b.results.Solvers = append(b.results.Solvers, solver)
	b.results.runs = append(b.results.runs, nil)
	return s
}

// forgetWhatDiffers drops the settings that change from row to row, since they
// do not describe the solver.
func (s *Solver) forgetWhatDiffers(other Solver) {
	if s.Sigma != other.Sigma {
		s.Sigma = math.NaN()
	}
	if s.C != other.C {
		s.C = math.NaN()
	}
	for k, value := range other.Variant {
		if s.Variant[k] != value && s.Variant[k] != printable(value) {
			s.Variant[k] = ""
		}
	}
}

func (b *Builder) instance(instance Instance) int {
	name, known := b.spellings[instance.Problem]
	if !known {
		spelling := strings.Clone(instance.Problem)
		key := nameKey(spelling)
		if areNamesakes(spelling, b.problems[key]) {
			key += " namesake"
		}
		name, known = b.problems[key]
		if !known {
			name = printable(spelling)
			b.problems[key] = name
		}
		b.spellings[spelling] = name
	}
	instance.Problem = name
	i, known := b.instances[instance]
	if !known {
		i = len(b.results.Instances)
		b.instances[instance] = i
		b.results.Instances = append(b.results.Instances, instance)
	}
	return i
}

// nameKey is like [names.Key], but keeps the numbers in a name separate. So the
// problems 1.12 and 11.2 get different keys, and so do start=1 and start=-1.
func nameKey(name string) string {
	key := names.Key(name)
	if key == "" {
		return name
	}
	for _, match := range number.FindAllStringSubmatch(name, -1) {
		key += "/" + match[1] + match[2]
	}
	return key
}

// number reads a dash as a minus sign only where it cannot be a hyphen.
var number = regexp.MustCompile(`(?:[=[(, ](-))?(\d+)`)

func padded(row []*Run, length int) []*Run {
	if len(row) >= length {
		return row
	}
	return append(row, make([]*Run, length-len(row))...)
}
