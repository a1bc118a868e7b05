package compare

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/text/label"
)

// readLabel takes apart a label that has just come from a file, the database or the network.
func (s *Solver) readLabel() {
	if s.Parts.Name != "" {
		return
	}
	s.Parts = label.Parse(s.Label)
	for _, key := range labelOnlyKeys {
		if value := s.Parts.Settings.Value(key); value != "" {
			s.Variant[slices.Index(VariantKeys, key)] = value
		}
	}
}

// GroupName returns the solver's label without its settings.
func (s Solver) GroupName() string { return s.Parts.Name + s.SourceSuffix }

// Setup returns the name of the solver's setup, or "".
func (s Solver) Setup() string { return s.Parts.Settings.Value(label.SetupKey) }

// Value returns the value of a setting that the label shows, or else that of σ or c, or else "".
func (s Solver) Value(key string) string {
	switch value := s.Parts.Settings.Value(key); {
	case value == "" && key == "sigma" && !math.IsNaN(s.Sigma):
		return setting.FormatNumber(s.Sigma)
	case value == "" && key == "c" && !math.IsNaN(s.C):
		return setting.FormatNumber(s.C)
	default:
		return value
	}
}

// effective lists what is known of the settings that can change the solver's results.
// The name of its setup is none of them.
func (s Solver) effective() (all label.Settings) {
	add := func(key, value string) {
		if value != "" && key != label.SetupKey && all.Value(key) == "" {
			all = append(all, label.Setting{Key: key, Value: value})
		}
	}
	for _, v := range s.InUse {
		add(strings.TrimPrefix(v.Key, setting.ParamPrefix), v.Label())
	}
	if s.Spec != nil {
		return all
	}
	for _, shown := range s.Parts.Settings {
		add(shown.Key, shown.Value)
	}
	add("sigma", s.Value("sigma"))
	add("c", s.Value("c"))
	for k, key := range VariantKeys {
		add(key, s.Variant[k])
	}
	return all
}

// labelKeys lists the keys that the label of any of the solvers shows.
func (r *Results) labelKeys(solvers []int) (keys []string) {
	for _, s := range solvers {
		for _, shown := range r.Solvers[s].Parts.Settings {
			if !slices.Contains(keys, shown.Key) {
				keys = append(keys, shown.Key)
			}
		}
	}
	return keys
}

var stopKeys = func() (keys []string) {
	for _, s := range setting.All() {
		if s.InStop() {
			keys = append(keys, s.Key)
		}
	}
	return keys
}()

// isAlwaysCondition reports whether a setting is part of the experiment, and never of
// a method. The loosest tolerance, for example, is not a method's best setting.
func isAlwaysCondition(key string) bool {
	return key == label.SetupKey || slices.Contains(stopKeys, key)
}

// asNumbers is nil if a text is not a finite number.
func asNumbers(texts []string) (numbers []float64) {
	for _, text := range texts {
		number, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return nil
		}
		numbers = append(numbers, number)
	}
	return numbers
}
