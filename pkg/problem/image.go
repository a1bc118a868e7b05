package problem

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"strconv"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/source/restore"
)

// An imageSource restores an image after noise has been added to it.
type imageSource Definition

func (imageSource) key() string     { return "restore" }
func (d imageSource) files() []File { return []File{d.Restore} }

func (d imageSource) identity() string { return fmt.Sprint("restore ", d.Restore.Hash, d.settings()) }

func (d imageSource) settings() restore.Settings {
	return restore.Settings{Noise: d.Noise, Alpha: cmp.Or(d.Alpha, restore.DefaultAlpha), Window: cmp.Or(d.Window, restore.DefaultWindow)}
}

func (imageSource) verify(context.Context, *Problem, []int) []error { return nil }

func (d imageSource) describe() source.Description {
	settings := []source.Setting{{Name: "noise", Value: d.Noise}}
	alpha, more := strconv.Itoa(restore.DefaultAlpha), ""
	if d.Alpha != 0 {
		settings = append(settings, source.Setting{Name: "alpha", Value: d.Alpha})
		alpha, more = `\alpha`, fmt.Sprintf(", α = %g", d.Alpha)
	}
	if d.Window != 0 {
		settings = append(settings, source.Setting{Name: "window", Value: float64(d.Window)})
		more += fmt.Sprintf(", windows up to %d × %[1]d", d.Window)
	}
	return source.Description{
		Title: fmt.Sprintf("%s with %.6g%% noise%s", source.BaseName(d.Restore.Name), 100*d.Noise, more),
		Start: "median filter",
		Account: source.Account{
			Summary:  "The image problems remove salt-and-pepper noise in two phases",
			Citation: "Chan, Ho and Nikolova, IEEE Trans. Image Process. 14 (2005)",
			Details: `An adaptive median filter marks the noisy pixels and gives the start. These pixels are the unknowns, and $f$ is the sum of $\sqrt{t^2 + ` + alpha + `}$ ` +
				`over the differences $t$ of all pairs of neighbouring pixels with at least one unknown, on a scale from 0 to 255.`,
		},
		Remark:   fmt.Sprintf("restore an image with the share %g of noisy pixels%s", d.Noise, more),
		Measures: []string{"psnr", "ssim"},
		Settings: settings,
	}
}

func (d imageSource) check() error {
	switch s := d.settings(); {
	case len(d.Params) > 0:
		return fieldError("params", "an image to restore has no params")
	case !(s.Noise > 0 && s.Noise < 1):
		return fieldError("noise", "the share of noisy pixels must lie between 0 and 1; write 70% as 0.7")
	case !(s.Alpha > 0 && isFinite(s.Alpha)):
		return fieldError("alpha", "α must be a positive number")
	case s.Window < 3 || s.Window > restore.MaxWindow || s.Window%2 == 0:
		return fieldError("window", fmt.Sprintf("the width of the largest window must be an odd number from 3 to %d, not %d", restore.MaxWindow, s.Window))
	}
	return nil
}

func (d imageSource) compile(contents Contents, _ formula.Scope) (model, error) {
	if err := d.check(); err != nil {
		return model{}, err
	}
	content, err := contents.read(d.Restore)
	if err != nil {
		return model{}, fieldError("restore", err.Error())
	}
	original, err := restore.Decode(content)
	if err != nil {
		return model{}, fieldError("restore", d.Restore.Name+": "+err.Error())
	}
	settings := d.settings()
	p, err := restore.New(original.Gray, settings)
	if err != nil {
		return model{}, fieldError("restore", d.Restore.Name+": "+err.Error())
	}
	// Another version of Go may decode a JPEG file to other pixels, so they count too.
	text := fmt.Sprintf("restore %s pixels %x noise %x", d.Restore.Hash, sha256.Sum256(original.Pix), d.Noise)
	if settings.Alpha != restore.DefaultAlpha || settings.Window != restore.DefaultWindow {
		text += fmt.Sprintf(" alpha %x window %d", settings.Alpha, settings.Window)
	}
	psnr := function{evaluate: func(x, _ []float64) float64 { return p.PSNR(x) }}
	ssim := function{evaluate: func(x, _ []float64) float64 { return p.SSIM(x) }, memory: p.SSIMMemory()}
	const nanosecondsPerTerm = 4
	m := model{
		objective: function{evaluate: p.Evaluate, text: text, cost: float64(nanosecondsPerTerm * p.Terms())},
		dimension: len(p.Start), start: p.Start, image: p,
		shared: p.Memory(), scratch: max(original.Scratch, p.Scratch()),
		measures: []measure{{name: "psnr", objective: psnr, identity: "psnr"}, {name: "ssim", objective: ssim}},
	}
	if original.Warning != "" {
		m.warnings = []error{fieldError("restore", d.Restore.Name+": "+original.Warning)}
	}
	return m, nil
}

// A function is an objective at one dimension that keeps nothing between evaluations.
type function struct {
	infallible
	evaluate func(x, grad []float64) float64
	text     string
	cost     float64
	memory   int64
}

func (f function) Check(int) error                    { return nil }
func (f function) Cost(int) float64                   { return f.cost }
func (f function) Memory(int) int64                   { return f.memory }
func (f function) String() string                     { return f.text }
func (f function) newEvaluator(int) evaluator         { return f }
func (f function) prepare(context.Context)            {}
func (f function) Evaluate(x, grad []float64) float64 { return f.evaluate(x, grad) }
