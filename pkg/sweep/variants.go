package sweep

import (
	"cmp"
	"errors"
	"iter"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// An axis is a setting with the values that the file gives for it.
type axis struct {
	key     string
	choices []choice
}

// A pick is one value of an axis.
type pick struct {
	key   string
	index int
	choice
}

// combinations yields one pick of each axis, the last axis varying fastest. The slice
// is used again.
func combinations(axes []axis) iter.Seq[[]pick] {
	return func(yield func([]pick) bool) {
		picks := make([]pick, len(axes))
		var choose func(k int) bool
		choose = func(k int) bool {
			if k == len(axes) {
				return yield(picks)
			}
			for index, c := range axes[k].choices {
				picks[k] = pick{axes[k].key, index, c}
				if !choose(k + 1) {
					return false
				}
			}
			return true
		}
		choose(0)
	}
}

func countCombinations(axes []axis) float64 {
	count := 1.0
	for _, a := range axes {
		count *= float64(len(a.choices))
	}
	return count
}

// A variant is a method with one value of each setting that decides which others apply.
// The line search, for example, decides whether σ does.
type variant struct {
	picks    []pick
	settings solver.Settings
	traits   solver.Traits
	// axes are the other settings that the file gives and that apply.
	axes []axis
	// params are those that the formulas use.
	params []string
}

func (v variant) count() float64 { return countCombinations(v.axes) }

func decidesOthers(s setting.Setting) bool {
	return s.Kind == setting.Search || s.Kind == setting.Rule || s.Kind == setting.Test || s.Kind == setting.Carries || s.Key == "preconditioner"
}

// axisOf returns the values of a setting, if the file gives any to this entry.
func (r *methodReader) axisOf(m *methodEntry, s setting.Setting, params []string) (a axis, ok bool) {
	pinned, shared := m.pinned.given[m.pinned.spelling(s.Key, params)], m.shared.given[m.shared.spelling(s.Key, params)]
	if pinned == nil && shared == nil {
		return axis{}, false
	}
	choices := r.choicesOf(s, cmp.Or(pinned, shared))
	if s.Kind == setting.Carries && pinned != nil && shared != nil && shared.Kind == yaml.MappingNode {
		choices = onTopOf(r.choicesOf(s, shared)[0], choices)
	}
	return axis{s.Key, choices}, true
}

// onTopOf combines the sweep's carries with each choice of an entry's, name by name.
func onTopOf(base choice, choices []choice) (combined []choice) {
	for _, c := range choices {
		formulas := maps.Clone(base.formulas)
		maps.Copy(formulas, c.formulas)
		combined = append(combined, choice{c.at, func(s *solver.Settings) { base.apply(s); c.apply(s) }, formulas})
	}
	return combined
}

func (r *methodReader) variants(m *methodEntry) iter.Seq[variant] {
	var deciding []axis
	for _, s := range slices.DeleteFunc(setting.All(), func(s setting.Setting) bool { return !decidesOthers(s) }) {
		// An external solver brings its own search, which must not bring it defaults.
		if a, ok := r.axisOf(m, s, nil); ok && (m.base.Method.Baseline == "" || s.InStop() || s.Kind == setting.Carries) {
			deciding = append(deciding, a)
		}
	}
	r.Within(m.at, countCombinations(deciding), maxSolvers, "solvers (methods times their settings)")
	return func(yield func(variant) bool) {
		for picks := range combinations(deciding) {
			if v, isRepeat := r.variant(m, slices.Clone(picks)); !isRepeat && !yield(v) {
				return
			}
		}
	}
}

// variant finds which settings apply after the picks. It is a repeat if one of the picks
// does not apply and is not the first of its axis.
func (r *methodReader) variant(m *methodEntry, picks []pick) (v variant, isRepeat bool) {
	v = variant{picks: picks, settings: m.base.Settings}
	for _, p := range picks {
		p.apply(&v.settings)
	}
	r.checkSearchParams(m, &v)
	declared := slices.Sorted(maps.Keys(v.settings.Params))
	v.settings.Params = r.offeredParams(m, &v.settings, declared)
	v.traits = r.build(m, v.settings, picks)
	v.dropUnused(m)

	for _, s := range setting.All(v.params...) {
		if !s.AppliesTo(v.traits) {
			isRepeat = isRepeat || slices.ContainsFunc(picks, func(p pick) bool { return p.key == s.Key && p.index > 0 })
			continue
		}
		m.pinned.used[m.pinned.spelling(s.Key, v.params)], m.shared.used[m.shared.spelling(s.Key, v.params)] = true, true
		a, isGiven := r.axisOf(m, s, v.params)
		if s.Key == "c" && !isGiven && !m.hasC {
			r.Fail(m.at, "the method %s uses c, which has no value; give c in this entry or at the top of the file", yamldoc.Quote(m.base.Method.Name))
		}
		if isGiven && !decidesOthers(s) {
			v.axes = append(v.axes, a)
		}
	}
	return v, isRepeat
}

// checkSearchParams refuses a search whose default would silently replace the method's.
func (r *methodReader) checkSearchParams(m *methodEntry, v *variant) {
	if v.settings.Search == nil {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(v.settings.Search.Params)) {
		if _, isShared := m.base.Settings.Params[name]; isShared {
			r.Fail(placeOf(m, v.picks, "line_search"), "the method %s and the line search %s both have a param %s; give that of the search another name",
				yamldoc.Quote(m.base.Method.Name), yamldoc.Quote(v.settings.Search.Name), yamldoc.Quote(name))
		}
	}
}

// offeredParams returns the params that the formulas may use: the declared ones, which
// have defaults, and those of the file. Each that the file gives has its first value.
func (r *methodReader) offeredParams(m *methodEntry, s *solver.Settings, declared []string) map[string]float64 {
	names := slices.Clone(declared)
	if m.isNew || hasFormulas(s) {
		for k, name := range slices.Concat(m.pinned.params, m.shared.params) {
			_, isHidden := m.base.Method.Where[name]
			_, isCarried := s.Carry[name]
			isPinned := k < len(m.pinned.params)
			isDeclared := slices.ContainsFunc(declared, func(other string) bool { return strings.EqualFold(name, other) })
			if isCarried {
				r.Fail(cmp.Or(m.pinned.given[setting.ParamPrefix+name], m.shared.given[setting.ParamPrefix+name]), "%s is both a param and a carry; give one of them another name", yamldoc.Quote(name))
			}
			if (!isHidden || isPinned) && (!isDeclared || m.isNew && !slices.Contains(declared, name)) {
				names = append(names, name)
			}
		}
	}
	offered := solver.Settings{Params: map[string]float64{}}
	maps.Copy(offered.Params, s.Params)
	for _, name := range withoutForeignParams(names, m, s) {
		if a, ok := r.axisOf(m, setting.Setting{Key: setting.ParamPrefix + name}, declared); ok {
			a.choices[0].apply(&offered)
		}
	}
	return offered.Params
}

func hasFormulas(s *solver.Settings) bool {
	return s.Search != nil || len(s.Claims) > 0 || slices.ContainsFunc(setting.All(), func(one setting.Setting) bool {
		return decidesOthers(one) && one.ValueIn(s).IsFormula && one.ValueIn(s).Text != ""
	})
}

// dropUnused removes the params and carries that no formula uses, and a preconditioner without H.
func (v *variant) dropUnused(m *methodEntry) {
	s := &v.settings
	isUnused := func(key string) bool { return !slices.Contains(v.traits.Keys, key) }
	maps.DeleteFunc(s.Params, func(name string, _ float64) bool { return isUnused(setting.ParamPrefix + name) })
	v.params = slices.Sorted(maps.Keys(s.Params))
	if len(s.Params) == 0 {
		s.Params = nil
	}
	s.Carry = maps.Clone(s.Carry)
	maps.DeleteFunc(s.Carry, func(name string, _ solver.Carry) bool { return isUnused("carry." + name) })
	if len(s.Carry) == 0 {
		s.Carry = nil
	}
	if isUnused("preconditioner") {
		s.Preconditioner = m.base.Settings.Preconditioner
	}
}

// build checks a solver, and reports a fault at the value or the character that caused it.
func (r *methodReader) build(m *methodEntry, settings solver.Settings, picks []pick) solver.Traits {
	_, traits, err := solver.Build(m.base.Method, settings)
	subject := "method " + yamldoc.Quote(m.base.Method.Name)
	if fault, ok := errors.AsType[*solver.SettingError](err); ok {
		// Where σ is a default, only δ can be what made σ ≤ δ.
		owner := m.base.Method.Name
		if m.setup != "" {
			owner += " under the setup " + m.setup
		}
		r.Fail(placeOf(m, picks, fault.Key, "delta"), "%v (for method %s)", err, owner)
	}
	if fault, ok := errors.AsType[*formula.Error](err); ok {
		key, _, _ := strings.Cut(fault.Field, ".")
		if node := m.claims.formulas[fault.Field]; node != nil {
			r.failFormula(entry{node, yamldoc.Fields{fault.Field: node}}, subject, err)
		}
		for _, p := range picks {
			if node := p.formulas[fault.Field]; node != nil || p.key == key {
				r.failFormula(entry{p.at, yamldoc.Fields{fault.Field: node}}, subject, err)
			}
		}
	}
	if err != nil {
		r.failFormula(m.entry, subject, err)
	}
	return traits
}

// placeOf returns the value that the file chose for the first of the keys that it gives.
func placeOf(m *methodEntry, picks []pick, keys ...string) *yaml.Node {
	for _, key := range keys {
		if k := slices.IndexFunc(picks, func(p pick) bool { return p.key == key }); k >= 0 {
			return picks[k].at
		}
	}
	return cmp.Or(m.fields[keys[0]], m.at)
}
