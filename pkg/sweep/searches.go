package sweep

import (
	"maps"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

var searchKeys = []string{"name", "search", "decrease", "curvature", "next", "where", "carry", "requires", "sigma", "delta", "params", "title", "citation", "note"}

// newSearch reads the definition of a line search.
func (r *gridReader) newSearch(node *yaml.Node, s setting.Setting) choice {
	given := r.Fields(node, "a new line search", searchKeys)
	if given["name"] == nil || given["decrease"] == nil {
		r.Fail(node, "a new line search needs a name and a decrease test; for a built-in one, write only its name, as in line_search: ywl")
	}
	search := solver.Search{
		Name:      r.Name(given["name"], "name"),
		Title:     r.Name(given["title"], "title"),
		Search:    r.procedure(given),
		Decrease:  r.Formula(given["decrease"], "decrease"),
		Curvature: r.Formula(given["curvature"], "curvature"),
		Next:      r.Formula(given["next"], "next"),
		Requires:  r.Formula(given["requires"], "requires"),
		Where:     r.where(given["where"]),
		Sigma:     r.searchDefault(given["sigma"], "sigma"),
		Delta:     r.searchDefault(given["delta"], "delta"),
		Params:    r.searchParams(given["params"]),
		Citation:  r.Prose(given["citation"], "citation"),
		Note:      r.Prose(given["note"], "note"),
	}
	if slices.Contains(solver.LineSearches(), solver.LineSearch(search.Name)) {
		r.Warn(given["name"], "%s is also a built-in line search, so readers of the results may confuse the two; consider another name", search.Name)
	}

	formulas := yamldoc.Fields{}
	for _, key := range []string{"decrease", "curvature", "next", "requires"} {
		formulas[s.Key+"."+key] = given[key]
	}
	if where := given["where"]; where != nil {
		for _, p := range r.Pairs(where, "where") {
			formulas[s.Key+".where."+p.Key.Value] = p.Value
		}
	}
	if carry := given["carry"]; carry != nil {
		search.Carry = map[string]solver.Carry{}
		for _, p := range r.Pairs(carry, "carry") {
			search.Carry[p.Key.Value] = r.carry(p.Key, p.Value, s.Key+".carry.", formulas)
		}
	}
	return choice{node, search.Apply, formulas}
}

// procedure reads how a search chooses its trials. Its tests tell that, if the key is absent.
func (r *gridReader) procedure(given yamldoc.Fields) solver.LineSearch {
	node := given["search"]
	if node == nil && given["curvature"] == nil {
		return solver.Backtracking
	} else if node == nil {
		return solver.Bisection
	}
	return solver.LineSearch(r.OneOf(node, "search", []string{string(solver.Bisection), string(solver.Backtracking)}))
}

func (r *gridReader) searchDefault(node *yaml.Node, key string) float64 {
	if node == nil {
		return 0
	}
	v := r.searchNumber(node, key)
	if !(v > 0 && v < 1) {
		r.Fail(node, "%s must lie between 0 and 1, not %s", key, setting.FormatNumber(v))
	}
	return v
}

func (r *gridReader) searchParams(node *yaml.Node) map[string]float64 {
	if node == nil {
		return nil
	}
	pairs, params := r.Pairs(node, "params"), map[string]float64{}
	r.Within(node, float64(len(pairs)), maxParams, "params")
	for _, p := range pairs {
		params[r.Name(p.Key, "the name of a param")] = r.searchNumber(p.Value, p.Key.Value)
	}
	return params
}

func (r *gridReader) searchNumber(node *yaml.Node, key string) float64 {
	if node.Kind != yaml.ScalarNode {
		r.Fail(node, "inside a line search, %s is a default and takes one value; to make it an axis, write it beside line_search", key)
	}
	return r.Number(node, key)
}

// carry reads one carried number, and adds the nodes of its formulas to formulas.
func (r *gridReader) carry(name, node *yaml.Node, prefix string, formulas yamldoc.Fields) solver.Carry {
	given := r.Fields(node, "the carry "+yamldoc.Quote(name.Value), []string{"start", "next"})
	if len(given) < 2 {
		r.Fail(node, "the carry %s needs both start and next, as in {start: f, next: min(best, f)}", yamldoc.Quote(name.Value))
	}
	field := prefix + name.Value
	formulas[field], formulas[field+".start"], formulas[field+".next"] = name, given["start"], given["next"]
	return solver.Carry{Start: r.Formula(given["start"], "start"), Next: r.Formula(given["next"], "next")}
}

// carryChoices reads a mapping of carried numbers, or a list of such mappings.
func (r *gridReader) carryChoices(node *yaml.Node) (choices []choice) {
	for _, item := range r.List(node, "carry") {
		carries, formulas := map[string]solver.Carry{}, yamldoc.Fields{"carry": item}
		for _, p := range r.Pairs(item, "carry") {
			if p.Value.Kind == yaml.SequenceNode {
				r.Fail(p.Value, "the carry %s takes one start and one next; to compare several, make carry itself a list of mappings", yamldoc.Quote(p.Key.Value))
			}
			carries[p.Key.Value] = r.carry(p.Key, p.Value, "carry.", formulas)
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
