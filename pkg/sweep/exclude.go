package sweep

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/source/sif"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

const excludeKey = "exclude"

// withoutExclusions returns the entries that add problems, and the names that the others exclude.
func (r *problemReader) withoutExclusions(entries []entry) (adding []entry, excluded []*yaml.Node) {
	for _, e := range entries {
		switch list := e.fields[excludeKey]; {
		case list == nil:
			adding = append(adding, e)
		case len(e.fields) > 1:
			r.Fail(list, "exclude must be an entry of its own, as in problems: [andrei, {exclude: [raydan-1]}]")
		default:
			excluded = append(excluded, r.List(list, excludeKey)...)
		}
	}
	if adding == nil {
		r.Fail(entries[0].at, "there is nothing to exclude from; list problems or a set too, as in problems: [andrei, {exclude: [raydan-1]}]")
	}
	return adding, excluded
}

// exclude takes problems out. They have their labels by now, so that excluding one
// never changes the label of another.
func (r *problemReader) exclude(problems []*problemEntry, excluded []*yaml.Node) []*problemEntry {
	isExcluded := map[*problemEntry]bool{}
	for _, node := range excluded {
		for _, p := range r.problemsCalled(node, problems) {
			isExcluded[p] = true
			r.leftOut[reportspec.Excluded] = append(r.leftOut[reportspec.Excluded], p.Label)
		}
	}
	if excluded != nil && len(isExcluded) == len(problems) {
		r.Fail(excluded[0], "nothing is left to run, because every problem is excluded")
	}
	return slices.DeleteFunc(problems, func(p *problemEntry) bool { return isExcluded[p] })
}

// omissions returns what was left out, or nil. An entry can name a file that the set cutest leaves out.
func (r *problemReader) omissions() reportspec.Omissions {
	isRead := map[string]bool{}
	for name := range r.files.byName {
		isRead[sif.ProblemName(name)] = true
	}
	all := reportspec.Omissions{}
	for reason, problems := range r.leftOut {
		problems = slices.DeleteFunc(distinct(problems), func(name string) bool { return reason != reportspec.Excluded && isRead[name] })
		if len(problems) > 0 {
			all[reason] = problems
		}
	}
	if len(all) == 0 {
		return nil
	}
	return all
}

// problemsCalled finds problems by their whole label, or else by their name, or else as
// the members of a set.
func (r *problemReader) problemsCalled(node *yaml.Node, problems []*problemEntry) []*problemEntry {
	name := r.Scalar(node, "an entry of exclude")
	hasName := func(p *problemEntry) bool {
		own := append([]string{label.Parse(p.Label).Name, p.Label, p.Spec.Name}, p.Spec.Aliases...)
		return slices.ContainsFunc(own, func(other string) bool { return names.Key(other) == names.Key(name) })
	}
	builtIn, isSet := problem.Set(name)
	if d, err := problem.Lookup(name); err == nil && !isSet {
		builtIn = []problem.Definition{d}
	}
	isMember := func(p *problemEntry) bool {
		return sif.IsSetName(name) && strings.HasPrefix(p.Spec.SIF.Name, sifFolder) ||
			slices.ContainsFunc(builtIn, func(d problem.Definition) bool { return d.Name == p.Spec.Name && d.F == p.Spec.F })
	}
	for _, matches := range []func(*problemEntry) bool{func(p *problemEntry) bool { return p.Label == name }, hasName, isMember} {
		found := slices.DeleteFunc(slices.Clone(problems), func(p *problemEntry) bool { return !matches(p) })
		if len(found) > 0 {
			return found
		}
	}
	if builtIn == nil && !sif.IsSetName(name) {
		var labels []string
		for _, p := range problems {
			labels = append(labels, p.Label)
		}
		r.Fail(node, "%s is no problem of this sweep, so it cannot be excluded%s", yamldoc.Quote(name), names.Hint(name, labels))
	}
	r.Warn(node, "this sweep has no problem of %s, so excluding it has no effect", name)
	return nil
}
