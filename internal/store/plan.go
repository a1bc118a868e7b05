package store

import (
	"database/sql"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A Plan is a sweep together with the hashes under which its results are stored.
type Plan struct {
	*sweep.Sweep
	// Path is where the sweep file was on the machine that gave it, if that is
	// known. It is only for messages, and is never opened.
	Path string
	// Numerics is the version of the arithmetic that the results come from.
	Numerics int
	// SolverDigests and ProblemDigests hold, in hexadecimal, the hash of what each
	// of the sweep's solvers and problems computes.
	SolverDigests, ProblemDigests []string
	// Measures holds, for each problem, the names of the values in an outcome's Measures.
	Measures [][]string
	// Contents reads the problems' files. For a stored plan, it reads them from the
	// database, and so works only while that is open.
	Contents problem.Contents

	outlines []*task.Problem
}

// NewPlan returns the plan of a sweep that was loaded or parsed.
func NewPlan(s *sweep.Sweep) (*Plan, error) { return NewPlanWith(s, s.Content) }

// NewPlanWith is [NewPlan] for a sweep that was decoded, and so does not hold its files.
func NewPlanWith(s *sweep.Sweep, contents problem.Contents) (_ *Plan, err error) {
	plan := &Plan{Sweep: s, Numerics: solver.NumericsVersion, Contents: contents}
	for _, entry := range s.Solvers {
		compiled, err := task.NewSolver(entry.Spec)
		if err != nil {
			return nil, fmt.Errorf("solver %q: %w", entry.Label, err)
		}
		plan.SolverDigests = append(plan.SolverDigests, hex.EncodeToString(compiled.Digest[:]))
	}
	if plan.outlines, err = plan.Outlines(); err != nil {
		return nil, err
	}
	for _, outline := range plan.outlines {
		plan.ProblemDigests = append(plan.ProblemDigests, hex.EncodeToString(outline.Digest[:]))
		plan.Measures = append(plan.Measures, outline.Measures)
	}
	return plan, nil
}

// Outlines returns the outline of each problem. A plan from [NewPlan] has them
// ready; a stored plan must read its files for them.
func (p *Plan) Outlines() ([]*task.Problem, error) {
	if p.outlines != nil {
		return p.outlines, nil
	}
	var outlines []*task.Problem
	for _, entry := range p.Problems {
		compiled, err := task.NewProblemWith(entry.Spec, p.Contents)
		if err != nil {
			return nil, fmt.Errorf("problem %q: %w", entry.Label, err)
		}
		outlines = append(outlines, compiled.Outline(entry.Dimensions))
	}
	return outlines, nil
}

// UsedFiles lists the files that the plan's problems and solvers need, each content once.
func (p *Plan) UsedFiles() (files []problem.File) {
	for _, entry := range p.Problems {
		files = append(files, entry.Spec.Files()...)
	}
	for _, entry := range p.Solvers {
		files = append(files, entry.Spec.Program...)
	}
	listed := map[string]bool{}
	return slices.DeleteFunc(files, func(file problem.File) bool {
		isRepeat := listed[file.Hash]
		listed[file.Hash] = true
		return isRepeat
	})
}

// A Block is the tasks that share a problem and a dimension. Their indices are
// consecutive.
type Block struct {
	// Problem indexes the plan's problems.
	Problem, Dimension int
	// First is the index of the block's first task, and Len the number of its tasks.
	First, Len int
}

// Blocks yields the plan's blocks in task order.
func (p *Plan) Blocks() iter.Seq[Block] {
	return func(yield func(Block) bool) {
		for first := 0; first < p.Len(); {
			t := p.Task(first)
			b := Block{t.Problem, t.Dimension, first, p.Problems[t.Problem].Starts * len(p.Solvers)}
			if !yield(b) {
				return
			}
			first += b.Len
		}
	}
}

// EncodePlan returns the stored JSON of a plan. It is that of its sweep, with the numerics
// version, a digest in each solver and problem, and the names of a problem's measures.
func EncodePlan(p *Plan) (string, error) {
	type storedSolver struct {
		sweep.Solver
		Digest string `json:"digest"`
	}
	type storedProblem struct {
		sweep.Problem
		Digest   string   `json:"digest"`
		Measures []string `json:"measures,omitempty"`
	}
	stored := struct {
		*sweep.Sweep
		Path     string          `json:"path,omitempty"`
		Numerics int             `json:"numerics"`
		Solvers  []storedSolver  `json:"solvers"`
		Problems []storedProblem `json:"problems"`
	}{Sweep: p.Sweep, Path: p.Path, Numerics: p.Numerics}
	for i, entry := range p.Solvers {
		stored.Solvers = append(stored.Solvers, storedSolver{entry, p.SolverDigests[i]})
	}
	for i, entry := range p.Problems {
		stored.Problems = append(stored.Problems, storedProblem{entry, p.ProblemDigests[i], p.Measures[i]})
	}
	text, err := json.Marshal(stored)
	return string(text), err
}

func (s *Store) scanPlan(row *sql.Row) (*Plan, error) {
	var text []byte
	if err := row.Scan(&text); err != nil {
		return nil, err
	}
	return DecodePlan(text, s.Content)
}

// DecodePlan reads what [EncodePlan] wrote. The plan takes its files from contents.
func DecodePlan(text []byte, contents problem.Contents) (*Plan, error) {
	var stored struct {
		Path              string
		Numerics          int
		Solvers, Problems []struct {
			Digest   string
			Measures []string
		}
		// Format 1 has each skip as one line of text.
		Skips []string
	}
	if err := json.Unmarshal(text, &stored); err != nil {
		return nil, err
	}
	plan := &Plan{Sweep: new(sweep.Sweep), Path: stored.Path, Numerics: stored.Numerics, Contents: contents}
	if err := json.Unmarshal(text, plan.Sweep); err != nil {
		return nil, err
	}
	for _, entry := range stored.Solvers {
		plan.SolverDigests = append(plan.SolverDigests, entry.Digest)
	}
	for _, entry := range stored.Problems {
		plan.ProblemDigests = append(plan.ProblemDigests, entry.Digest)
		plan.Measures = append(plan.Measures, entry.Measures)
	}
	for _, line := range stored.Skips {
		subject, reason, _ := strings.Cut(line, ": ")
		plan.Skips = append(plan.Skips, sweep.Skip{Problem: subject, Reason: reason})
	}
	return plan, nil
}
