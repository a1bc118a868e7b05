package sweep

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/task/tunable"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// numbers reads the values of a setting. In a tuning it returns only the lowest and the
// highest, so that the methods are checked at the corners of their ranges.
func (r *gridReader) numbers(s setting.Setting, node *yaml.Node) []yamldoc.Value {
	p := tunable.Parameter{Key: s.Key, IsWhole: s.Kind == setting.Count}
	kind := yamldoc.RealNumbers
	if p.IsWhole {
		kind = yamldoc.WholeNumbers
	}
	if r.parameters == nil {
		if yamldoc.IsOpenRange(node) {
			r.Fail(node, "a range needs from, to, and either step or factor, as in {from: 10, to: 50, step: 10}; "+
				"without a step it is for `coordinator tune`, which searches for the best value of %s", p.Name())
		}
		return r.Values(node, p.Name(), kind)
	}
	ends, isLog := r.OpenRange(node, p.Name(), kind)
	if ends == nil {
		values := r.Values(node, p.Name(), kind)
		slices.SortFunc(values, func(a, b yamldoc.Value) int { return cmp.Compare(a.Number, b.Number) })
		for _, v := range values {
			p.Numbers = append(p.Numbers, v.Number)
			if p.IsWhole {
				r.Whole(v, p.Name(), 1, math.MaxInt32)
			}
		}
		ends = slices.Compact([]yamldoc.Value{values[0], values[len(values)-1]})
	}
	p.From, p.To, p.IsLog = ends[0].Number, ends[len(ends)-1].Number, isLog
	r.parameters[settingAt{s.Key, node}] = p
	return ends
}

// isOpen reports whether a node gives a setting more than one value.
func (r *gridReader) isOpen(s setting.Setting, node *yaml.Node) bool {
	return node != nil && len(r.choicesOf(s, node)) > 1
}

// tunedMethods finds what each entry of methods leaves open.
func (r *methodReader) tunedMethods(t *Tuning, top yamldoc.Fields, methods []methodEntry) {
	shared := r.grid(top)
	setups := r.setups(top["setups"], shared)
	t.Setups, t.shared = len(setups), r.fixedPart(top)
	for _, s := range setups {
		r.refuseOpen(s.own, "a setup is a condition under which values are tuned, so it takes one value of %s", func(setting.Setting) bool { return true })
		if s.own.given != nil {
			t.setups = append(t.setups, r.fixedPart(r.Fields(s.at, "a setup", setupKeys)))
		} else {
			t.setups = append(t.setups, fixedPart{})
		}
		t.setups[len(t.setups)-1].at = s.at
	}
	const inStop = "%s cannot be tuned, because the loosest test would win; give one value, or a setup for each"
	r.refuseOpen(shared, inStop, setting.Setting.InStop)

	labels := labelSet{}
	for underSetups := range slices.Chunk(methods, len(setups)) {
		m := &underSetups[0]
		if first := labels[m.label]; first != nil {
			r.Fail(m.at, "%s is also on line %d; each entry is tuned by itself, so give this one a label", yamldoc.Quote(m.label), first.Line)
		}
		labels[m.label] = m.at
		r.refuseOpen(m.pinned, inStop, setting.Setting.InStop)
		method, entry := r.tunedMethod(underSetups, shared)
		r.Within(m.at, float64(len(method.Parameters)), maxTuned, "settings to tune in one method")
		t.Methods, t.entries = append(t.Methods, method), append(t.entries, entry)
	}
	if !slices.ContainsFunc(t.Methods, func(m tunable.Method) bool { return m.Parameters != nil }) {
		r.Fail(top["methods"], "there is nothing to tune; give a setting that a method uses a list, or a range such as sigma: {from: 0.01, to: 0.9, scale: log}")
	}
}

func (r *gridReader) refuseOpen(g grid, message string, among func(setting.Setting) bool) {
	for _, s := range setting.All(g.params...) {
		if among(s) && r.isOpen(s, g.given[s.Key]) {
			r.Fail(g.given[s.Key], message, s.Key)
		}
	}
}

