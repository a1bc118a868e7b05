package problem

import (
	"context"
	"crypto/sha256"
	"fmt"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/source/restore"
)

// An imageSource restores an image after noise has been added to it.
type imageSource Definition

func (imageSource) key() string        { return "restore" }
func (d imageSource) files() []File    { return []File{d.Restore} }
func (d imageSource) identity() string { return fmt.Sprint("restore ", d.Restore.Hash, " ", d.Noise) }

func (imageSource) verify(context.Context, *Problem, []int) []error { return nil }

func (d imageSource) describe() source.Description {
	return source.Description{
		Title: fmt.Sprintf("%s with %.6g%% noise", source.BaseName(d.Restore.Name), 100*d.Noise),
		Start: "median filter",
		Account: source.Account{
			Summary:  "The image problems remove salt-and-pepper noise in two phases",
			Citation: "Chan, Ho and Nikolova, IEEE Trans. Image Process. 14 (2005)",
			Details: `An adaptive median filter marks the noisy pixels and gives the start. These pixels are the unknowns, and $f$ is the sum of $\sqrt{t^2 + 100}$ ` +
				`over the differences $t$ of all pairs of neighbouring pixels with at least one unknown, on a scale from 0 to 255.`,
		},
		Remark:   fmt.Sprintf("restore an image with the share %g of noisy pixels", d.Noise),
		Measures: []string{"psnr"},
		Settings: []source.Setting{{Name: "noise", Value: d.Noise}},
	}
}

func (d imageSource) compile(contents Contents, _ formula.Scope) (model, error) {
	if len(d.Params) > 0 {
		return model{}, fieldError("params", "an image to restore has no params")
	}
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
		objective: function{evaluate: p.Evaluate, text: text, cost: float64(nanosecondsPerTerm * p.Terms())},
		dimension: len(p.Start), start: p.Start, shared: p.Memory(), image: p,
		measures: []measure{{name: "psnr", objective: function{evaluate: psnr}, identity: "psnr"}},
	}, nil
}

// A function is an objective at one dimension that needs no memory of its own.
type function struct {
	infallible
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
