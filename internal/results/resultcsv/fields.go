package resultcsv

import (
	"slices"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/task/resultcolumn"
	"github.com/cgsweep/cgsweep/internal/text/names"
)

// A field is one kind of fact about a run, such as its problem or its iterations.
type field int

const (
	solverLabel field = iota
	method
	problemName
	startingPoint
	status
	worker
	errorText
	// The fields from here to cpuSeconds hold numbers, whole ones up to gEvals.
	dimension
	start
	restarts
	slopeSteps
	threads
	iterations
	fEvals
	gEvals
	sigma
	constant
	finalF
	gradNorm
	cpuSeconds
	// plain is the first of the fields for the other columns of a result. Only our own
	// results.csv has those, so they need no rules of their own.
	plain
	// variant is the first of one field for each of compare.VariantKeys.
	variant = plain + 4
	// fieldCount leaves room for more of them than there are, because arrays need a constant length.
	fieldCount = variant + 24

	unknownField field = -1
)

var costs = []field{iterations, fEvals, gEvals, cpuSeconds}

func (f field) String() string { return standardHeadings[f][0] }

func (f field) isWhole() bool {
	return f <= gEvals || columnOf[f] != nil && columnOf[f].Kind == resultcolumn.Count
}

// holdsNumberOfRun reports whether the field is a number that differs between the runs on one instance.
func (f field) holdsNumberOfRun() bool {
	return f == sigma || f == constant || columnOf[f] != nil && columnOf[f].Kind != resultcolumn.Text
}

func (f field) isCost() bool { return slices.Contains(costs, f) }

// isOutcome reports whether the field says how a run ended. A table with a
// group of columns for each solver repeats these fields in every group.
func (f field) isOutcome() bool {
	return f.isCost() || f == status || f == restarts || f == finalF || f == gradNorm
}

// namesInstance reports whether the field says which instance a row is about.
func (f field) namesInstance() bool {
	return f == problemName || f == dimension || f == start || f == startingPoint
}

// standardHeadings lists what each field may be called, its own name first.
// Two of them for one field are an error.
var standardHeadings = func() [fieldCount][]string {
	all := [fieldCount][]string{
		solverLabel:   {"solver", "algorithm"},
		method:        {"method"},
		problemName:   {"problem", "problem name", "test problem", "function", "test function"},
		startingPoint: {"starting point"},
		status:        {"status", "outcome", "result", "converged", "solved", "success"},
		worker:        {"worker"},
		errorText:     {"error"},
		dimension:     {"dimension", "dimensions", "dim", "n"},
		start:         {"start"},
		restarts:      {"restarts"},
		slopeSteps:    {"slope_steps"},
		threads:       {"threads"},
		iterations:    {"iterations", "NI", "NOI", "iter", "iters", "itr", "nit"},
		fEvals:        {"f_evals", "NF", "NOF", "NFE", "nfev", "function evaluations"},
		gEvals:        {"g_evals", "NG", "NOG", "NGE", "ngev", "njev", "gradient evaluations"},
		sigma:         {"sigma", "σ"},
		constant:      {"c"},
		finalF:        {"f", "fval"},
		gradNorm:      {"grad_norm", "gnorm"},
		cpuSeconds:    {"cpu_seconds", "CPU", "CPU (s)", "CPU (sec)", "CPU time", "CPU time (s)", "TCPU", "time", "time (s)", "seconds"},
	}
	free := plain
	for _, c := range resultcolumn.All {
		hasField := slices.ContainsFunc(all[:plain], func(headings []string) bool { return headings[0] == c.Name })
		if !hasField && c.Kind != resultcolumn.Packed {
			all[:variant][free] = []string{c.Name}
			free++
		}
	}
	for k, key := range compare.VariantKeys {
		all[variant+field(k)] = []string{key}
	}
	return all
}()

// columnOf holds the column of a result that each field is, or nil.
var columnOf = func() (columns [fieldCount]*resultcolumn.Column) {
	for f, headings := range standardHeadings[:variant] {
		for k, c := range resultcolumn.All {
			if len(headings) > 0 && headings[0] == c.Name {
				columns[f] = &resultcolumn.All[k]
			}
		}
	}
	return columns
}()

// otherHeadings are less certain: "name" is the problem only in a file that has
// no column "problem". For each field, the earliest of them in this list is read.
var otherHeadings = [fieldCount][]string{
	solverLabel: {"solver name", "algorithm name", "method name", "optimizer", "optimiser", "solvers", "algorithms", "methods", "algo", "alg"},
	problemName: {"function name", "problems", "functions", "test problems", "test functions", "prob", "pname", "instance", "name", "func",
		"TP", "problem no", "function no", "P. No.", "no"},
	startingPoint: {"initial point", "initial points", "starting points", "initial guess", "x0"},
	status:        {"exit", "exit status", "termination", "convergence", "successful", "is solved", "found"},
	dimension:     {"nvar", "nvars", "variables", "problem size", "size"},
	iterations: {"iteration", "number of iterations", "no. of iterations", "num iterations", "num iters", "num iter", "n_iterations",
		"n_iter", "n_iters", "iteration count", "PNI", "its", "it"},
	fEvals: {"number of function evaluations", "function evals", "func evals", "fun evals", "f_eval", "f_calls", "function calls",
		"n_feval", "n_fevals", "nfunc", "nfun", "neval_obj", "funcCount", "PNF", "FE"},
	gEvals: {"number of gradient evaluations", "gradient evals", "grad evals", "g_eval", "g_calls", "gradient calls",
		"n_geval", "n_gevals", "ngrad", "neval_grad", "PNG", "GE"},
	finalF:   {"final f", "f(x)", "f_final", "f_opt", "f_min", "function value", "objective value", "objective", "obj", "minimum"},
	gradNorm: {"gradient norm", "norm g", "norm grad", "dual_feas", "g"},
	cpuSeconds: {"CPU time (sec)", "CPU time (seconds)", "CPUT", "time (sec)", "time (seconds)", "run time", "run time (s)",
		"elapsed time", "elapsed time (s)", "elapsed", "total time", "solve time", "execution time", "wall time", "secs", "sec"},
}

// A meaning is what a heading stands for.
type meaning struct {
	field field
	// rank is 0 for a standard heading. Of two headings for one field, the one
	// with the lower rank is read.
	rank int
}

var meaningsByKey = func() map[string]meaning {
	meanings := make(map[string]meaning)
	for f := range fieldCount {
		for k, spelling := range otherHeadings[f] {
			meanings[names.Key(spelling)] = meaning{f, k + 1}
		}
		for _, spelling := range standardHeadings[f] {
			meanings[names.Key(spelling)] = meaning{field: f}
		}
	}
	return meanings
}()
