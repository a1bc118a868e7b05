package task

import (
	"context"
	"fmt"
	"maps"
	"time"

	"github.com/cgsweep/cgsweep/internal/numeric/external"
	"github.com/cgsweep/cgsweep/internal/source/program"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// needsOf returns what a program with this main file needs of a worker. No name is no program.
func needsOf(mainFile string) Needs {
	if mainFile == "" {
		return 0
	}
	return NeedsPrograms | map[program.Language]Needs{program.Python: NeedsPython, program.Octave: NeedsOctave}[program.LanguageOf(mainFile)]
}

// OffersOf returns the needs that a pool meets. A nil pool meets none.
func OffersOf(pool *program.Pool) (offers Needs) {
	if pool == nil {
		return 0
	}
	if pool.Python != "" {
		offers |= NeedsPython
	}
	if pool.Octave != "" {
		offers |= NeedsOctave
	}
	return offers | NeedsPrograms
}

// ShippedSolver returns a solver that comes with cgsweep as a program, and its only file.
func ShippedSolver(name string) (_ messages.Solver, content []byte, found bool) {
	for _, s := range program.ShippedSolvers {
		if names.Key(s.Name) == names.Key(name) {
			spec := messages.Solver{
				Method:   solver.Definition{Name: s.Name, Title: s.Title, Citation: s.Citation, Baseline: external.Program},
				Settings: solver.DefaultSettings(),
				// A user's file of the same name must not be taken for it.
				Program: []problem.File{problem.NewFile("$CGSWEEP/"+s.File, s.Content())},
			}
			spec.Settings.Params = maps.Clone(s.Params)
			return spec, s.Content(), true
		}
	}
	return messages.Solver{}, nil, false
}

// describeProgram returns a program without the contents of its files.
func describeProgram(files []problem.File) (described program.Program) {
	for _, file := range files {
		described = append(described, program.File{Name: file.Name, Hash: file.Hash})
	}
	return described
}

// Load reads the files of a solver that is a program, which it needs to run. It must
// be called before the solver is shared.
func (s *Solver) Load(contents problem.Contents) (err error) {
	for k, file := range s.Spec.Program {
		if s.program[k].Content, err = contents(file); err != nil {
			return fmt.Errorf("%s: %w", file.Name, err)
		}
	}
	return nil
}

// borrowSolver returns nil unless the solver is a program.
func (s *Solver) borrowSolver(ctx context.Context) (*program.Solver, error) {
	if s.program == nil {
		return nil, nil
	}
	params := s.Spec.Settings.Params
	return program.NewSolver(ctx, s.program, program.Values{Identity: fmt.Sprint(params), Params: params})
}

// CheckGradient returns a warning if the task's objective is a program whose gradient
// disagrees with its f. A pool makes each check only once. Without a pool it does nothing.
func CheckGradient(ctx context.Context, pool *program.Pool, t Task) string {
	ctx, session := program.Begin(ctx, pool)
	defer session.Close()
	return t.checkGradient(ctx)
}

func (t Task) checkGradient(ctx context.Context) string {
	if t.Problem.Needs == 0 {
		return ""
	}
	// The time limit of the check is for evaluations, so the program starts before it.
	instance, err := t.Problem.Instance(t.Dimension)
	if err != nil {
		return ""
	}
	instance.Prepare(ctx)
	if instance.Err() != nil {
		return ""
	}
	limit := 10 * time.Second
	if timeout := t.Solver.Spec.Settings.Stop.Timeout; timeout > 0 {
		limit = min(limit, max(timeout, time.Second))
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	if warnings := t.Problem.Verify(ctx, t.Dimension); warnings != nil {
		return warnings[0].Error()
	}
	return ""
}