// tunedMethod looks at one entry under each setup. The grid is that of the top of the file.
func (r *methodReader) tunedMethod(underSetups []methodEntry, top grid) (tunable.Method, entryTemplate) {
	first := &underSetups[0]
	method, entry := tunable.Method{Label: first.label}, entryTemplate{fixedPart: r.fixedPart(first.fields)}
	var params []string
	for _, m := range underSetups {
		for _, v := range m.variants {
			params = distinct(append(params, v.params...))
		}
	}
	for _, s := range setting.All(slices.Sorted(slices.Values(params))...) {
		node, example := r.openNode(underSetups, top, s)
		if node == nil {
			continue
		}
		p, isNumber := r.parameters[settingAt{s.Key, node}]
		var choices []*yaml.Node
		if isNumber {
			p.Default, p.HasDefault = defaultNumber(first, example, s)
			if !p.HasDefault {
				p.Default = p.At(0.5)
			}
		} else {
			p, choices = r.namesParameter(first, s, node)
		}
		method.Parameters, entry.choices = append(method.Parameters, p), append(entry.choices, choices)
	}
	for _, m := range underSetups {
		for _, v := range m.variants {
			method.Variants = append(method.Variants, tunableVariant(v))
		}
	}
	return method, entry
}

func tunableVariant(v variant) tunable.Variant {
	described := tunable.Variant{Fixed: map[string]float64{}}
	for _, s := range setting.All(v.params...) {
		if s.AppliesTo(v.traits) {
			described.Keys = append(described.Keys, s.Key)
		}
	}
	for _, p := range v.picks {
		if slices.Contains(described.Keys, p.key) {
			described.Fixed[p.key] = float64(p.index)
		}
	}
	return described
}

// openNode returns the values of a setting that are open for a method, if any, and the
// settings of a variant to which it applies.
func (r *methodReader) openNode(underSetups []methodEntry, top grid, s setting.Setting) (open *yaml.Node, example solver.Settings) {
	var fixedBy *methodEntry
	for k, m := range underSetups {
		for _, v := range m.variants {
			node := cmp.Or(m.pinned.given[m.pinned.spelling(s.Key, v.params)], m.shared.given[m.shared.spelling(s.Key, v.params)])
			switch {
			case !s.AppliesTo(v.traits):
			case !r.isOpen(s, node):
				fixedBy = &underSetups[k]
			case open == nil:
				open, example = node, v.settings
			}
		}
	}
	if open != nil && fixedBy != nil && slices.Contains(slices.Collect(maps.Values(top.given)), open) {
		r.Fail(open, "%s is tuned here, but the setup %s gives it a value; give one value here, or move these values into the entry of %s, where they hold under every setup",
			s.Key, fixedBy.setup, fixedBy.label)
	}
	return open, example
}

// defaultNumber returns the value that a setting has if the file gives none.
func defaultNumber(m *methodEntry, settings solver.Settings, s setting.Setting) (value float64, ok bool) {
	name, isParam := strings.CutPrefix(s.Key, setting.ParamPrefix)
	if isParam {
		value, ok = m.base.Settings.Params[name]
		if !ok && settings.Search != nil {
			value, ok = settings.Search.Params[name]
		}
		return value, ok
	}
	settings = settings.WithDefaults()
	if field := s.Field(&settings); field.Whole != nil {
		return float64(*field.Whole), true
	}
	return *s.Field(&settings).Number, s.Key != "c" || m.hasC
}

// namesParameter describes a list of names or formulas, and returns its items.
func (r *methodReader) namesParameter(m *methodEntry, s setting.Setting, node *yaml.Node) (p tunable.Parameter, items []*yaml.Node) {
	p.Key = s.Key
	defaults := m.base.Settings.WithDefaults()
	for k, c := range r.choicesOf(s, node) {
		var settings solver.Settings
		c.apply(&settings)
		p.Names, items = append(p.Names, s.ValueIn(&settings).Label()), append(items, c.at)
		if p.Names[k] == s.ValueIn(&defaults).Label() {
			p.Default, p.HasDefault = float64(k), true
		}
	}
	return p, items
}

// fixedPart leaves out the settings that have several values.
func (r *gridReader) fixedPart(given yamldoc.Fields) fixedPart {
	part := fixedPart{fields: maps.Clone(given), params: r.byName(given["params"])}
	delete(part.fields, "params")
	for _, s := range setting.All() {
		if r.isOpen(s, given[s.Key]) {
			delete(part.fields, s.Key)
		}
	}
	maps.DeleteFunc(part.params, func(name string, node *yaml.Node) bool {
		return r.isOpen(setting.Setting{Key: setting.ParamPrefix + name}, node)
	})
	return part
}
