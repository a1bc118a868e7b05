// Package resultcolumn describes each column of a run's result once. The database,
// results.csv in both directions, the output of solve and the names that a measure
// cannot have all follow from [All].
//
// A result has two forms. A [messages.Outcome] comes from our own workers, and is
// complete. A [Run] may also come from an old database or from a paper's table, so any
// of its numbers may be unknown. A column points into both.
package resultcolumn

import "github.com/cgsweep/cgsweep/pkg/messages"

// A Kind says which values a column holds.
type Kind int

// The kinds.
const (
	// Count is a whole number from 0, and Seconds is a time.
	Count Kind = iota
	Seconds
	// Real is any number, NaN included.
	Real
	Text
	// Packed is a list in one column of the database. It is several columns of results.csv.
	Packed
)

// A Column is one fact about a run.
type Column struct {
	// Name is the same in the database, in CSV and in JSON.
	Name string
	Kind Kind
	// Format is the first format of the database that has the column.
	Format int
	// Default is the count that an outcome means by 0, and an older format by its silence.
	Default int

	inOutcome func(*messages.Outcome) field
	inRun     func(*Run) cell
}

// All lists the columns in the order in which solve prints them.
var All = []Column{
	{"status", Text, 1, 0,
		func(o *messages.Outcome) field { return field{text: (*string)(&o.Status)} },
		func(r *Run) cell { return cell{text: (*string)(&r.Status)} }},
	{"iterations", Count, 1, 0,
		func(o *messages.Outcome) field { return field{count: &o.Iterations} },
		func(r *Run) cell { return cell{number: &r.Iterations} }},
	{"f_evals", Count, 1, 0,
		func(o *messages.Outcome) field { return field{count: &o.FEvals} },
		func(r *Run) cell { return cell{number: &r.FEvals} }},
	{"g_evals", Count, 1, 0,
		func(o *messages.Outcome) field { return field{count: &o.GEvals} },
		func(r *Run) cell { return cell{number: &r.GEvals} }},
	{"restarts", Count, 1, 0,
		func(o *messages.Outcome) field { return field{count: &o.Restarts} },
		func(r *Run) cell { return cell{number: &r.Restarts} }},
	{"slope_steps", Count, 1, 0,
		func(o *messages.Outcome) field { return field{count: &o.SlopeSteps} },
		func(r *Run) cell { return cell{number: &r.SlopeSteps} }},
	{"forced_restarts", Count, 2, 0,
		func(o *messages.Outcome) field { return field{count: &o.ForcedRestarts} },
		func(r *Run) cell { return cell{number: &r.ForcedRestarts} }},
	{"f", Real, 1, 0,
		func(o *messages.Outcome) field { return field{number: (*float64)(&o.F)} },
		func(r *Run) cell { return cell{number: &r.F, isGiven: &r.HasF} }},
	{"grad_norm", Real, 1, 0,
		func(o *messages.Outcome) field { return field{number: (*float64)(&o.GradNorm)} },
		func(r *Run) cell { return cell{number: &r.GradNorm, isGiven: &r.HasGradNorm} }},
	{"cpu_seconds", Seconds, 1, 0,
		func(o *messages.Outcome) field { return field{number: &o.CPUSeconds} },
		func(r *Run) cell { return cell{number: &r.CPUSeconds} }},
	{"threads", Count, 2, 1,
		func(o *messages.Outcome) field { return field{count: &o.Threads} },
		func(r *Run) cell { return cell{number: &r.Threads} }},
	{"error", Text, 1, 0,
		func(o *messages.Outcome) field { return field{text: &o.Error} },
		func(r *Run) cell { return cell{text: &r.Error} }},
	{"measures", Packed, 2, 0,
		func(o *messages.Outcome) field { return field{list: (*packedMeasures)(&o.Measures)} }, nil},
	{"cause", Text, 3, 0,
		func(o *messages.Outcome) field { return field{text: &o.Cause} },
		func(r *Run) cell { return cell{text: &r.Cause} }},
	{"claims", Packed, 3, 0,
		func(o *messages.Outcome) field { return field{list: (*packedClaims)(&o.Claims)} }, nil},
	{"software", Text, 3, 0,
		func(o *messages.Outcome) field { return field{text: &o.Software} },
		func(r *Run) cell { return cell{text: &r.Software} }},
	{"warning", Text, 3, 0,
		func(o *messages.Outcome) field { return field{text: &o.Warning} },
		func(r *Run) cell { return cell{text: &r.Warning} }},
}

// OfPrograms names the columns that results.csv has only if some run has a value for them.
var OfPrograms = []string{"software", "warning"}

// ReleasedOrder begins results.csv. Released columns keep their positions, so the
// measures follow these, and then every newer column and setting.
var ReleasedOrder = []string{
	"solver", "method", "problem", "dimension", "start", "sigma", "c", "status", "iterations", "f_evals", "g_evals",
	"restarts", "f", "grad_norm", "cpu_seconds", "worker", "slope_steps", "delta", "params", "line_search",
	"initial_step", "restart", "decrease", "error", "forced_restarts", "threads",
	"rho", "acceleration", "preconditioner", "pairs", "carry", "stop_when",
}
