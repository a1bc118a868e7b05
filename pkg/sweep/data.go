package sweep

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/task/resultcolumn"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// withData returns the definition with the vectors and matrices under node, if there are any.
func (r *problemReader) withData(d problem.Definition, node *yaml.Node) []problem.Definition {
	if node == nil {
		return []problem.Definition{d}
	}
	pairs := r.Pairs(node, "data")
	r.Within(node, float64(len(pairs)), maxArrays, "names under data")
	data := map[string]problem.Data{}
	for _, p := range pairs {
		switch name := p.Key.Value; {
		case p.Value.Kind == yaml.SequenceNode:
			data[name] = r.writtenOut(p.Value, name)
		case p.Value.Kind == yaml.MappingNode:
			r.Fail(p.Value, "%s takes the name of a file, a list of numbers, or a list of rows", name)
		case yamldoc.IsNumber(r.Spelling(p.Value, name)):
			r.Fail(p.Value, "%s is a single number; define it under where, or write a vector as [%s]", name, p.Value.Value)
		default:
			data[name] = problem.Data{File: r.namedFile(p.Value, name)}
		}
	}
	d.Data = data
	return []problem.Definition{d}
}

// namedFile reads the file whose name is the value of key.
func (r *problemReader) namedFile(node *yaml.Node, key string) problem.File {
	return r.open(node, r.Text(node, key, yamldoc.MaxProseLength))
}

// writtenOut reads a list of numbers, or a list of rows.
func (r *problemReader) writtenOut(node *yaml.Node, name string) (data problem.Data) {
	addRow := func(row *yaml.Node) {
		r.Within(node, float64(len(data.Values)+len(row.Content)), maxPointLength, "numbers written out in "+name+" (a file may hold more)")
		for _, item := range r.NumberList(row, name, yamldoc.RealNumbers) {
			data.Values = append(data.Values, r.Number(item, "an element of "+name))
		}
	}
	if len(node.Content) == 0 || yamldoc.Resolved(node.Content[0]).Kind != yaml.SequenceNode {
		addRow(node)
		return data
	}
	data.Columns = len(yamldoc.Resolved(node.Content[0]).Content)
	for i, item := range node.Content {
		row := yamldoc.Resolved(item)
		if row.Kind != yaml.SequenceNode {
			r.Fail(item, "row %d of %s is not a list; write each row as [a, b]", i+1, name)
		}
		addRow(row)
		if len(row.Content) != data.Columns {
			r.Fail(item, "row %d of %s has the length %d, but row 1 has the length %d", i+1, name, len(row.Content), data.Columns)
		}
	}
	return data
}

// resultColumns are the names that a measure cannot have. A column that is newer than
// measures is not among them, because a sweep file may already use its name.
var resultColumns = append([]string{"stop"}, resultcolumn.ReleasedOrder...)

// measures reads an entry's measures, if it has any.
func (r *problemReader) measures(node *yaml.Node) map[string]string {
	if node == nil {
		return nil
	}
	formulas := map[string]string{}
	for _, p := range r.PairsBy(node, "measures", names.Key) {
		name := p.Key.Value
		if slices.ContainsFunc(resultColumns, func(column string) bool { return strings.EqualFold(column, name) }) {
			r.Fail(p.Key, "results.csv already has a column %s; give the measure another name, such as %s", yamldoc.Quote(name), "final_"+name)
		}
		formulas[name] = r.Formula(p.Value, name)
	}
	return formulas
}

// restorations returns the problems of an entry with the key restore, one for each
// image and share of noise.
func (r *problemReader) restorations(e entry) (definitions []problem.Definition) {
	noise := e.fields["noise"]
	if noise == nil {
		r.Fail(e.at, "an entry with restore needs noise, the share of noisy pixels, as in noise: [0.3, 0.7]")
	}
	shares := r.Values(noise, "noise", yamldoc.RealNumbers)
	for _, share := range shares {
		if share.Number <= 0 || share.Number >= 1 {
			r.Fail(share.At, "noise is the share of noisy pixels and must lie between 0 and 1, not %s; write 70%% as 0.7", setting.FormatNumber(share.Number))
		}
	}
	for _, image := range r.List(e.fields["restore"], "restore") {
		d := problem.Definition{Title: r.Name(e.fields["title"], "title"), Note: r.Prose(e.fields["note"], "note"), Restore: r.namedFile(image, "restore")}
		base := source.BaseName(d.Restore.Name)
		d.Name = cmp.Or(r.Name(e.fields["name"], "name"), yamldoc.Shorten(strings.TrimSuffix(base, path.Ext(base)), yamldoc.MaxNameLength), base)
		definitions = append(definitions, d)
	}
	return r.cross(definitions, shares, func(d *problem.Definition, share float64) { d.Noise = share })
}
