package sweep

import (
	"maps"
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/source/datafile"
	"github.com/cgsweep/cgsweep/internal/task/resultcolumn"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// The keys of the mappings under data.
var (
	dataFileKeys   = []string{"file", "part", "columns", "without", "values", "heading"}
	randomDataKeys = []string{"normal", "uniform", "seed"}
)

// A seedAxis is a list of seeds, and the random arrays that have this list.
type seedAxis struct {
	seeds  []yamldoc.Value
	arrays []string
}

// withData returns the definition with the vectors and matrices under node, if there are
// any, once for each choice of their seeds.
func (r *problemReader) withData(d problem.Definition, node *yaml.Node) []problem.Definition {
	if node == nil {
		return []problem.Definition{d}
	}
	pairs := r.Pairs(node, "data")
	r.Within(node, float64(len(pairs)), maxArrays, "names under data")
	d.Data = map[string]problem.Data{}
	var axes []seedAxis
	for _, p := range pairs {
		switch name := p.Key.Value; {
		case p.Value.Kind == yaml.SequenceNode:
			d.Data[name] = r.writtenOut(p.Value, name)
		case p.Value.Kind == yaml.MappingNode:
			var seeds []yamldoc.Value
			d.Data[name], seeds = r.dataMapping(p.Value, name)
			axes = r.addSeeds(axes, d.Data, name, seeds)
		case yamldoc.IsNumber(r.Spelling(p.Value, name)):
			r.Fail(p.Value, "%s is a single number; define it under where or params, or write a vector as [%s]", name, p.Value.Value)
		default:
			d.Data[name] = problem.Data{File: r.namedFile(p.Value, name)}
		}
	}
	definitions := []problem.Definition{d}
	for _, axis := range axes {
		definitions = r.cross(definitions, axis.seeds, axis.set)
	}
	return definitions
}

func (a seedAxis) set(d *problem.Definition, seed float64) {
	d.Data = maps.Clone(d.Data)
	for _, name := range a.arrays {
		data := d.Data[name]
		data.Random.Seed = int(seed)
		d.Data[name] = data
	}
}

// addSeeds adds a random array to the axis with the same seeds, or else to a new one.
func (r *problemReader) addSeeds(axes []seedAxis, data map[string]problem.Data, name string, seeds []yamldoc.Value) []seedAxis {
	if seeds == nil {
		return axes
	}
	isEqual := func(a, b yamldoc.Value) bool { return a.Number == b.Number }
	for _, axis := range axes {
		sharesSeed := slices.ContainsFunc(seeds, func(seed yamldoc.Value) bool {
			return slices.ContainsFunc(axis.seeds, func(other yamldoc.Value) bool { return isEqual(seed, other) })
		})
		for _, other := range axis.arrays {
			if sharesSeed && data[other].Random == data[name].Random {
				r.Warn(seeds[0].At, "%s and %s have the same size and seed, and so the same numbers; give one of them other seeds", other, name)
			}
		}
	}
	k := slices.IndexFunc(axes, func(axis seedAxis) bool { return slices.EqualFunc(axis.seeds, seeds, isEqual) })
	if k < 0 {
		return append(axes, seedAxis{seeds, []string{name}})
	}
	axes[k].arrays = append(axes[k].arrays, name)
	return axes
}

// dataMapping reads a selection from a file, or a random array and its seeds.
func (r *problemReader) dataMapping(node *yaml.Node, name string) (problem.Data, []yamldoc.Value) {
	fields := r.Fields(node, "the data "+name, slices.Concat(dataFileKeys, randomDataKeys))
	origins := slices.DeleteFunc([]string{"file", "normal", "uniform"}, func(key string) bool { return fields[key] == nil })
	if len(origins) != 1 {
		r.Fail(node, "%s needs exactly one of the keys file, normal and uniform, as in {file: a.csv, without: 1} or {normal: [50, 20], seed: 1}", name)
	}
	origin, foreignKeys := origins[0], dataFileKeys
	if origin == "file" {
		foreignKeys = randomDataKeys
	}
	for _, key := range foreignKeys {
		if fields[key] != nil {
			r.Fail(fields[key], "data with %s cannot have %s", origin, key)
		}
	}
	if origin == "file" {
		return problem.Data{File: r.namedFile(fields["file"], "file"), Selection: r.selection(fields)}, nil
	}
	seeds := []yamldoc.Value{{At: node}}
	if fields["seed"] != nil {
		seeds = r.Values(fields["seed"], "seed", yamldoc.WholeNumbers)
	}
	r.Within(node, float64(len(seeds)), maxProblems, "problems")
	for _, seed := range seeds {
		r.Whole(seed, "a seed", 0, math.MaxInt32)
	}
	return problem.Data{Random: r.randomArray(fields[origin], origin)}, seeds
}

// randomArray reads the size of a random array.
func (r *problemReader) randomArray(node *yaml.Node, distribution string) problem.Random {
	sizes := r.List(node, distribution)
	if len(sizes) > 2 {
		r.Fail(node, "%s takes the length of a vector, or the rows and columns of a matrix, as in [500, 200]", distribution)
	}
	random := problem.Random{Distribution: distribution, Rows: r.Count(sizes[0], "the number of rows", 1, datafile.MaxEntries), Columns: 1}
	if len(sizes) == 2 {
		random.Columns = r.Count(sizes[1], "the number of columns", 1, datafile.MaxEntries)
	}
	r.Within(node, float64(random.Rows)*float64(random.Columns), datafile.MaxEntries, "numbers in an array")
	return random
}

func (r *problemReader) selection(fields yamldoc.Fields) problem.Selection {
	s := problem.Selection{Part: r.Name(fields["part"], "part"), Columns: r.columns(fields["columns"], "columns"), Without: r.columns(fields["without"], "without")}
	if node := fields["heading"]; node != nil {
		s.Heading = new(r.OneOf(node, "heading", []string{"true", "false"}) == "true")
	}
	if node := fields["values"]; node != nil {
		s.Values = map[string]float64{}
		for _, p := range r.Pairs(node, "values") {
			s.Values[p.Key.Value] = r.Number(p.Value, "the value of "+yamldoc.Quote(p.Key.Value))
		}
	}
	return s
}

// columns reads names, numbers and ranges of numbers. A number in quotes is a name.
func (r *problemReader) columns(node *yaml.Node, key string) (columns []problem.Column) {
	if node == nil {
		return nil
	}
	for _, item := range r.List(node, key) {
		if item.Kind == yaml.ScalarNode && (item.Style != 0 || !yamldoc.IsNumber(r.Spelling(item, key))) {
			columns = append(columns, problem.Column{Name: r.Name(item, "the name of a column")})
			continue
		}
		for _, v := range r.Values(item, key, yamldoc.WholeNumbers) {
			columns = append(columns, problem.Column{Number: r.Whole(v, "the number of a column", 1, datafile.MaxEntries)})
		}
		r.Within(node, float64(len(columns)), maxPointLength, "numbers under "+key)
	}
	return columns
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
