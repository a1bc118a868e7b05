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

// Settings choose one of the problems of an image.
type Settings struct {
	// Noise is the share of the pixels that become black or white.
	Noise float64
	// Alpha is α, which smooths |t|.
	Alpha float64
	// Window is the width of the filter's largest window. It is odd.
	Window int
}

const (
	// DefaultAlpha suits levels from 0 to 255.
	DefaultAlpha = 100
	// DefaultWindow is enough for 90% noise.
	DefaultWindow = 39
	// MaxWindow bounds the filter's work on an area that is all black or white.
	MaxWindow = 99
)

// A Problem is the restoration of one noisy image. It is never changed, and is safe
// for concurrent use.
type Problem struct {
	Original, Noisy *image.Gray
	// Start holds the levels that the filter gives to the unknown pixels, row by row.
	Start []float64

	alpha float64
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

// New adds noise to an image, and marks the unknown pixels. The image must come from
// [Decode] or [image.NewGray].
func New(original *image.Gray, settings Settings) (*Problem, error) {
	p := &Problem{Original: original, Noisy: addNoise(original, settings.Noise), alpha: settings.Alpha}
	filtered := adaptiveMedian(p.Noisy, settings.Window)
	const known = -1
	unknownAt, unknowns := make([]int32, len(filtered.Pix)), int32(0)
	for k, level := range filtered.Pix {
		unknownAt[k] = known
		if level != p.Noisy.Pix[k] {
			unknownAt[k] = unknowns
			unknowns++
		}
	}
	if unknowns == 0 {
		return nil, errors.New("the filter finds no noisy pixel, so there is nothing to restore; use more noise or a larger image")
	}
	// The lists get their exact sizes, since growing them would need several times their memory.
	p.pixels, p.Start = make([]int32, unknowns), make([]float64, unknowns)
	for k, i := range unknownAt {
		if i != known {
			p.pixels[i], p.Start[i] = int32(k), float64(filtered.Pix[k])
		}
	}
	var pairsByUnknowns [3]int
	forNeighbours(original, func(a, b int) { pairsByUnknowns[2+min(unknownAt[a], 0)+min(unknownAt[b], 0)]++ })
	p.border, p.inner = make([]borderPair, 0, pairsByUnknowns[1]), make([]innerPair, 0, pairsByUnknowns[2])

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
	forNeighbours(original, addPair)
	return p, nil
}

// forNeighbours visits each pair of horizontal or vertical neighbours.
func forNeighbours(picture *image.Gray, visit func(a, b int)) {
	width := picture.Stride
	for k := range picture.Pix {
		if (k+1)%width != 0 {
			visit(k, k+1)
		}
		if k+width < len(picture.Pix) {
			visit(k, k+width)
		}
	}
}

// Scratch returns the bytes that [New] needed besides the problem.
func (p *Problem) Scratch() int64 { return 5 * int64(len(p.Noisy.Pix)) }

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
		f += addInner(pairs, p.alpha, x, grad)
	}
	for pairs := range slices.Chunk(p.border, block) {
		f += addBorder(pairs, p.alpha, x, grad)
	}
	return f
}

func addInner(pairs []innerPair, alpha float64, x, grad []float64) (sum float64) {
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

func addBorder(pairs []borderPair, alpha float64, x, grad []float64) (sum float64) {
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

// levels returns a function that gives the level of one pixel after the other, with x for the unknown ones.
func (p *Problem) levels(x []float64) func() float64 {
	k, next := -1, 0
	return func() float64 {
		k++
		if next < len(p.pixels) && int(p.pixels[next]) == k {
			next++
			return x[next-1]
		}
		return float64(p.Noisy.Pix[k])
	}
}

// PSNR returns the peak signal-to-noise ratio in decibels, 10·log₁₀(255²/MSE), of
// the whole image with the levels x. It does not round them.
func (p *Problem) PSNR(x []float64) float64 {
	squares, levels := 0.0, p.levels(x)
	for _, original := range p.Original.Pix {
		difference := levels() - float64(original)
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
