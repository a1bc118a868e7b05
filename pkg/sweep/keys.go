package sweep

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

// The keys of each kind of mapping.
var (
	// gridKeys may stand at the top of the file and in an entry of methods.
	gridKeys  = append(settingKeys(false), "stop")
	stopKeys  = settingKeys(true)
	rangeKeys = []string{"from", "to", "step", "factor"}
	sweepKeys = slices.Concat([]string{"name", "description", "methods", "problems", "dimensions", "starts"}, gridKeys, []string{"report", "$schema"})

	newMethodKeys = []string{"beta", "theta", "gamma", "direction", "where", "title", "aliases", "citation", "note"}
	methodKeys    = slices.Concat([]string{"method", "name", "label"}, gridKeys, newMethodKeys)

	newProblemKeys = []string{"f", "data", "where", "solution", "multiple_of", "min_dimension", "unbounded", "title", "aliases", "note"}
	problemKeys    = slices.Concat([]string{"problem", "name", "label", "dimensions", "start", "starts", "measures", "restore", "noise", "sif", "params"}, newProblemKeys)
)

// fields maps the known keys of a mapping, in their proper spelling, to their values.
type fields map[string]*yaml.Node

var greekKeys = strings.NewReplacer("σ", "sigma", "δ", "delta", "β", "beta", "θ", "theta", "γ", "gamma", "ρ", "rho")

func keyIdentity(key string) string { return greekKeys.Replace(names.Key(key)) }

// fields reads a mapping whose keys, in any case and punctuation, are among known.
func (r *reader) fields(node *yaml.Node, what string, known []string) fields {
	found := fields{}
	for _, p := range r.pairsBy(node, what, keyIdentity) {
		id := keyIdentity(p.key.Value)
		i := slices.IndexFunc(known, func(key string) bool { return names.Key(key) == id })
		if i < 0 {
			r.fail(p.key, "unknown key %s in %s%s", quote(p.key.Value), what, keyHint(p.key.Value, known))
		}
		found[known[i]] = p.value
	}
	return found
}
