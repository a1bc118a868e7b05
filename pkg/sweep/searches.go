package sweep

import (
	"maps"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

var searchKeys = []string{"name", "search", "decrease", "curvature", "where", "carry", "requires", "sigma", "delta", "params", "title", "citation", "note"}

// newSearch reads the definition of a line search.
func (r *reader) newSearch(node *yaml.Node, s setting.Setting) choice {
	given := r.fields(node, "a new line search", searchKeys)
	if given["name"] == nil || given["decrease"] == nil {
		r.fail(node, "a new line search needs a name and a decrease test; for a built-in one, write only its name, as in line_search: ywl")
	}
	search := solver.Search{
		Name:      r.name(given["name"], "name"),
		Title:     r.name(given["title"], "title"),
		Search:    r.procedure(given),
		Decrease:  r.formula(given["decrease"], "decrease"),
		Curvature: r.formula(given["curvature"], "curvature"),
		Requires:  r.formula(given["requires"], "requires"),
		Where:     r.where(given["where"]),
		Sigma:     r.searchDefault(given["sigma"], "sigma"),
		Delta:     r.searchDefault(given["delta"], "delta"),
		Params:    r.searchParams(given["params"]),
		Citation:  r.prose(given["citation"], "citation"),
		Note:      r.prose(given["note"], "note"),
	}
	if slices.Contains(solver.LineSearches(), solver.LineSearch(search.Name)) {
		r.warn(given["name"], "%s is also a built-in line search, so readers of the results may confuse the two; consider another name", search.Name)
	}

	formulas := fields{}
	for _, key := range []string{"decrease", "curvature", "requires"} {
		formulas[s.Key+"."+key] = given[key]
	}
	if where := given["where"]; where != nil {
		for _, p := range r.pairs(where, "where") {
			formulas[s.Key+".where."+p.key.Value] = p.value
		}
	}
	if carry := given["carry"]; carry != nil {
		search.Carry = map[string]solver.Carry{}
		for _, p := range r.pairs(carry, "carry") {
			search.Carry[p.key.Value] = r.carry(p.key, p.value, s.Key+".carry.", formulas)
		}
	}
	return choice{node, search.Apply, formulas}
}

// procedure reads how a search chooses its trials. Its tests tell that, if the key is absent.
func (r *reader) procedure(given fields) solver.LineSearch {
	node := given["search"]
	if node == nil && given["curvature"] == nil {
		return solver.Backtracking
	} else if node == nil {
		return solver.Bisection
	}
	return solver.LineSearch(oneOf(r, node, "search", []string{string(solver.Bisection), string(solver.Backtracking)}))
}

func (r *reader) searchDefault(node *yaml.Node, key string) float64 {
	if node == nil {
		return 0
	}
	v := r.searchNumber(node, key)
	if !(v > 0 && v < 1) {
		r.fail(node, "%s must lie between 0 and 1, not %s", key, formatNumber(v))
	}
	return v
}

func (r *reader) searchParams(node *yaml.Node) map[string]float64 {
	if node == nil {
		return nil
	}
	pairs, params := r.pairs(node, "params"), map[string]float64{}
	r.within(node, float64(len(pairs)), maxParams, "params")
	for _, p := range pairs {
		params[r.name(p.key, "the name of a param")] = r.searchNumber(p.value, p.key.Value)
	}
	return params
}

func (r *reader) searchNumber(node *yaml.Node, key string) float64 {
	if node.Kind != yaml.ScalarNode {
		r.fail(node, "inside a line search, %s is a default and takes one value; to make it an axis, write it beside line_search", key)
	}
	return r.number(node, key)
}

// carry reads one carried number, and adds the nodes of its formulas to formulas.
func (r *reader) carry(name, node *yaml.Node, prefix string, formulas fields) solver.Carry {
	given := r.fields(node, "the carry "+quote(name.Value), []string{"start", "next"})
	if len(given) < 2 {
		r.fail(node, "the carry %s needs both start and next, as in {start: f, next: min(best, f)}", quote(name.Value))
	}
	field := prefix + name.Value
	formulas[field], formulas[field+".start"], formulas[field+".next"] = name, given["start"], given["next"]
	return solver.Carry{Start: r.formula(given["start"], "start"), Next: r.formula(given["next"], "next")}
}

// carryChoices reads a mapping of carried numbers, or a list of such mappings.
func (r *reader) carryChoices(node *yaml.Node) (choices []choice) {
	for _, item := range r.list(node, "carry") {
		carries, formulas := map[string]solver.Carry{}, fields{"carry": item}
		for _, p := range r.pairs(item, "carry") {
			if p.value.Kind == yaml.SequenceNode {
				r.fail(p.value, "the carry %s takes one start and one next; to compare several, make carry itself a list of mappings", quote(p.key.Value))
			}
			carries[p.key.Value] = r.carry(p.key, p.value, "carry.", formulas)
		}
		choices = append(choices, choice{item, func(s *solver.Settings) {
			merged := map[string]solver.Carry{}
			maps.Copy(merged, s.Carry)
			maps.Copy(merged, carries)
			s.Carry = merged
		}, formulas})
	}
	return choices
}
