package sweep

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/source/restore"
	"github.com/cgsweep/cgsweep/internal/source/sif"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// ownProblems holds the entries that define a problem by a formula, by the keys of
// their names and aliases.
type ownProblems map[string][]entry

func (r *problemReader) ownProblems(entries []entry) ownProblems {
	own := ownProblems{}
	for _, e := range entries {
		if e.fields["name"] == nil || e.fields["f"] == nil && e.fields["program"] == nil {
			continue
		}
		for _, name := range append(r.aliases(e.fields["aliases"]), r.Name(e.fields["name"], "name")) {
			key := names.Key(name)
			if !slices.ContainsFunc(own[key], func(other entry) bool { return other.at == e.at }) {
				own[key] = append(own[key], e)
			}
		}
	}
	return own
}

// definitions returns the problems that an entry names or defines. If it names a
// problem of the same file, origin is the entry that defines that problem.
func (r *problemReader) definitions(e entry, own ownProblems) (definitions []problem.Definition, origin entry) {
	if source, found := r.sourceOf(e); found {
		return source.read(r, e), origin
	}
	node := r.catalogueName(e, "problem", newProblemKeys)
	if node == nil {
		return r.withParams(r.newProblems(e), e.fields["params"]), origin
	}
	name := r.oneName(node, "problem")
	if origin, ok := r.findOwn(own, node, name); ok {
		return r.withParams(r.newProblems(origin), origin.fields["params"], e.fields["params"]), origin
	}
	if params := e.fields["params"]; params != nil {
		r.Fail(params, "a built-in problem has no params; in an entry of problems, params belongs to a SIF file, as in {sif: ARWHEAD, params: {N: 1000}}, or to a formula of your own")
	}
	if sif.IsSetName(name) {
		return r.sifSet(node), origin
	}
	if set, ok := problem.Set(name); ok {
		return set, origin
	}
	definition, err := problem.Lookup(name)
	if err != nil {
		if restore.IsImageName(name) {
			r.Fail(node, "to restore an image, write {restore: %s, noise: 0.5}", name)
		}
		if hint := names.Hint(name, own.names()); hint != "" {
			r.Fail(node, "unknown problem %q%s", name, hint)
		}
		r.failIfSIF(node, name)
		r.failLookup(e, node, "f", err)
	}
	return []problem.Definition{definition}, origin
}

func (own ownProblems) names() (all []string) {
	for _, key := range slices.Sorted(maps.Keys(own)) {
		all = append(all, own[key][0].fields["name"].Value)
	}
	return all
}

// findOwn returns the entry of this file that name refers to, if there is one.
func (r *problemReader) findOwn(own ownProblems, at *yaml.Node, name string) (entry, bool) {
	found := own[names.Key(name)]
	_, isAndreiName := andreiNames()[names.Key(name)]
	switch {
	case len(found) == 0:
		return entry{}, false
	case isAndreiName:
		r.Warn(at, "%s means the built-in problem here; to refer to the problem on line %d, give that one another name", name, found[0].at.Line)
		return entry{}, false
	case len(found) > 1:
		r.Fail(at, "%s is defined on line %d and on line %d; give the two problems different names", name, found[0].at.Line, found[1].at.Line)
	}
	return found[0], true
}

// andreiNames maps the keys of the names in Andrei's collection to the problems' own
// names. Sweep files rely on them meaning the built-in problems. All other built-in
// names give way to a problem of the file, so that adding one changes no sweep.
var andreiNames = sync.OnceValue(func() map[string]string {
	byKey := map[string]string{names.Key("andrei"): "", names.Key("andrei-all"): ""}
	all, _ := problem.Set("andrei-all")
	for _, d := range all {
		for _, name := range append([]string{d.Name, d.Title}, d.Aliases...) {
			byKey[names.Key(name)] = d.Name
		}
	}
	return byKey
})

// newProblems reads an entry with a formula.
func (r *problemReader) newProblems(e entry) []problem.Definition {
	r.checkCapitalF(e)
	d := problem.Definition{
		Name:     r.Name(e.fields["name"], "name"),
		Title:    r.Name(e.fields["title"], "title"),
		Note:     r.Prose(e.fields["note"], "note"),
		F:        r.Formula(e.fields["f"], "f"),
		Where:    r.where(e.fields["where"]),
		Start:    r.point(e.fields["start"], "start"),
		Solution: r.point(e.fields["solution"], "solution"),
		Measures: r.measures(e.fields["measures"]),
	}
	d.Program = r.program(e)
	if d.Name == "" {
		d.Name = programName(d.Program[0])
	}
	if e.fields["start"] == nil {
		r.Fail(e.at, "the new problem %s needs a start: a number, a list that repeats, or a formula in i and n", yamldoc.Quote(d.Name))
	}
	if r.hasDimensionFormula(e) {
		d.Dimension = e.fields["dimensions"].Value
	}
	if node := e.fields["multiple_of"]; node != nil {
		d.MultipleOf = r.Count(node, "multiple_of", 1, problem.MaxDimension)
	}
	if node := e.fields["min_dimension"]; node != nil {
		d.MinDimension = r.Count(node, "min_dimension", 1, problem.MaxDimension)
	}
	if node := e.fields["unbounded"]; node != nil {
		d.Unbounded = r.OneOf(node, "unbounded", []string{"true", "false"}) == "true"
	}
	d.Aliases = r.aliases(e.fields["aliases"])
	if andreiNames()[names.Key(d.Name)] == d.Name {
		r.warnShadow(e, "problem", d.Name)
	}
	return r.withData(d, e.fields["data"])
}

// hasDimensionFormula reports whether the entry computes its dimension from its data or params.
func (r *problemReader) hasDimensionFormula(e entry) bool {
	node := e.fields["dimensions"]
	hasNumbers := e.fields["data"] != nil || cmp.Or(e.fields["f"], e.fields["program"]) != nil && e.fields["params"] != nil
	return hasNumbers && node != nil && node.Kind == yaml.ScalarNode && !yamldoc.IsNumber(r.Spelling(node, "dimensions"))
}

// point reads a start or a solution, if there is one.
func (r *problemReader) point(node *yaml.Node, key string) (p problem.Point) {
	if node == nil {
		return p
	}
	if node.Kind != yaml.SequenceNode && !yamldoc.IsNumber(r.Spelling(node, key)) {
		return problem.Point{Formula: node.Value}
	}
	r.Within(node, float64(len(node.Content)), maxPointLength, "elements in "+key)
	for _, item := range r.NumberList(node, key, yamldoc.RealNumbers) {
		p.Cycle = append(p.Cycle, r.Number(item, "an element of "+key))
	}
	return p
}
