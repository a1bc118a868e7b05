package solver

import (
	"cmp"
	_ "embed"
	"fmt"
	"maps"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

// A Search is a textbook line search whose tests are formulas. In them, f and g belong to
// the trial point, f_prev and g_prev to the line's origin, and alpha is the trial.
type Search struct {
	Name  string `json:"name" yaml:"name"`
	Title string `json:"title,omitempty" yaml:"title,omitempty"`
	// Search says how the trials are chosen: [Bisection] or [Backtracking].
	Search LineSearch `json:"search" yaml:"search"`
	// Decrease and Curvature are the tests. A backtracking search has only the first.
	Decrease  string `json:"decrease" yaml:"decrease"`
	Curvature string `json:"curvature,omitempty" yaml:"curvature,omitempty"`
	// Next, if set, gives the trial after one that was rejected.
	Next string `json:"next,omitempty" yaml:"next,omitempty"`
	// Where and Carry add names that only the search sees.
	Where map[string]string `json:"where,omitempty" yaml:"where,omitempty"`
	Carry map[string]Carry  `json:"carry,omitempty" yaml:"carry,omitempty"`
	// Requires is a test of the constants. [Build] warns if it fails.
	Requires string `json:"requires,omitempty" yaml:"requires,omitempty"`
	// Sigma, Delta and Params are the search's own defaults; zero means that it has none.
	Sigma    float64            `json:"sigma,omitempty" yaml:"sigma,omitempty"`
	Delta    float64            `json:"delta,omitempty" yaml:"delta,omitempty"`
	Params   map[string]float64 `json:"params,omitempty" yaml:"params,omitempty,flow"`
	Citation string             `json:"citation,omitempty" yaml:"citation,omitempty"`
	Note     string             `json:"note,omitempty" yaml:"note,omitempty"`
}

// Apply makes the search that of the settings, and gives them its defaults.
func (s Search) Apply(settings *Settings) {
	settings.LineSearch, settings.Search = LineSearch(s.Name), &s
	settings.Sigma, settings.Delta = cmp.Or(s.Sigma, settings.Sigma), cmp.Or(s.Delta, settings.Delta)
	if len(s.Params) > 0 {
		params := map[string]float64{}
		maps.Copy(params, settings.Params)
		maps.Copy(params, s.Params)
		settings.Params = params
	}
}

func (s *Search) hasParam(name string) (has bool) {
	if s != nil {
		_, has = s.Params[name]
	}
	return has
}

//go:embed searches.yaml
var searchesText []byte

var searches = sync.OnceValue(func() []Search {
	var file struct{ Searches []Search }
	if err := yaml.Unmarshal(searchesText, &file); err != nil {
		panic("solver: the embedded catalogue of searches is broken: " + err.Error())
	}
	return file.Searches
})

// Searches returns the built-in line searches that are written as formulas.
func Searches() (all []Search) {
	for _, s := range searches() {
		s.Where, s.Carry, s.Params = maps.Clone(s.Where), maps.Clone(s.Carry), maps.Clone(s.Params)
		all = append(all, s)
	}
	return all
}

// LookupSearch finds one of [Searches] by name or title, whatever the case, spaces and punctuation.
func LookupSearch(name string) (Search, error) {
	var known []string
	for _, s := range Searches() {
		if key := names.Key(name); key == names.Key(s.Name) || key == names.Key(s.Title) {
			return s, nil
		}
		known = append(known, s.Name)
	}
	return Search{}, fmt.Errorf("unknown line search %q%s", name, names.Hint(name, known))
}
