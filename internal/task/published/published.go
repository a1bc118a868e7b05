// Package published holds the theorems that the papers of the built-in methods state about
// their directions. A sweep checks them with "claims: published".
package published

import (
	"cmp"
	_ "embed"
	"fmt"
	"slices"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A Claim is a test of each direction, with the conditions under which a paper proves it.
type Claim struct {
	Methods    []string
	Name, Test string
	// Search is "wolfe" or "strong-wolfe", or empty if any step will do.
	Search solver.LineSearch
	// SigmaBelowOneIn is m in the condition σ < 1/m, or 0.
	SigmaBelowOneIn float64 `yaml:"sigma_below_one_in"`
	Restart         solver.Restart
}

//go:embed claims.yaml
var text []byte

// All returns every claim. The caller must not change them.
var All = sync.OnceValue(func() (claims []Claim) {
	if err := yaml.Unmarshal(text, &claims); err != nil {
		panic("published: the embedded claims are broken: " + err.Error())
	}
	return claims
})

// Word asks for the published claims, in a sweep file or a flag.
const Word = "published"

// AddTo adds the claims about a built-in method that are proved for its settings. A claim
// that is there already stays. It returns a warning for each that it leaves out.
func AddTo(claims map[string]string, method string, s *solver.Settings) (warnings []string) {
	isKnown := false
	for _, c := range All() {
		if !slices.Contains(c.Methods, method) {
			continue
		}
		isKnown = true
		if c.isProvedFor(s) {
			claims[c.Name] = cmp.Or(claims[c.Name], c.Test)
		} else {
			warnings = append(warnings, fmt.Sprintf("the claim %s of %s is proved only for %s, so it is not checked under other settings", c.Name, method, c.Conditions()))
		}
	}
	if !isKnown {
		return []string{"no published claim is known for " + method}
	}
	return warnings
}

// searchesWith lists the searches whose steps always meet each kind of condition.
var searchesWith = map[solver.LineSearch][]solver.LineSearch{
	solver.StrongWolfe: {solver.StrongWolfe, solver.MoreThuente},
	solver.Wolfe:       {solver.StrongWolfe, solver.MoreThuente, solver.Wolfe, solver.Bisection},
}

// isProvedFor reports whether the settings meet the conditions of the proof.
func (c Claim) isProvedFor(s *solver.Settings) bool {
	if c.Search == "" {
		return true
	}
	return s.Search == nil && slices.Contains(searchesWith[c.Search], s.LineSearch) && s.Acceleration != solver.Andrei &&
		s.Sigma*c.SigmaBelowOneIn < 1 && (c.Restart == "" || c.Restart == s.Restart)
}

// Conditions states the conditions of the proof in words.
func (c Claim) Conditions() string {
	words := map[solver.LineSearch]string{"": "any step", solver.Wolfe: "Wolfe steps", solver.StrongWolfe: "strong Wolfe steps"}[c.Search]
	if c.SigmaBelowOneIn > 0 {
		words += fmt.Sprintf(" with σ < 1/%v", c.SigmaBelowOneIn)
	}
	if c.Restart != "" {
		words += " and restart: " + string(c.Restart)
	}
	return words
}
