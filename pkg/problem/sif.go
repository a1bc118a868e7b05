package problem

import (
	"context"
	"fmt"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/source/separable"
	"github.com/cgsweep/cgsweep/internal/source/sif"
)

// A sifSource takes f, its gradient and the start from a SIF file.
type sifSource Definition

func (sifSource) key() string        { return "sif" }
func (d sifSource) files() []File    { return []File{d.SIF} }
func (d sifSource) identity() string { return "sif " + d.SIF.Hash }

func (d sifSource) describe() source.Description {
	return source.Description{
		Collection:    source.CUTEst,
		Title:         strings.TrimSuffix("CUTEst, class "+d.Title, ", class "),
		Start:         "standard",
		Settings:      settingsOf(d.Params, false),
		Family:        d.SIF.Hash,
		DimensionHint: "a SIF file sets its own dimension, from parameters such as --sif-param N=1000",
	}
}

func (d sifSource) compile(contents Contents, _ formula.Scope) (model, error) {
	content, err := contents.read(d.SIF)
	if err != nil {
		return model{}, err
	}
	file, err := sif.Read(content)
	if err != nil {
		return model{}, fmt.Errorf("%s: %w", d.SIF.Name, err)
	}
	decoded, err := file.Decode(d.Params)
	if err != nil {
		return model{}, fmt.Errorf("%s: %w", d.SIF.Name, err)
	}
	// With the file's own digest, comments and line ends have no part in a task's id.
	values, _ := file.Values(d.Params) // Decode has checked them
	f := sifObjective{decoded, separable.New(decoded), fmt.Sprintf("sif %x %x", file.Digest, values)}
	return model{objective: f, dimension: len(decoded.Start), start: decoded.Start, shared: f.function.SharedMemory(), scratch: file.Scratch()}, nil
}

func (d sifSource) verify(_ context.Context, p *Problem, _ []int) (warnings []error) {
	for _, warning := range p.model.objective.(sifObjective).decoded.CheckDerivatives() {
		warnings = append(warnings, fieldError("sif", d.SIF.Name+": "+warning))
	}
	return warnings
}

type sifObjective struct {
	decoded  *sif.Model
	function *separable.Objective
	identity string
}

func (sifObjective) Check(int) error    { return nil }
func (o sifObjective) Cost(int) float64 { return o.function.Cost() }
func (o sifObjective) Memory(int) int64 { return o.function.Memory() }
func (o sifObjective) String() string   { return o.identity }

func (o sifObjective) newEvaluator(int) evaluator {
	return sifEvaluator{Evaluator: o.function.NewEvaluator()}
}

type sifEvaluator struct {
	infallible
	*separable.Evaluator
}

func (e sifEvaluator) prepare(ctx context.Context) { e.Interrupt = ctx.Done() }
