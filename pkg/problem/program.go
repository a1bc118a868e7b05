package problem

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/source/gradcheck"
	"github.com/cgsweep/cgsweep/internal/source/program"
)

// A programSource has a child process compute f and its gradient. It can be compiled
// anywhere, but evaluated only where the machine's owner allows programs.
type programSource Definition

func (programSource) key() string     { return "program" }
func (d programSource) files() []File { return d.Program }

func (d programSource) identity() string {
	described, _ := d.read(func(File) ([]byte, error) { return nil, nil })
	return described.String()
}

func (d programSource) read(content func(File) ([]byte, error)) (p program.Program, err error) {
	for _, file := range d.Program {
		one := program.File{Name: file.Name, Hash: file.Hash}
		if one.Content, err = content(file); err != nil {
			return nil, err
		}
		p = append(p, one)
	}
	return p, nil
}

func (d programSource) describe() source.Description {
	name := source.BaseName(d.Program[0].Name)
	return source.Description{
		Program:  name,
		Title:    d.Title,
		Account:  source.Account{Summary: "Some objectives and their gradients are computed by programs"},
		Remark:   "computed by the program " + name,
		Settings: settingsOf(d.Params, true),
	}
}

func (d programSource) compile(contents Contents, scope formula.Scope) (model, error) {
	code, err := d.read(contents.read)
	if err == nil {
		err = code.Check()
	}
	if err != nil {
		return model{}, fieldError("program", err.Error())
	}
	o := programObjective{code, program.Values{Identity: "values", Params: d.Params, Data: scope.Data}}
	for _, name := range slices.Sorted(maps.Keys(d.Params)) {
		switch {
		case scope.Data[name] != nil:
			return model{}, fieldError("params."+name, "this name is also defined under data; remove one of the two")
		case !isFinite(d.Params[name]):
			return model{}, fieldError("params."+name, errNotFinite.Error())
		}
		o.values.Identity += fmt.Sprintf(" %q %x", name, d.Params[name])
	}
	for _, name := range slices.Sorted(maps.Keys(scope.Data)) {
		o.values.Identity += fmt.Sprintf(" %q %s", name, scope.Data[name].ID)
	}
	return model{objective: o, params: d.Params}, nil
}

// verify compares the gradient with differences of f, once for each worker.
func (d programSource) verify(ctx context.Context, p *Problem, dimensions []int) []error {
	return program.CheckOnce(ctx, p.model.objective.String(), func() []error {
		in, err := p.Instance(slices.Min(dimensions))
		if err != nil {
			return nil
		}
		in.Prepare(ctx)
		evaluate := func(x, grad []float64) float64 {
			if ctx.Err() != nil {
				return math.NaN()
			}
			return in.Evaluate(x, grad)
		}
		wrong, found := gradcheck.Compare(evaluate, gradcheck.Near(in.Start(0), 0))
		if !found || in.Err() != nil {
			return nil // the runs report a failure
		}
		return []error{fmt.Errorf("the gradient of %.60s disagrees with its f: near the start at n = %d, element %d is %.6g, but differences of f give %.6g",
			source.BaseName(d.Program[0].Name), in.n, wrong.Variable+1, wrong.Supplied, wrong.Difference)}
	})
}

type programObjective struct {
	code   program.Program
	values program.Values
}

func (programObjective) Check(int) error { return nil }

// Cost knows only the calls between the processes.
func (programObjective) Cost(n int) float64 { return 30e3 + float64(10*n) }

// Memory is that of the program's copies of x, the gradient and the data.
func (o programObjective) Memory(n int) int64 {
	total := 4 * 8 * int64(n)
	for _, a := range o.values.Data {
		total += a.Memory()
	}
	return total
}

func (o programObjective) String() string { return o.code.String() + " " + o.values.Identity }

func (o programObjective) newEvaluator(int) evaluator {
	return programEvaluator{&program.Objective{Program: o.code, Values: o.values}}
}

// A programEvaluator has nothing to close, because the session of its task holds the child.
type programEvaluator struct{ *program.Objective }

func (e programEvaluator) prepare(ctx context.Context) { e.Prepare(ctx) }
func (e programEvaluator) err() error                  { return e.Err() }
func (programEvaluator) close() error                  { return nil }
