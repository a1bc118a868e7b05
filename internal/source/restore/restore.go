// Package restore states the removal of salt-and-pepper noise from an image as a
// problem of minimisation, in two phases (Chan, Ho and Nikolova 2005; Cai, Chan and
// Morini 2007). First an adaptive median filter marks the noisy pixels. Their levels
// are then the unknowns of
//
//	f = Σ √(t² + α),
//
// where t is the difference between two neighbouring pixels, of which at least one is unknown.
package restore

import (
	"errors"
	"image"
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// alpha smooths |t|. It suits levels from 0 to 255.
const alpha = 100

// A Problem is the restoration of one noisy image. It is never changed, and is safe
// for concurrent use.
type Problem struct {
	Original, Noisy *image.Gray
	// Start holds the levels that the filter gives to the unknown pixels, row by row.
	Start []float64

	// pixels[i] is the position in the image of unknown i.
	pixels []int32
	// The terms of f have either two unknown pixels or one.
	inner  []innerPair
	border []borderPair
}

type innerPair struct{ first, second int32 }

type borderPair struct {
	unknown int32
	known   float32
}

// New adds noise to the given share of an image's pixels, and marks the unknown
// ones. The image must come from [Decode] or [image.NewGray].
func New(original *image.Gray, noise float64) (*Problem, error) {
	p := &Problem{Original: original, Noisy: addNoise(original, noise)}
	filtered := adaptiveMedian(p.Noisy)
	const known = -1
	unknownAt := make([]int32, len(filtered.Pix))
	for k, level := range filtered.Pix {
		unknownAt[k] = known
		if level != p.Noisy.Pix[k] {
			unknownAt[k] = int32(len(p.pixels))
			p.pixels, p.Start = append(p.pixels, int32(k)), append(p.Start, float64(level))
		}
	}
	if len(p.pixels) == 0 {
		return nil, errors.New("the filter finds no noisy pixel, so there is nothing to restore; use more noise or a larger image")
	}

	addPair := func(a, b int) {
		switch i, j := unknownAt[a], unknownAt[b]; {
		case i != known && j != known:
			p.inner = append(p.inner, innerPair{i, j})
		case i != known:
			p.border = append(p.border, borderPair{i, float32(p.Noisy.Pix[b])})
		case j != known:
			p.border = append(p.border, borderPair{j, float32(p.Noisy.Pix[a])})
		}
	}
	width := original.Stride
	for k := range unknownAt {
		if (k+1)%width != 0 {
			addPair(k, k+1)
		}
		if k+width < len(unknownAt) {
			addPair(k, k+width)
		}
	}
	return p, nil
}

// Terms returns the number of terms of f.
func (p *Problem) Terms() int { return len(p.inner) + len(p.border) }

// Memory returns the bytes that the problem holds.
func (p *Problem) Memory() int64 { return int64(2*len(p.Noisy.Pix) + 12*len(p.pixels) + 8*p.Terms()) }

// block is how many terms are added before their sum goes into f. One long sum
// would have more rounding error than a line search can bear.
const block = 512

// Evaluate returns f(x) and, unless grad is nil, stores the gradient there.
func (p *Problem) Evaluate(x, grad []float64) (f float64) {
	clear(grad)
	for pairs := range slices.Chunk(p.inner, block) {
		f += addInner(pairs, x, grad)
	}
	for pairs := range slices.Chunk(p.border, block) {
		f += addBorder(pairs, x, grad)
	}
	return f
}

func addInner(pairs []innerPair, x, grad []float64) (sum float64) {
	for _, pair := range pairs {
		t := x[pair.first] - x[pair.second]
		root := math.Sqrt(float64(t*t) + alpha)
		sum += root
		if grad != nil {
			slope := t / root
			grad[pair.first] += slope
			grad[pair.second] -= slope
		}
	}
	return sum
}

func addBorder(pairs []borderPair, x, grad []float64) (sum float64) {
	for _, pair := range pairs {
		t := x[pair.unknown] - float64(pair.known)
		root := math.Sqrt(float64(t*t) + alpha)
		sum += root
		if grad != nil {
			grad[pair.unknown] += t / root
		}
	}
	return sum
}

// PSNR returns the peak signal-to-noise ratio in decibels, 10·log₁₀(255²/MSE), of
// the whole image with the levels x. It does not round them.
func (p *Problem) PSNR(x []float64) float64 {
	squares, next := 0.0, 0
	for k, original := range p.Original.Pix {
		level := float64(p.Noisy.Pix[k])
		if next < len(p.pixels) && int(p.pixels[next]) == k {
			level, next = x[next], next+1
		}
		difference := level - float64(original)
		squares += float64(difference * difference)
	}
	meanSquare := squares / float64(len(p.Original.Pix))
	return 10 / math.Ln10 * vec.Log.Apply(white*white/meanSquare, 0, 0)
}

// Image returns the image with the levels x, rounded to whole numbers from 0 to 255.
func (p *Problem) Image(x []float64) *image.Gray {
	restored := clone(p.Noisy)
	for i, k := range p.pixels {
		if !math.IsNaN(x[i]) {
			restored.Pix[k] = uint8(math.Round(min(max(x[i], black), white)))
		}
	}
	return restored
}

// NoisyLevels returns the x that stands for the noisy image.
func (p *Problem) NoisyLevels() []float64 {
	x := make([]float64, len(p.pixels))
	for i, k := range p.pixels {
		x[i] = float64(p.Noisy.Pix[k])
	}
	return x
}
