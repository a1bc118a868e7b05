package problem

import (
	"context"
	"crypto/sha256"
	"fmt"

	"github.com/cgsweep/cgsweep/internal/source/restore"
)

func compileRestore(d Definition, contents Contents) (model, error) {
	if !(d.Noise > 0 && d.Noise < 1) {
		return model{}, fieldError("noise", "the share of noisy pixels must lie between 0 and 1; write 70% as 0.7")
	}
	content, err := contents.read(d.Restore)
	if err != nil {
		return model{}, fieldError("restore", err.Error())
	}
	original, err := restore.Decode(content)
	if err != nil {
		return model{}, fieldError("restore", d.Restore.Name+": "+err.Error())
	}
	p, err := restore.New(original, d.Noise)
	if err != nil {
		return model{}, fieldError("restore", d.Restore.Name+": "+err.Error())
	}
	// Another version of Go may decode a JPEG file to other pixels, so they count too.
	text := fmt.Sprintf("restore %s pixels %x noise %x", d.Restore.Hash, sha256.Sum256(original.Pix), d.Noise)
	psnr := func(x, _ []float64) float64 { return p.PSNR(x) }
	const nanosecondsPerTerm = 4
	return model{
		objective: function{p.Evaluate, text, float64(nanosecondsPerTerm * p.Terms())},
		dimension: len(p.Start), start: p.Start, shared: p.Memory(),
		measures: []measure{{"psnr", function{evaluate: psnr, text: "psnr"}}},
	}, nil
}

// A function is an objective at one dimension that needs no memory of its own.
type function struct {
	evaluate func(x, grad []float64) float64
	text     string
	cost     float64
}

func (f function) Check(int) error                    { return nil }
func (f function) Cost(int) float64                   { return f.cost }
func (f function) Memory(int) int64                   { return 0 }
func (f function) String() string                     { return f.text }
func (f function) newEvaluator(int) evaluator         { return f }
func (f function) prepare(context.Context)            {}
func (f function) Evaluate(x, grad []float64) float64 { return f.evaluate(x, grad) }
