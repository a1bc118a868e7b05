package restore

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// These are the constants of Wang, Bovik, Sheikh and Simoncelli, "Image quality assessment:
// from error visibility to structural similarity", IEEE Trans. Image Process. 13 (2004).
const (
	ssimWindow = 11
	ssimSigma  = 1.5
	ssimC1     = (0.01 * white) * (0.01 * white)
	ssimC2     = (0.03 * white) * (0.03 * white)
)

// moments are weighted sums of the original's level a, and of the restored level b.
type moments struct{ a, b, aa, bb, ab float64 }

func (m *moments) add(weight float64, other *moments) {
	m.a += float64(weight * other.a)
	m.b += float64(weight * other.b)
	m.aa += float64(weight * other.aa)
	m.bb += float64(weight * other.bb)
	m.ab += float64(weight * other.ab)
}

// similarity is (2μaμb + C₁)(2σab + C₂) / ((μa² + μb² + C₁)(σa² + σb² + C₂)).
func (m *moments) similarity() float64 {
	product, squares := float64(m.a*m.b), float64(m.a*m.a)+float64(m.b*m.b)
	numerator := (float64(2*product) + ssimC1) * (float64(2*(m.ab-product)) + ssimC2)
	return numerator / ((squares + ssimC1) * (m.aa + m.bb - squares + ssimC2))
}

func gaussianWeights() (weights [ssimWindow]float64) {
	sum := 0.0
	for k := range weights {
		distance := k - ssimWindow/2
		weights[k] = vec.Exp.Apply(float64(-distance*distance)/(2*ssimSigma*ssimSigma), 0, 0)
		sum += weights[k]
	}
	for k := range weights {
		weights[k] /= sum
	}
	return weights
}

// SSIM returns the mean structural similarity of the original and the image with the levels
// x, which it does not round. The mean is over all Gaussian windows of 11 × 11 pixels that
// lie inside the image, so it is NaN for a smaller image.
func (p *Problem) SSIM(x []float64) float64 {
	width, height := p.Original.Rect.Dx(), p.Original.Rect.Dy()
	if min(width, height) < ssimWindow {
		return math.NaN()
	}
	weights, across := gaussianWeights(), width-ssimWindow+1
	// recent holds the last 11 rows, each smoothed from left to right.
	row, recent := make([]moments, width), make([]moments, ssimWindow*across)
	levels, sum := p.levels(x), 0.0
	for y := range height {
		for k, level := range p.Original.Pix[y*width:][:width] {
			a, b := float64(level), levels()
			row[k] = moments{a, b, a * a, b * b, a * b}
		}
		smoothed := recent[y%ssimWindow*across:][:across]
		clear(smoothed)
		for k := range smoothed {
			for j, weight := range weights {
				smoothed[k].add(weight, &row[k+j])
			}
		}
		if y < ssimWindow-1 {
			continue
		}
		for k := range across {
			var window moments
			for j, weight := range weights {
				window.add(weight, &recent[(y+1+j)%ssimWindow*across+k])
			}
			sum += window.similarity()
		}
	}
	return sum / float64(across*(height-ssimWindow+1))
}

// SSIMMemory returns the bytes that [Problem.SSIM] needs.
func (p *Problem) SSIMMemory() int64 {
	const momentsBytes = 40
	if p.Original.Rect.Dy() < ssimWindow {
		return 0
	}
	return (1 + ssimWindow) * momentsBytes * int64(p.Original.Rect.Dx())
}
