package resultcolumn

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
)

// ofMachine names the columns that may change when the same task is computed again.
var ofMachine = append([]string{"cpu_seconds", "threads", "error"}, OfPrograms...)

// A Difference is a column or a measure in which two runs differ.
type Difference struct{ Column, Before, After string }

// Differences compares, to the last bit, the columns and measures that depend only on
// the task. A value that only one run has is a difference.
func Differences(before, after *Run) (all []Difference) {
	add := func(column, a, b string) {
		if a != b {
			all = append(all, Difference{column, cmp.Or(a, "empty"), cmp.Or(b, "empty")})
		}
	}
	for k := range All {
		switch c := &All[k]; {
		case c.Kind == Packed || slices.Contains(ofMachine, c.Name):
		case c.Kind == Text:
			add(c.Name, c.Text(before), c.Text(after))
		default:
			add(c.Name, exact(c.Number(before)), exact(c.Number(after)))
		}
	}
	measures := slices.AppendSeq(slices.Collect(maps.Keys(before.Measures)), maps.Keys(after.Measures))
	slices.Sort(measures)
	for _, name := range slices.Compact(measures) {
		add(name, before.exactMeasure(name), after.exactMeasure(name))
	}
	return all
}

func (run *Run) exactMeasure(name string) string {
	value, isGiven := run.Measures[name]
	return exact(value, isGiven)
}

func exact(value float64, isGiven bool) string {
	if !isGiven {
		return ""
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}
