package setup

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cgsweep/cgsweep/internal/report/mathtex"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// mostOwnProblems get their formulas in the text.
const mostOwnProblems = 20

// ownProblems states each formula once, with all the values of its params.
func ownProblems(entries []*entry) (text Text) {
	groups := groupByFormula(entries)
	for _, group := range groups[:min(len(groups), mostOwnProblems)] {
		name, d := group[0].label, group[0].definition
		if len(d.Describe().Settings) > 0 {
			name = label.Parse(name).Name
		}
		params := slices.Sorted(maps.Keys(d.Params))
		f := &formulas{mathtex.Printer{Own: append(slices.Sorted(maps.Keys(d.Where)), params...)}, d.Where}
		text = text.add(words("The problem %s is", name), f.withDefinitions(display("f(x) = "+f.Formula(d.F)))).ended(".")
		var values, data []Text
		for _, name := range params {
			values = append(values, valuesOfParam(name, group))
		}
		if values != nil {
			text = text.add(words("It has "), list(values)).ended(".")
		}
		for _, name := range slices.Sorted(maps.Keys(d.Data)) {
			data = append(data, inline(mathtex.Symbol(name)).add(originOf(d.Data[name])))
		}
		if data != nil {
			text = text.add(words("It takes "), list(data)).ended(".")
		}
	}
	if more := len(groups) - mostOwnProblems; more > 0 {
		text = text.add(words("The sweep file defines %s. ", count(more, "more problem")))
	}
	return text
}

// groupByFormula joins the entries that differ only in their starts, params and seeds.
func groupByFormula(entries []*entry) (groups [][]*entry) {
	positions := make(map[string]int)
	for _, e := range entries {
		d := e.definition
		d.Params, d.Data = nil, maps.Clone(d.Data)
		for name, data := range d.Data {
			data.Random.Seed = 0
			d.Data[name] = data
		}
		function := d.Identity().Function
		k, found := positions[function]
		if !found {
			k, groups = len(groups), append(groups, nil)
			positions[function] = k
		}
		groups[k] = append(groups[k], e)
	}
	return groups
}

func valuesOfParam(param string, group []*entry) Text {
	var values []float64
	for _, e := range group {
		values = append(values, e.definition.Params[param])
	}
	return valuesOf(setting.ParamPrefix+param, values)
}

func originOf(data problem.Data) Text {
	random := data.Random
	size := inline(fmt.Sprint(random.Rows, ` \times `, random.Columns))
	switch {
	case data.File.Name != "":
		return words(" from %s", fileName(data.File))
	case random.Distribution == "normal":
		return words(" as ").add(size, words(" independent standard normal numbers"))
	case random.Distribution == "uniform":
		return words(" as ").add(size, words(" independent uniform numbers between 0 and 1"))
	}
	return words(" from the sweep file")
}
