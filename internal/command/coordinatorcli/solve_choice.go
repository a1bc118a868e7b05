package coordinatorcli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/source/restore"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// chooseProblem returns the problem and the dimension that the flags ask for. A flag
// may be left out where there is only one choice.
func (f *solveFlags) chooseProblem(cmd *cobra.Command, file *sweep.Sweep) (*task.Problem, int, error) {
	p, dimensions, err := f.findProblem(cmd, file)
	if err != nil {
		return nil, 0, err
	}
	n := f.dimension
	switch {
	case cmd.Flag("dimension").Changed:
	case p.Dimension > 0:
		n = p.Dimension
	case len(dimensions) == 1:
		n = dimensions[0]
	case dimensions == nil && p.Spec.DefaultDimension > 0:
		n = p.Spec.DefaultDimension
	default:
		return nil, 0, fmt.Errorf("say at which dimension to solve %s, as in --dimension 1000", p.Spec.Name)
	}
	if err := p.Check(n); err != nil {
		if hint := p.Spec.Describe().DimensionHint; hint != "" {
			err = fmt.Errorf("%w; %s", err, hint)
		}
		return nil, 0, fmt.Errorf("%s at --dimension %d: %w", p.Spec.Name, n, err)
	}
	return p, n, nil
}

// findProblem looks for --problem among the file's labels, the built-in problems and
// the SIF files. It also returns the dimensions that the sweep file gives the problem.
func (f *solveFlags) findProblem(cmd *cobra.Command, file *sweep.Sweep) (_ *task.Problem, dimensions []int, _ error) {
	var labels, sameName []string
	for _, p := range file.Problems {
		if slices.Contains(labels, p.Label) {
			continue
		}
		labels = append(labels, p.Label)
		if names.Key(p.Spec.Name) == names.Key(f.problem) {
			sameName = append(sameName, p.Label)
		}
	}
	switch k := findLabel(labels, f.problem); {
	case f.problem == "" && len(labels) == 0:
		return nil, nil, errors.New("say what to solve, as in --problem ext-rosenbrock --dimension 1000")
	case f.problem == "" && len(labels) > 1:
		return nil, nil, fmt.Errorf("%s has %d problems; give --problem one of their labels, such as %q", file.File, len(labels), firstFew(labels))
	case f.problem == "":
		return f.problemOfFile(file, labels[0])
	case k >= 0:
		return f.problemOfFile(file, labels[k])
	}

	d, sifPath, err := lookUpProblem(cmd, f.problem)
	ownName := slices.ContainsFunc(file.Problems, func(p sweep.Problem) bool { return slices.Contains(sameName, p.Label) && p.Spec.F != d.F })
	var p *task.Problem
	switch hint := names.Hint(f.problem, labels); {
	case sameName != nil && (err != nil || ownName):
		err = fmt.Errorf("give --problem the whole label of %s, such as %q", f.problem, firstFew(sameName))
	case err != nil && restore.IsImageName(f.problem):
		err = fmt.Errorf("to restore an image, give solve a sweep file with the problem {restore: %s, noise: 0.5}", f.problem)
	case err != nil && hint != "":
		err = fmt.Errorf("unknown problem %q%s", f.problem, hint)
	case err != nil:
	case sifPath != "":
		p, err = sifProblem(cmd, sifPath, f.sifParams)
	case f.sifParams != nil:
		err = fmt.Errorf("--sif-param is for SIF files, and %s is a built-in problem; a SIF file is named as in --problem ARWHEAD.SIF", d.Name)
	default:
		p, err = task.NewProblem(d)
	}
	return p, nil, err
}

// problemOfFile compiles the sweep's problem with that label. The sizes of a SIF problem
// share a label, and --dimension then chooses one.
func (f *solveFlags) problemOfFile(file *sweep.Sweep, label string) (_ *task.Problem, dimensions []int, _ error) {
	if f.sifParams != nil {
		return nil, nil, fmt.Errorf("--sif-param cannot change the problem %s of %s", label, file.File)
	}
	sizes := slices.DeleteFunc(slices.Clone(file.Problems), func(p sweep.Problem) bool { return p.Label != label })
	for _, size := range sizes {
		if len(sizes) == 1 || slices.Contains(size.Dimensions, f.dimension) {
			p, err := task.NewProblemWith(size.Spec, file.Content)
			return p, size.Dimensions, err
		}
		dimensions = append(dimensions, size.Dimensions...)
	}
	return nil, nil, fmt.Errorf("%s has %s in several sizes; give one of %v as --dimension", file.File, label, dimensions)
}

// chooseSolvers returns the solvers that the flags ask for, before the settings among
// the flags are applied.
func (f *solveFlags) chooseSolvers(cmd *cobra.Command, file *sweep.Sweep) (chosen []sweep.Solver, _ error) {
	for _, name := range f.methods {
		found, err := findSolvers(file, name)
		if err != nil && file.Solvers != nil && !cmd.Flag("method").Changed {
			return file.Solvers, nil // the file does not have the method "default"
		} else if err != nil {
			return nil, err
		}
		chosen = append(chosen, found...)
	}
	return chosen, nil
}

// findSolvers returns the solver with that label or, failing that, all settings of the
// method with that name or label.
func findSolvers(file *sweep.Sweep, name string) ([]sweep.Solver, error) {
	if file.Solvers == nil {
		if spec, _, isShipped := task.ShippedSolver(name); isShipped {
			return []sweep.Solver{{Label: spec.Method.Name, Spec: spec}}, nil
		}
		entry, err := solver.Lookup(name)
		return []sweep.Solver{{Label: entry.Name, Spec: messages.Solver{Method: entry.Definition, Settings: entry.Settings}}}, err
	}
	var labels []string
	for _, s := range file.Solvers {
		labels = append(labels, s.Label)
	}
	if k := findLabel(labels, name); k >= 0 {
		return file.Solvers[k : k+1], nil
	}
	found := slices.DeleteFunc(slices.Clone(file.Solvers), func(s sweep.Solver) bool {
		return names.Key(s.Spec.Method.Name) != names.Key(name) && names.Key(label.Parse(s.Label).Name) != names.Key(name)
	})
	// A built-in method of the same name would run without the file's settings.
	if len(found) == 0 {
		return nil, fmt.Errorf("%s has no solver %q; give --method one of its labels, such as %q", file.File, name, firstFew(labels))
	}
	return found, nil
}

// findLabel returns the position of name among labels, or −1. It ignores case and
// punctuation where that leaves one label.
func findLabel(labels []string, name string) int {
	found, matches := -1, 0
	for k, label := range labels {
		if label == name {
			return k
		}
		if names.Key(label) == names.Key(name) {
			found, matches = k, matches+1
		}
	}
	if matches > 1 {
		return -1
	}
	return found
}

func firstFew(labels []string) []string { return labels[:min(len(labels), 8)] }
