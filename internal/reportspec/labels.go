package reportspec

import (
	"maps"
	"regexp"
	"slices"

	"github.com/cgsweep/cgsweep/pkg/problem"
)

var firstSetting = regexp.MustCompile(` [\pL\d_.]+=`)

// SplitLabel cuts a label into a name and the settings that a sweep added to it.
// It cuts "hz sigma=0.1 c=2" into "hz" and " sigma=0.1 c=2".
func SplitLabel(label string) (name, settings string) {
	if at := firstSetting.FindStringIndex(label); at != nil {
		return label[:at[0]], label[at[0]:]
	}
	return label, ""
}

// PSNR is the measure of a restored image.
const PSNR = "psnr"

// MeasuresOf returns the names of a problem's measures, without reading its files.
func MeasuresOf(d problem.Definition) []string {
	measures := slices.Sorted(maps.Keys(d.Measures))
	return append(measures, d.Describe().Measures...)
}
