package sweep

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// An Axis is a direction of the grid, with the values that occur along it. Not
// every combination need occur: c, for one, varies only in methods that use it.
type Axis struct {
	Name   string
	Values []string
}

// String lists the values, leaving out the middle of a long list.
func (a Axis) String() string { return shortList(a.Values) }

// Axes returns the axes "method", "problem" and "dimension", then "start" if
// there are several, "setup" if there are any, and each setting of which one method
// takes several values under one setup.
func (s *Sweep) Axes() []Axis {
	var methods, problems, starts, setups []string
	for _, one := range s.Solvers {
		methods = append(methods, one.Spec.Method.Name)
		if one.Setup != "" {
			setups = append(setups, one.Setup)
		}
	}
	dimensions := map[int]bool{}
	for _, p := range s.Problems {
		problems = append(problems, p.Label)
		for _, n := range p.Dimensions {
			dimensions[n] = true
		}
		for len(starts) < p.Starts {
			starts = append(starts, strconv.Itoa(len(starts)))
		}
	}
	axes := []Axis{
		{"method", distinct(methods)},
		{"problem", distinct(problems)},
		{"dimension", decimals(slices.Sorted(maps.Keys(dimensions)))},
	}
	if len(starts) > 1 {
		axes = append(axes, Axis{"start", starts})
	}
	if setups != nil {
		axes = append(axes, Axis{label.SetupKey, distinct(setups)})
	}
	return append(axes, s.settingAxes()...)
}

// settingAxes returns the settings that vary within a method. Two methods whose defaults
// differ do not make an axis.
func (s *Sweep) settingAxes() (axes []Axis) {
	values, varies, params := map[string][]string{}, map[string]bool{}, map[string]bool{}
	first := map[[3]string]string{}
	for _, one := range s.Solvers {
		_, traits, _ := solver.Build(one.Spec.Method, one.Spec.Settings) // Parse has checked it
		for _, v := range setting.Applying(one.Spec.Settings, traits) {
			ofMethod := [3]string{one.Spec.Method.Name, one.Setup, v.Key}
			v.Text = cmp.Or(v.Text, "none")
			first[ofMethod] = cmp.Or(first[ofMethod], v.Text)
			values[v.Key], varies[v.Key] = append(values[v.Key], v.Label()), varies[v.Key] || v.Text != first[ofMethod]
		}
		for name := range one.Spec.Settings.Params {
			params[name] = true
		}
	}
	for _, one := range setting.All(slices.Sorted(maps.Keys(params))...) {
		if varies[one.Key] {
			axes = append(axes, Axis{one.Key, distinct(values[one.Key])})
		}
	}
	return axes
}

// distinct drops repeats in place, keeping the order.
func distinct(items []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(items, func(item string) bool {
		repeat := seen[item]
		seen[item] = true
		return repeat
	})
}
