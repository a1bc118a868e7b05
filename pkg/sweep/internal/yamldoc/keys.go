package yamldoc

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

// A KeyHint returns the end of the message about a key that is not among the known ones.
type KeyHint func(key string, known []string) string

// Fields maps the known keys of a mapping, in their proper spelling, to their values.
type Fields map[string]*yaml.Node

// GreekKeys spells out the Greek letters that may stand for keys.
var GreekKeys = strings.NewReplacer("σ", "sigma", "δ", "delta", "β", "beta", "θ", "theta", "γ", "gamma", "ρ", "rho")

// KeyIdentity returns a text that is equal for all spellings of a key.
func KeyIdentity(key string) string { return GreekKeys.Replace(names.Key(key)) }

// Fields reads a mapping whose keys, in any case and punctuation, are among known.
func (d *Document) Fields(node *yaml.Node, what string, known []string) Fields {
	found := Fields{}
	for _, p := range d.PairsBy(node, what, KeyIdentity) {
		id := KeyIdentity(p.Key.Value)
		i := slices.IndexFunc(known, func(key string) bool { return names.Key(key) == id })
		if i < 0 {
			d.Fail(p.Key, "unknown key %s in %s%s", Quote(p.Key.Value), what, d.keyHint(p.Key.Value, known))
		}
		found[known[i]] = p.Value
	}
	return found
}
