package compare

import (
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A Variant holds the values of the [VariantKeys], in their order. A value is ""
// if it is unknown or does not apply.
type Variant []string

// VariantKeys name the columns of results.csv for the settings that a sweep can
// vary, other than σ and c. All params share one column.
var VariantKeys = func() (keys []string) {
	for _, s := range setting.All("any") {
		if s.Key != "sigma" && s.Key != "c" && (!s.InStop() || s.Kind == setting.Test) {
			keys = append(keys, variantKey(s.Key))
		}
	}
	return append(keys, labelOnlyKeys...)
}()

// labelOnlyKeys have a value in a [Variant] only if the solver's label shows them.
var labelOnlyKeys = []string{label.SetupKey, "tolerance"}

func variantKey(settingKey string) string {
	switch {
	case strings.HasPrefix(settingKey, setting.ParamPrefix):
		return "params"
	case settingKey == "when":
		return "stop_when"
	}
	return settingKey
}

// Setting returns the value of one of the [VariantKeys].
func (s Solver) Setting(key string) string { return s.Variant[slices.Index(VariantKeys, key)] }

// agrees reports whether two variants are equal wherever both have a value. A file
// from an earlier release lacks the newer settings.
func (v Variant) agrees(other Variant) bool {
	return slices.EqualFunc(v, other, func(a, b string) bool { return a == b || a == "" || b == "" })
}

// describe returns a solver of a sweep, with the settings that can change its results.
func describe(stored sweep.Solver) Solver {
	s := Solver{
		Label: printable(stored.Label), Method: printable(stored.Spec.Method.Name),
		Sigma: math.NaN(), C: math.NaN(), Variant: make(Variant, len(VariantKeys)), Spec: &stored.Spec,
	}
	settings := stored.Spec.Settings
	// The sweep was checked before it was stored. If it fails now, its results are shown without settings.
	_, traits, _ := solver.Build(stored.Spec.Method, settings)
	s.InUse = setting.InUse(settings, traits)
	for _, value := range s.InUse {
		text := printable(strings.Join(strings.Fields(value.Text), " "))
		k := slices.Index(VariantKeys, variantKey(value.Key))
		switch name, isParam := strings.CutPrefix(value.Key, setting.ParamPrefix); {
		case value.Key == "sigma":
			s.Sigma = settings.Sigma
		case value.Key == "c":
			s.C = settings.C
		case isParam:
			s.Variant[k] = strings.TrimSpace(s.Variant[k] + " " + name + "=" + text)
		case k >= 0 && !slices.Contains(labelOnlyKeys, value.Key):
			s.Variant[k] = text
		}
	}
	return s
}

// stop is zero for a solver from a file.
func (s Solver) stop() solver.Stop {
	if s.Spec == nil {
		return solver.Stop{}
	}
	return s.Spec.Settings.Stop
}
