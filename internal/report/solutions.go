package report

import (
	"context"
	"fmt"
	"image"
	"image/png"
	"io"
	"slices"

	"github.com/cgsweep/cgsweep/internal/report/figure"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/source/restore"
)

// A Solution is where one solver ended.
type Solution struct {
	Label string
	X     []float64
	// Path holds all iterates of a problem with two variables.
	Path []figure.Point
}

// A Scene is the problem that some solutions belong to. At most one field is set.
type Scene struct {
	// F is the objective of a problem with two variables.
	F           func(x, y float64) float64
	Restoration *restore.Problem
}

const (
	pathFigure   = "path"
	imagesFigure = "images"
	noisyFile    = "images-noisy.png"
)

func restoredFile(solver int) string { return fmt.Sprintf("images-restored-%d.png", solver+1) }

// SaveSolutions draws the paths of the iterates on a contour plot, or the original,
// noisy and restored images, if the scene has them. There are at most
// [figure.Styles] solutions.
func SaveSolutions(ctx context.Context, dir string, options Options, scene Scene, solutions []Solution) error {
	switch {
	case scene.F != nil:
		return saveAll(ctx, dir, pathFiles(scene.F, solutions, options))
	case scene.Restoration != nil:
		for k := len(solutions); k < figure.Styles; k++ {
			if err := remove(dir, restoredFile(k)); err != nil { // it would be that of another run
				return err
			}
		}
		return saveAll(ctx, dir, imageFiles(scene.Restoration, solutions, options))
	}
	return nil
}

func pathFiles(f func(x, y float64) float64, solutions []Solution, options Options) []file {
	var paths []figure.Series
	for style, s := range solutions {
		paths = append(paths, figure.Series{Key: s.Label, Label: TypesetLabel(options, s.Label), Style: style, Points: s.Path})
	}
	data := chartData(figure.Chart{Series: paths}, "x1", "x2")
	return illustration{name: pathFigure, figure: figure.Paths(f, paths, options.FigureSize.Width), data: data}.files("")
}

func imageFiles(p *restore.Problem, solutions []Solution, options Options) []file {
	pictures := []figure.Picture{{Image: p.Original, Label: "Original"}}
	var rows [][]table.Cell
	add := func(key, label string, x []float64) image.Image {
		shown, psnr := p.Image(x), p.PSNR(x)
		pictures = append(pictures, figure.Picture{Image: shown, Label: label, Note: fmt.Sprintf("PSNR %.2f dB", psnr)})
		rows = append(rows, []table.Cell{table.Text(key), table.Float(psnr, table.Exact)})
		return shown
	}
	files := []file{imageFile(noisyFile, add("Noisy", "Noisy", p.NoisyLevels()))}
	add("Median filter", "Median filter", p.Start)
	for k, s := range solutions {
		const restored = "Restored by "
		files = append(files, imageFile(restoredFile(k), add(restored+s.Label, restored+TypesetLabel(options, s.Label), s.X)))
	}
	data := table.Table{Columns: dataColumns("image", "psnr"), Rows: slices.Values(rows)}
	return append(files, illustration{name: imagesFigure, figure: figure.Pictures(pictures, options.FigureSize.Width), data: data}.files("")...)
}

func imageFile(name string, picture image.Image) file {
	return file{name, func(w io.Writer) error { return png.Encode(w, picture) }}
}
