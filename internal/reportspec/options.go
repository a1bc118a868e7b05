// Package reportspec holds the choices that shape a report. They come from the
// section report of a sweep file, or from flags. They are checked here, so that a
// mistake is found before anything runs.
package reportspec

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

// Options shape a report. The zero value of a field means its default. The JSON
// form is stored with a sweep.
type Options struct {
	// Baseline is the solver or method that the others are compared with.
	Baseline string `json:"baseline,omitempty"`
	// Metric is the cost behind the verdict: a name, or a formula for [CompileCost].
	Metric string `json:"metric,omitempty"`
	// Ties is the share by which two costs may differ and still be a tie.
	Ties float64 `json:"ties,omitempty"`
	// Seed starts the bootstrap.
	Seed uint64 `json:"seed,omitempty"`
	// Columns are those of each solver in the table of results.
	Columns []string `json:"columns,omitempty"`
	// MaxRatio is where the axis of a performance profile ends.
	MaxRatio   float64 `json:"max_ratio,omitempty"`
	FigureSize Size    `json:"figure_size,omitzero"`
	// AllSettings shows every setting of a grid, and not only each method's best.
	AllSettings bool `json:"all_settings,omitempty"`
	// AllFormulas prints the formulas of built-in methods in the setup, which otherwise cites them.
	AllFormulas bool `json:"all_formulas,omitempty"`
	// CUTEstEdition names the edition of the SIF files.
	CUTEstEdition string `json:"cutest_edition,omitempty"`
	// Tuning says in whole sentences how the parameters of this sweep were chosen.
	Tuning string `json:"tuning,omitempty"`
	// LaTeX maps the labels of solvers or methods to labels written in LaTeX.
	LaTeX map[string]string `json:"latex,omitempty"`
	// LeftOut is no key of the section. It is filled in when the problems are read.
	LeftOut Omissions `json:"left_out,omitempty"`
}

// Omissions lists the problems that a sweep leaves out, by the reason. That is [Excluded],
// [Unusable], or what a SIF file has that the set cutest does not allow, such as "bounds".
type Omissions map[string][]string

// The reasons for an omission that are no property of the problem.
const (
	Excluded = "excluded"
	Unusable = "unusable"
)

// Or fills the fields that are not set from the defaults.
func (o Options) Or(defaults Options) Options {
	o.Baseline, o.Metric = cmp.Or(o.Baseline, defaults.Baseline), cmp.Or(o.Metric, defaults.Metric)
	o.Ties, o.Seed = cmp.Or(o.Ties, defaults.Ties), cmp.Or(o.Seed, defaults.Seed)
	o.MaxRatio, o.FigureSize = cmp.Or(o.MaxRatio, defaults.MaxRatio), cmp.Or(o.FigureSize, defaults.FigureSize)
	o.AllSettings = o.AllSettings || defaults.AllSettings
	o.AllFormulas = o.AllFormulas || defaults.AllFormulas
	o.CUTEstEdition, o.Tuning = cmp.Or(o.CUTEstEdition, defaults.CUTEstEdition), cmp.Or(o.Tuning, defaults.Tuning)
	if o.Columns == nil {
		o.Columns = defaults.Columns
	}
	labels := make(map[string]string)
	maps.Copy(labels, defaults.LaTeX)
	maps.Copy(labels, o.LaTeX)
	o.LaTeX = labels
	return o
}

// CheckMaxRatio returns an error if a profile's axis cannot end at the ratio.
func CheckMaxRatio(ratio float64) error {
	if ratio >= 1.1 && ratio <= 1e15 {
		return nil
	}
	return fmt.Errorf("the largest ratio of a profile must lie between 1.1 and 1e15, not %v", ratio)
}

// ParseTies reads a tolerance such as 0.05 or 5%.
func ParseTies(text string) (float64, error) {
	number, isPercentage := strings.CutSuffix(strings.TrimSpace(text), "%")
	share, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if isPercentage {
		share /= 100
	}
	if err != nil || math.IsNaN(share) || share < 0 || share >= 1 {
		return 0, fmt.Errorf("the tolerance of ties must be at least 0 and below 100%%, such as 5%% or 0.05, not %.40q", text)
	}
	return share, nil
}

// The columns of the table of results that are neither costs nor measures.
const (
	FColumn        = "f"
	GradNormColumn = "grad_norm"
	// CostColumn is the value of a metric that is a formula.
	CostColumn = "cost"
)

// ParseColumn returns the standard name of a column of the table of results.
// The measures are those of the problems.
func ParseColumn(name string, measures []string) (string, error) {
	known := slices.Concat(metricNames(), []string{CostColumn, FColumn, GradNormColumn}, measures)
	if slices.Contains(known, name) {
		return name, nil
	}
	if metric, found := StandardMetric(name); found {
		return metric, nil
	}
	if k := slices.IndexFunc(known, func(column string) bool { return names.Key(column) == names.Key(name) }); k >= 0 {
		return known[k], nil
	}
	return "", fmt.Errorf("unknown column %.40q: the columns are %s%s", name, strings.Join(known, ", "), names.Hint(name, known))
}

// A Size is that of a figure, in points of 1/72 inch. A Height of 0 follows from the width.
type Size struct {
	Width  float64 `json:"width"`
	Height float64 `json:"height,omitempty"`
}

var (
	lengthPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+) *(cm|mm|in|pt|)$`)
	pointsPerUnit = map[string]float64{"cm": 72 / 2.54, "mm": 72 / 25.4, "in": 72, "pt": 1}
	sizeSeparator = regexp.MustCompile(`[x×]|, `)
)

// ParseSize reads a width such as "8.5cm", or a width and a height such as
// "8.5cm x 6cm" or "3.5 x 2.5 in".
func ParseSize(text string) (Size, error) {
	parts := sizeSeparator.Split(strings.ToLower(text), -1)
	var lengths [2]float64
	unit := ""
	for k, part := range slices.Backward(parts) {
		match := lengthPattern.FindStringSubmatch(strings.TrimSpace(part))
		if match != nil {
			unit = cmp.Or(match[2], unit)
		}
		if match == nil || unit == "" || len(parts) > len(lengths) {
			return Size{}, fmt.Errorf("write the size of a figure as a width, such as 8.5cm, or as a width and a height, such as 8.5cm x 6cm, not %.40q; the units are cm, mm, in and pt", text)
		}
		number, _ := strconv.ParseFloat(match[1], 64) // the pattern allows only numbers
		lengths[k] = number * pointsPerUnit[unit]
		if least, cm := [...]float64{6, 4}[k], lengths[k]/pointsPerUnit["cm"]; cm < least-1e-9 || cm > 30+1e-9 {
			return Size{}, fmt.Errorf("the %s of a figure must lie between %gcm and 30cm, not %s%s", [...]string{"width", "height"}[k], least, match[1], unit)
		}
	}
	return Size{lengths[0], lengths[1]}, nil
}
