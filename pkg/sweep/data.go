package sweep

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// data reads the vectors and matrices of a problem, if it has any.
func (r *reader) data(node *yaml.Node) map[string]problem.Data {
	if node == nil {
		return nil
	}
	pairs := r.pairs(node, "data")
	r.within(node, float64(len(pairs)), maxArrays, "names under data")
	data := map[string]problem.Data{}
	for _, p := range pairs {
		switch name := p.key.Value; {
		case p.value.Kind == yaml.SequenceNode:
			data[name] = r.writtenOut(p.value, name)
		case p.value.Kind == yaml.MappingNode:
			r.fail(p.value, "%s takes the name of a file, a list of numbers, or a list of rows", name)
		case isNumber(r.spelling(p.value, name)):
			r.fail(p.value, "%s is a single number; define it under where, or write a vector as [%s]", name, p.value.Value)
		default:
			data[name] = problem.Data{File: r.namedFile(p.value, name)}
		}
	}
	return data
}

func isNumber(text string) bool { return decimal.MatchString(text) || decimalComma.MatchString(text) }

// namedFile reads the file whose name is the value of key.
func (r *reader) namedFile(node *yaml.Node, key string) problem.File {
	return r.open(node, r.text(node, key, maxProseLength))
}

// writtenOut reads a list of numbers, or a list of rows.
func (r *reader) writtenOut(node *yaml.Node, name string) (data problem.Data) {
	addRow := func(row *yaml.Node) {
		r.within(node, float64(len(data.Values)+len(row.Content)), maxPointLength, "numbers written out in "+name+" (a file may hold more)")
		for _, item := range r.numberList(row, name, realNumbers) {
			data.Values = append(data.Values, r.number(item, "an element of "+name))
		}
	}
	if len(node.Content) == 0 || resolved(node.Content[0]).Kind != yaml.SequenceNode {
		addRow(node)
		return data
	}
	data.Columns = len(resolved(node.Content[0]).Content)
	for i, item := range node.Content {
		row := resolved(item)
		if row.Kind != yaml.SequenceNode {
			r.fail(item, "row %d of %s is not a list; write each row as [a, b]", i+1, name)
		}
		if addRow(row); len(row.Content) != data.Columns {
			r.fail(item, "row %d of %s has the length %d, but row 1 has the length %d", i+1, name, len(row.Content), data.Columns)
		}
	}
	return data
}

// resultColumns are the columns of results.csv that a measure must not repeat.
var resultColumns = slices.Concat(gridKeys, []string{
	"solver", "method", "problem", "dimension", "start", "status", "iterations", "f_evals", "g_evals",
	"restarts", "f", "grad_norm", "cpu_seconds", "worker", "slope_steps", "error", "forced_restarts", "threads", "stop_when",
})

// measures reads an entry's measures, if it has any.
func (r *reader) measures(node *yaml.Node) map[string]string {
	if node == nil {
		return nil
	}
	formulas := map[string]string{}
	for _, p := range r.pairsBy(node, "measures", names.Key) {
		name := p.key.Value
		if slices.ContainsFunc(resultColumns, func(column string) bool { return strings.EqualFold(column, name) }) {
			r.fail(p.key, "results.csv already has a column %s; give the measure another name, such as %s", quote(name), "final_"+name)
		}
		formulas[name] = r.formula(p.value, name)
	}
	return formulas
}

// restorations returns the problems of an entry with the key restore, one for each
// image and share of noise.
func (r *reader) restorations(e entry) (definitions []problem.Definition) {
	for _, key := range append([]string{"problem"}, newProblemKeys...) {
		if e.fields[key] != nil && key != "title" && key != "note" {
			r.fail(e.fields[key], "an entry with restore cannot have %s, because the image defines the problem", key)
		}
	}
	noise := e.fields["noise"]
	if noise == nil {
		r.fail(e.at, "an entry with restore needs noise, the share of noisy pixels, as in noise: [0.3, 0.7]")
	}
	shares := r.values(noise, "noise", realNumbers)
	for _, share := range shares {
		if share.number <= 0 || share.number >= 1 {
			r.fail(share.at, "noise is the share of noisy pixels and must lie between 0 and 1, not %s; write 70%% as 0.7", formatNumber(share.number))
		}
	}
	images := r.list(e.fields["restore"], "restore")
	r.within(e.at, float64(len(images)*len(shares)), maxProblems, "problems")
	for _, image := range images {
		d := problem.Definition{Title: r.name(e.fields["title"], "title"), Note: r.prose(e.fields["note"], "note"), Restore: r.namedFile(image, "restore")}
		base := path.Base(strings.ReplaceAll(d.Restore.Name, `\`, "/"))
		d.Name = cmp.Or(r.name(e.fields["name"], "name"), shorten(strings.TrimSuffix(base, path.Ext(base)), maxNameLength), base)
		for _, share := range shares {
			d.Noise = share.number
			definitions = append(definitions, d)
		}
	}
	return definitions
}
