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
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

var reportKeys = []string{"baseline", "metric", "ties", "seed", "columns", "max_ratio", "figure_size", "all_settings", "all_formulas", "cutest_edition", "tuning", "latex"}

// A reportReader reads the section report.
type reportReader struct{ reader }

// report reads the section report, if there is one. The sweep's solvers and
// problems must have been read.
func (r *reportReader) report(node *yaml.Node, s *Sweep) (options reportspec.Options) {
	if node == nil {
		return options
	}
	given := r.Fields(node, "report", reportKeys)
	for _, key := range reportKeys {
		if given[key] != nil {
			if err := r.reportOption(&options, key, given[key], s); err != nil {
				r.Fail(given[key], "%v", err)
			}
		}
	}
	return options
}

func (r *reportReader) reportOption(o *reportspec.Options, key string, node *yaml.Node, s *Sweep) (err error) {
	switch key {
	case "baseline":
		o.Baseline = r.baseline(node, s.Solvers)
	case "metric":
		o.Metric = r.metric(node)
	case "ties":
		o.Ties, err = reportspec.ParseTies(r.Scalar(node, key))
	case "seed":
		o.Seed = uint64(r.Count(node, key, 0, 1<<31-1))
	case "columns":
		o.Columns = r.columns(node, s.Problems)
	case "max_ratio":
		o.MaxRatio = r.Number(node, key)
		err = reportspec.CheckMaxRatio(o.MaxRatio)
	case "figure_size":
		o.FigureSize, err = reportspec.ParseSize(r.figureSize(node))
	case "all_settings":
		o.AllSettings = r.isTrue(node, key)
	case "all_formulas":
		o.AllFormulas = r.isTrue(node, key)
	case "cutest_edition":
		o.CUTEstEdition = r.Name(node, key)
	case "tuning":
		o.Tuning = r.Text(node, key, yamldoc.MaxProseLength)
	case "latex":
		o.LaTeX = r.latexLabels(node, s.Solvers)
	}
	return err
}

func (r *reportReader) isTrue(node *yaml.Node, key string) (value bool) {
	r.Scalar(node, key)
	if node.Decode(&value) != nil {
		r.Fail(node, "%s must be true or false", key)
	}
	return value
}

// solverName returns the label of the solver that a node names, or the name of a
// method that has several settings.
func (r *reportReader) solverName(node *yaml.Node, key string, solvers []Solver) string {
	name := r.Name(node, key)
	var known []string
	byMethod := make(map[string]bool)
	for _, s := range solvers {
		group := label.Parse(s.Label).Name
		known = append(known, group, s.Label)
		if names.Key(s.Spec.Method.Name) == names.Key(name) {
			byMethod[group] = true
		}
	}
	for _, normalise := range []func(string) string{strings.Clone, strings.ToLower, settingsSpelling, asWrittenSpelling} {
		if k := slices.IndexFunc(known, func(label string) bool { return normalise(label) == normalise(name) }); k >= 0 {
			return known[k]
		}
	}
	if len(byMethod) == 1 {
		return slices.Collect(maps.Keys(byMethod))[0]
	}
	known = distinct(known)
	r.Fail(node, "%s names no solver of this sweep: %s is none of %s%s", key, yamldoc.Quote(name), shortList(known), names.Hint(name, known))
	return ""
}

// asWrittenSpelling lets a label keep its meaning when the standard setups are added to its file.
func asWrittenSpelling(text string) string {
	return strings.Replace(settingsSpelling(text), label.SetupKey+"="+asWrittenName, "", 1)
}

// settingsSpelling makes "HZ σ = 0.1" and "hz sigma=0.1" equal.
func settingsSpelling(label string) string {
	return yamldoc.WithoutSpaces(yamldoc.GreekKeys.Replace(strings.ToLower(label)))
}

func (r *reportReader) baseline(node *yaml.Node, solvers []Solver) string {
	name := r.solverName(node, "baseline", solvers)
	inOtherGroup := func(s Solver) bool { return label.Parse(s.Label).Name != name }
	if len(solvers) > 1 && !slices.ContainsFunc(solvers, inOtherGroup) {
		r.Fail(node, "every solver is a setting of %s, so choose one of them as the baseline, such as %s", name, yamldoc.Quote(solvers[0].Label))
	}
	return name
}

func (r *reportReader) metric(node *yaml.Node) string {
	text := r.Formula(node, "metric")
	if name, found := reportspec.StandardMetric(text); found {
		return name
	}
	_, err := reportspec.CompileCost(text)
	if fault, ok := errors.AsType[*formula.Error](err); ok {
		line, column := r.Locate(node, fault.Offset)
		r.FailAt(line, column, "metric: "+fault.Cause)
	} else if err != nil {
		r.Fail(node, "%v", err)
	}
	return text
}

func (r *reportReader) columns(node *yaml.Node, problems []Problem) []string {
	var measures, columns []string
	for _, p := range problems {
		measures = append(measures, reportspec.MeasuresOf(p.Spec)...)
	}
	measures = distinct(measures)
	for _, item := range r.List(node, "columns") {
		column, err := reportspec.ParseColumn(r.Name(item, "columns"), measures)
		if err != nil {
			r.Fail(item, "%v", err)
		}
		columns = append(columns, column)
	}
	return distinct(columns)
}

// figureSize returns a size as one text, also if it is a list or a mapping.
func (r *reportReader) figureSize(node *yaml.Node) string {
	const key = "figure_size"
	items := []*yaml.Node{}
	if node.Kind == yaml.MappingNode {
		given := r.Fields(node, key, []string{"width", "height"})
		if given["width"] == nil {
			r.Fail(node, "figure_size needs a width")
		}
		items = slices.DeleteFunc(append(items, given["width"], given["height"]), func(item *yaml.Node) bool { return item == nil })
	} else {
		items = r.List(node, key)
	}
	if len(items) == 2 && yamldoc.Touches(items[0], items[1]) && yamldoc.IsNumber(items[0].Value) {
		r.Fail(node, "the comma in %s is ambiguous: write a decimal point, or put a space after the comma", yamldoc.Quote(items[0].Value+","+items[1].Value))
	}
	var lengths []string
	for _, item := range items {
		lengths = append(lengths, r.Scalar(item, key))
	}
	return strings.Join(lengths, " x ")
}

func (r *reportReader) latexLabels(node *yaml.Node, solvers []Solver) map[string]string {
	labels := make(map[string]string)
	for _, p := range r.Pairs(node, "latex") {
		name, label := r.solverName(p.Key, "latex", solvers), r.Name(p.Value, "a label in latex")
		if labels[name] != "" {
			r.Fail(p.Key, "%s has two labels in latex; keep one", yamldoc.Quote(name))
		}
		if _, err := texlabel.Parse(label); err != nil {
			r.Fail(p.Value, "the LaTeX label of %s: %v", name, err)
		}
		labels[name] = label
	}
	return labels
}
