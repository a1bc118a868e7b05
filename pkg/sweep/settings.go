package sweep

import (
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// A choice is one value of a setting.
type choice struct {
	at    *yaml.Node
	apply func(*solver.Settings)
	// formulas holds the nodes of its formulas, by the names that their errors have.
	formulas yamldoc.Fields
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
func (r *gridReader) readChoices(s setting.Setting, node *yaml.Node) []choice {
	switch s.Kind {
	case setting.Number, setting.Fraction, setting.Count, setting.Tolerance:
		return r.numberChoices(s, node)
	case setting.Name, setting.Rule, setting.Search, setting.Test:
		return r.textChoices(s, node)
	case setting.Carries:
		return r.carryChoices(node)
	}
	if node.Kind != yaml.ScalarNode {
		r.Fail(node, "%s takes one value, because it cannot be an axis; to compare two values, give each its own entry of methods", s.Key)
	}
	var apply func(setting.Field)
	switch s.Kind {
	case setting.Norm:
		v := r.norm(node, s.Key)
		apply = func(f setting.Field) { *f.Text = string(v) }
	case setting.Budget:
		v := r.Count(node, s.Key, 0, min(1e15, math.MaxInt))
		apply = func(f setting.Field) { *f.Whole = v }
	default:
		v := r.Duration(node, s.Key)
		apply = func(f setting.Field) { *f.Time = v }
	}
	return []choice{{at: node, apply: func(settings *solver.Settings) { apply(s.Field(settings)) }}}
}

func (r *gridReader) numberChoices(s setting.Setting, node *yaml.Node) (choices []choice) {
	name, isParam := strings.CutPrefix(s.Key, setting.ParamPrefix)
	for _, v := range r.numbers(s, node) {
		apply := func(settings *solver.Settings) { *s.Field(settings).Number = v.Number }
		switch {
		case isParam:
			apply = func(settings *solver.Settings) { settings.Params[name] = v.Number }
		case s.Kind == setting.Count:
			count := r.Whole(v, name, 1, math.MaxInt32)
			apply = func(settings *solver.Settings) { *s.Field(settings).Whole = count }
		case s.Kind == setting.Fraction && !(v.Number > 0 && v.Number < 1):
			r.Fail(v.At, "%s must lie between 0 and 1, not %s", name, setting.FormatNumber(v.Number))
		}
		choices = append(choices, choice{at: v.At, apply: apply})
	}
	return choices
}

// textChoices reads names, formulas and definitions of line searches.
func (r *gridReader) textChoices(s setting.Setting, node *yaml.Node) (choices []choice) {
	items := r.List(node, s.Key)
	r.Within(node, float64(len(items)), maxEntries, "values of "+s.Key)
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
			r.Fail(item, "%s lists two searches with the name %s; give each its own name", s.Key, yamldoc.Quote(label))
		default:
			r.Warn(item, "%s lists %s twice; it is used only once", s.Key, label)
		}
	}
	return choices
}

func (r *gridReader) textChoice(s setting.Setting, item *yaml.Node) choice {
	if s.Kind == setting.Search && item.Kind == yaml.MappingNode {
		return r.newSearch(item, s)
	}
	apply, err := s.Choose(r.Formula(item, s.Key))
	if err != nil {
		r.Fail(item, "%s %v", s.Key, err)
	}
	field := s.Key
	if s.InStop() {
		field = "stop." + field
	}
	return choice{item, apply, yamldoc.Fields{field: item}}
}

func (r *gridReader) norm(node *yaml.Node, key string) solver.Norm {
	// Not by names.Key, which would take -inf and -2 as well.
	text := r.Scalar(node, key)
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "inf", ".inf", "infinity", "∞":
		return solver.NormInf
	case "2", "2.0":
		return solver.Norm2
	}
	r.Fail(node, "%s must be inf or 2, not %s", key, yamldoc.Quote(text))
	return ""
}
