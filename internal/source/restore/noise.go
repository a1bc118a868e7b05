package restore

import (
	"image"
	"math/rand/v2"
	"slices"
)

const black, white = 0, 255

// noiseSeed is fixed, so that an image and a share of noise always give the same problem.
const noiseSeed = 2005

func clone(source *image.Gray) *image.Gray {
	return &image.Gray{Pix: slices.Clone(source.Pix), Stride: source.Stride, Rect: source.Rect}
}

// addNoise turns each pixel black or white, each with the probability share/2.
func addNoise(original *image.Gray, share float64) *image.Gray {
	noisy := clone(original)
	// PCG's output is fixed; the conversions of package rand are not promised to be.
	random := rand.NewPCG(noiseSeed, 0)
	for k := range noisy.Pix {
		if bits := random.Uint64(); float64(bits>>11)*0x1p-53 < share {
			noisy.Pix[k] = white * uint8(bits&1)
		}
	}
	return noisy
}

// adaptiveMedian replaces each black or white pixel by the median of the smallest
// square around it in which the median lies strictly between the minimum and the
// maximum, or else in the widest square. Other pixels cannot be salt-and-pepper noise, and stay as they are.
func adaptiveMedian(noisy *image.Gray, widest int) *image.Gray {
	filtered := clone(noisy)
	for k, level := range noisy.Pix {
		if level != black && level != white {
			continue
		}
		x, y := k%noisy.Stride, k/noisy.Stride
		w := window{image: noisy, least: white}
		w.add(x, x, y, y)
		for r := 1; 2*r+1 <= widest; r++ {
			w.add(x-r, x+r, y-r, y-r)
			w.add(x-r, x+r, y+r, y+r)
			w.add(x-r, x-r, y-r+1, y+r-1)
			w.add(x+r, x+r, y-r+1, y+r-1)
			if w.medianIsInside() {
				break
			}
		}
		filtered.Pix[k] = w.median()
	}
	return filtered
}

// A window counts the levels of the pixels that have been added to it.
type window struct {
	image       *image.Gray
	counts      [256]uint16
	size        uint16
	least, most uint8
}

// add adds the pixels of a rectangle, as far as they lie inside the image.
func (w *window) add(left, right, top, bottom int) {
	left, right = max(left, 0), min(right, w.image.Rect.Dx()-1)
	if left > right {
		return
	}
	for y := max(top, 0); y <= min(bottom, w.image.Rect.Dy()-1); y++ {
		for _, level := range w.image.Pix[y*w.image.Stride:][left : right+1] {
			w.counts[level]++
			w.least, w.most = min(w.least, level), max(w.most, level)
		}
		w.size += uint16(right + 1 - left)
	}
}

// below counts the pixels before the median in sorted order. Of two middle pixels,
// the darker one is the median.
func (w *window) below() uint16 { return (w.size - 1) / 2 }

func (w *window) medianIsInside() bool {
	return w.counts[w.least] <= w.below() && w.size-w.counts[w.most] > w.below()
}

func (w *window) median() uint8 {
	level := w.least
	for seen := w.counts[level]; seen <= w.below(); seen += w.counts[level] {
		level++
	}
	return level
}
