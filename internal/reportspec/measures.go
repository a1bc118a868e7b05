package reportspec

import (
	"maps"
	"slices"

	"github.com/cgsweep/cgsweep/pkg/problem"
)

// The measures of a restored image.
const (
	PSNR = "psnr"
	SSIM = "ssim"
)

// MeasuresOf returns the names of a problem's measures, without reading its files.
func MeasuresOf(d problem.Definition) []string {
	measures := slices.Sorted(maps.Keys(d.Measures))
	return append(measures, d.Describe().Measures...)
}
