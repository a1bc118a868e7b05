package sweep

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
	"github.com/cgsweep/cgsweep/internal/text/names"
)

var reportKeys = []string{"baseline", "metric", "ties", "seed", "columns", "max_ratio", "figure_size", "all_settings", "latex"}

// report reads the section report, if there is one. The sweep's solvers and
// problems must have been read.
func (r *reader) report(node *yaml.Node, s *Sweep) (options reportspec.Options) {
	if node == nil {
		return options
	}
	given := r.fields(node, "report", reportKeys)
	for _, key := range reportKeys {
		if given[key] != nil {
			if err := r.reportOption(&options, key, given[key], s); err != nil {
				r.fail(given[key], "%v", err)
			}
		}
	}
	return options
}

func (r *reader) reportOption(o *reportspec.Options, key string, node *yaml.Node, s *Sweep) (err error) {
	switch key {
	case "baseline":
		o.Baseline = r.baseline(node, s.Solvers)
	case "metric":
		o.Metric = r.metric(node)
	case "ties":
		o.Ties, err = reportspec.ParseTies(r.scalar(node, key))
	case "seed":
		o.Seed = uint64(r.count(node, key, 0, 1<<31-1))
	case "columns":
		o.Columns = r.columns(node, s.Problems)
	case "max_ratio":
		o.MaxRatio = r.number(node, key)
		err = reportspec.CheckMaxRatio(o.MaxRatio)
	case "figure_size":
		o.FigureSize, err = reportspec.ParseSize(r.figureSize(node))
	case "all_settings":
		if r.scalar(node, key); node.Decode(&o.AllSettings) != nil {
			err = errors.New("all_settings must be true or false")
		}
	case "latex":
		o.LaTeX = r.latexLabels(node, s.Solvers)
	}
	return err
}

// solverName returns the label of the solver that a node names, or the name of a
// method that has several settings.
func (r *reader) solverName(node *yaml.Node, key string, solvers []Solver) string {
	name := r.name(node, key)
	var known []string
	byMethod := make(map[string]bool)
	for _, s := range solvers {
		group, _ := reportspec.SplitLabel(s.Label)
		known = append(known, group, s.Label)
		if names.Key(s.Spec.Method.Name) == names.Key(name) {
			byMethod[group] = true
		}
	}
	for _, normalise := range []func(string) string{strings.Clone, strings.ToLower, settingsSpelling} {
		if k := slices.IndexFunc(known, func(label string) bool { return normalise(label) == normalise(name) }); k >= 0 {
			return known[k]
		}
	}
	if len(byMethod) == 1 {
		return slices.Collect(maps.Keys(byMethod))[0]
	}
	known = distinct(known)
	r.fail(node, "%s names no solver of this sweep: %s is none of %s%s", key, quote(name), shortList(known), names.Hint(name, known))
	return ""
}

// settingsSpelling makes "HZ σ = 0.1" and "hz sigma=0.1" equal.
func settingsSpelling(label string) string {
	return withoutSpaces(greekKeys.Replace(strings.ToLower(label)))
}

func (r *reader) baseline(node *yaml.Node, solvers []Solver) string {
	name := r.solverName(node, "baseline", solvers)
	inOtherGroup := func(s Solver) bool {
		group, _ := reportspec.SplitLabel(s.Label)
		return group != name
	}
	if len(solvers) > 1 && !slices.ContainsFunc(solvers, inOtherGroup) {
		r.fail(node, "every solver is a setting of %s, so choose one of them as the baseline, such as %s", name, quote(solvers[0].Label))
	}
	return name
}

func (r *reader) metric(node *yaml.Node) string {
	text := r.formula(node, "metric")
	if name, found := reportspec.StandardMetric(text); found {
		return name
	}
	_, err := reportspec.CompileCost(text)
	if fault, ok := errors.AsType[*formula.Error](err); ok {
		line, column := r.locate(node, fault.Offset)
		r.failAt(line, column, "metric: "+fault.Cause)
	} else if err != nil {
		r.fail(node, "%v", err)
	}
	return text
}

func (r *reader) columns(node *yaml.Node, problems []Problem) []string {
	var measures, columns []string
	for _, p := range problems {
		measures = append(measures, reportspec.MeasuresOf(p.Spec)...)
	}
	measures = distinct(measures)
	for _, item := range r.list(node, "columns") {
		column, err := reportspec.ParseColumn(r.name(item, "columns"), measures)
		if err != nil {
			r.fail(item, "%v", err)
		}
		columns = append(columns, column)
	}
	return distinct(columns)
}

// figureSize returns a size as one text, also if it is a list or a mapping.
func (r *reader) figureSize(node *yaml.Node) string {
	const key = "figure_size"
	items := []*yaml.Node{}
	if node.Kind == yaml.MappingNode {
		given := r.fields(node, key, []string{"width", "height"})
		if given["width"] == nil {
			r.fail(node, "figure_size needs a width")
		}
		items = slices.DeleteFunc(append(items, given["width"], given["height"]), func(item *yaml.Node) bool { return item == nil })
	} else if items = r.list(node, key); len(items) == 2 && touches(items[0], items[1]) && decimal.MatchString(items[0].Value) {
		r.fail(node, "the comma in %s is ambiguous: write a decimal point, or put a space after the comma", quote(items[0].Value+","+items[1].Value))
	}
	var lengths []string
	for _, item := range items {
		lengths = append(lengths, r.scalar(item, key))
	}
	return strings.Join(lengths, " x ")
}

func (r *reader) latexLabels(node *yaml.Node, solvers []Solver) map[string]string {
	labels := make(map[string]string)
	for _, p := range r.pairs(node, "latex") {
		name, label := r.solverName(p.key, "latex", solvers), r.name(p.value, "a label in latex")
		if labels[name] != "" {
			r.fail(p.key, "%s has two labels in latex; keep one", quote(name))
		}
		if _, err := texlabel.Parse(label); err != nil {
			r.fail(p.value, "the LaTeX label of %s: %v", name, err)
		}
		labels[name] = label
	}
	return labels
}
