package sweep

import (
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/task/tunable"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// A gridReader reads settings and their axes.
type gridReader struct {
	reader
	// choices holds what has been read of the settings, which many methods share.
	choices map[settingAt][]choice
	// parameters is nil unless the file is read for tuning. It holds each list or range of numbers.
	parameters map[settingAt]tunable.Parameter
}

// A grid holds the settings that the sweep, or one entry of methods, gives.
type grid struct {
	// given goes by the settings' keys, with stop and params laid flat.
	given  yamldoc.Fields
	params []string
	// used marks the keys that apply to some method.
	used map[string]bool
}

func (r *gridReader) grid(given yamldoc.Fields) grid {
	g := grid{given: maps.Clone(given), used: map[string]bool{}}
	if stop := given["stop"]; stop != nil {
		maps.Copy(g.given, r.Fields(stop, "stop", stopKeys))
	}
	if params := given["params"]; params != nil {
		pairs := r.Pairs(params, "params")
		r.Within(params, float64(len(pairs)), maxParams, "params")
		for _, p := range pairs {
			name := r.Name(p.Key, "the name of a param")
			g.params = append(g.params, name)
			g.given[setting.ParamPrefix+name] = p.Value
		}
	}
	// A value is checked even if no method will use it.
	for _, s := range setting.All(g.params...) {
		if node := g.given[s.Key]; node != nil {
			r.choicesOf(s, node)
		}
	}
	return g
}

// spelling returns the key under which the grid gives a setting. A param may be spelt
// in another case, unless the solver, whose params are given, has that spelling too.
func (g grid) spelling(key string, params []string) string {
	for _, name := range g.params {
		if g.given[key] == nil && strings.EqualFold(setting.ParamPrefix+name, key) && !slices.Contains(params, name) {
			key = setting.ParamPrefix + name
		}
	}
	return key
}

// checkUsed points out settings that have no effect. An unused param is an
// error, since a misspelt name would leave the method's default in force.
func (r *gridReader) checkUsed(g grid, subject string, params []string) {
	for _, s := range setting.All(g.params...) {
		node := g.given[s.Key]
		if node == nil || g.used[s.Key] {
			continue
		}
		if name, isParam := strings.CutPrefix(s.Key, setting.ParamPrefix); isParam {
			hint := names.Hint(name, params)
			switch {
			case slices.Contains(gridKeys, yamldoc.KeyIdentity(name)):
				hint = "; it is a key of its own, so write it outside params"
			case hint == "" && len(params) > 0:
				hint = "; the params are " + shortList(distinct(params))
			}
			r.Fail(node, "%s the param %s%s", subject, yamldoc.Quote(name), hint)
		}
		r.Warn(node, "%s %s, so it has no effect", subject, s.Key)
	}
}

type settingAt struct {
	key  string
	node *yaml.Node
}

func (r *gridReader) choicesOf(s setting.Setting, node *yaml.Node) []choice {
	at := settingAt{s.Key, node}
	if r.choices[at] == nil {
		r.choices[at] = r.readChoices(s, node)
	}
	return r.choices[at]
}
