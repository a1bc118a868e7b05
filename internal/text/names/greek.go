package names

import "strings"

var greekLetters = strings.NewReplacer(
	"α", "alpha", "β", "beta", "γ", "gamma", "δ", "delta", "ε", "epsilon", "ϵ", "epsilon", "ζ", "zeta", "η", "eta",
	"θ", "theta", "ϑ", "theta", "ι", "iota", "κ", "kappa", "λ", "lambda", "μ", "mu", "µ", "mu", "ν", "nu", "ξ", "xi",
	"π", "pi", "ρ", "rho", "ϱ", "rho", "σ", "sigma", "ς", "sigma", "τ", "tau", "υ", "upsilon", "φ", "phi", "ϕ", "phi",
	"χ", "chi", "ψ", "psi", "ω", "omega",
)

// SpellGreek writes out the lower-case Greek letters in a name: "λ1" gives "lambda1".
func SpellGreek(name string) string { return greekLetters.Replace(name) }

// IsGreek reports whether name is one Greek letter, or the English name of one.
func IsGreek(name string) bool {
	spelled := SpellGreek(strings.ToLower(name))
	for letter := 'α'; letter <= 'ω'; letter++ {
		if spelled == SpellGreek(string(letter)) {
			return true
		}
	}
	return false
}
