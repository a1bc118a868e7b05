package problem

import (
	"context"
	"fmt"

	"github.com/cgsweep/cgsweep/internal/source/separable"
	"github.com/cgsweep/cgsweep/internal/source/sif"
)

// compileSIF decodes the SIF file of a definition.
func compileSIF(d Definition, contents Contents) (model, error) {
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
	f := sifObjective{separable.New(decoded), fmt.Sprintf("sif %x %x", file.Digest, values)}
	return model{objective: f, dimension: len(decoded.Start), start: decoded.Start, shared: f.function.SharedMemory()}, nil
}

type sifObjective struct {
	function *separable.Objective
	identity string
}

func (sifObjective) Check(int) error    { return nil }
func (o sifObjective) Cost(int) float64 { return o.function.Cost() }
func (o sifObjective) Memory(int) int64 { return o.function.Memory() }
func (o sifObjective) String() string   { return o.identity }

func (o sifObjective) newEvaluator(int) evaluator { return sifEvaluator{o.function.NewEvaluator()} }

type sifEvaluator struct{ *separable.Evaluator }

func (e sifEvaluator) prepare(ctx context.Context) { e.Interrupt = ctx.Done() }
