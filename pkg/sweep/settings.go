package sweep

import (
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A choice is one value of a setting.
type choice struct {
	at    *yaml.Node
	apply func(*solver.Settings)
	// formulas holds the nodes of its formulas, by the names that their errors have.
	formulas fields
}

// settingKeys returns the keys of the settings that stand under stop, or of the others.
func settingKeys(inStop bool) (keys []string) {
	for _, s := range setting.All() {
		if s.InStop() == inStop {
			keys = append(keys, s.Key)
		}
		if s.Key == "c" && !inStop {
			keys = append(keys, "params")
		}
	}
	return keys
}

// readChoices reads the values that the file gives for a setting.
func (r *reader) readChoices(s setting.Setting, node *yaml.Node) []choice {
	switch s.Kind {
	case setting.Number, setting.Fraction, setting.Count:
		return r.numberChoices(s, node)
	case setting.Name, setting.Rule, setting.Search, setting.Test:
		return r.textChoices(s, node)
	case setting.Carries:
		return r.carryChoices(node)
	}
	if node.Kind != yaml.ScalarNode {
		r.fail(node, "%s takes one value, because it cannot be an axis; to compare two values, give each its own entry of methods", s.Key)
	}
	var apply func(setting.Field)
	switch s.Kind {
	case setting.Tolerance:
		v := r.number(node, s.Key)
		apply = func(f setting.Field) { *f.Number = v }
	case setting.Norm:
		v := r.norm(node, s.Key)
		apply = func(f setting.Field) { *f.Text = string(v) }
	case setting.Budget:
		v := r.count(node, s.Key, 0, min(1e15, math.MaxInt))
		apply = func(f setting.Field) { *f.Whole = v }
	default:
		v := r.duration(node, s.Key)
		apply = func(f setting.Field) { *f.Time = v }
	}
	return []choice{{at: node, apply: func(settings *solver.Settings) { apply(s.Field(settings)) }}}
}

func (r *reader) numberChoices(s setting.Setting, node *yaml.Node) (choices []choice) {
	name, isParam := strings.CutPrefix(s.Key, setting.ParamPrefix)
	kind := realNumbers
	if s.Kind == setting.Count {
		kind = wholeNumbers
	}
	for _, v := range r.values(node, name, kind) {
		apply := func(settings *solver.Settings) { *s.Field(settings).Number = v.number }
		switch {
		case isParam:
			apply = func(settings *solver.Settings) { settings.Params[name] = v.number }
		case s.Kind == setting.Count:
			count := r.whole(v, name, 1, math.MaxInt32)
			apply = func(settings *solver.Settings) { *s.Field(settings).Whole = count }
		case s.Kind == setting.Fraction && !(v.number > 0 && v.number < 1):
			r.fail(v.at, "%s must lie between 0 and 1, not %s", name, formatNumber(v.number))
		}
		choices = append(choices, choice{at: v.at, apply: apply})
	}
	return choices
}

// textChoices reads names, formulas and definitions of line searches.
func (r *reader) textChoices(s setting.Setting, node *yaml.Node) (choices []choice) {
	items := r.list(node, s.Key)
	r.within(node, float64(len(items)), maxEntries, "values of "+s.Key)
	var seen []string
	for _, item := range items {
		c := r.textChoice(s, item)
		var settings solver.Settings
		c.apply(&settings)
		label := s.ValueIn(&settings).Label()
		switch first := slices.Index(seen, label); {
		case first < 0:
			seen, choices = append(seen, label), append(choices, c)
		case item.Kind == yaml.MappingNode || choices[first].at.Kind == yaml.MappingNode:
			r.fail(item, "%s lists two searches with the name %s; give each its own name", s.Key, quote(label))
		default:
			r.warn(item, "%s lists %s twice; it is used only once", s.Key, label)
		}
	}
	return choices
}

func (r *reader) textChoice(s setting.Setting, item *yaml.Node) choice {
	if s.Kind == setting.Search && item.Kind == yaml.MappingNode {
		return r.newSearch(item, s)
	}
	apply, err := s.Choose(r.formula(item, s.Key))
	if err != nil {
		r.fail(item, "%s %v", s.Key, err)
	}
	field := s.Key
	if s.InStop() {
		field = "stop." + field
	}
	return choice{item, apply, fields{field: item}}
}

func (r *reader) norm(node *yaml.Node, key string) solver.Norm {
	// Not by names.Key, which would take -inf and -2 as well.
	text := r.scalar(node, key)
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "inf", ".inf", "infinity", "∞":
		return solver.NormInf
	case "2", "2.0":
		return solver.Norm2
	}
	r.fail(node, "%s must be inf or 2, not %s", key, quote(text))
	return ""
}

func oneOf(r *reader, node *yaml.Node, key string, allowed []string) string {
	text := r.scalar(node, key)
	k := slices.IndexFunc(allowed, func(option string) bool { return names.Key(option) == names.Key(text) })
	if k < 0 {
		r.fail(node, "%s must be one of %s, not %s%s", key, strings.Join(allowed, ", "), quote(text), names.Hint(text, allowed))
	}
	return allowed[k]
}
