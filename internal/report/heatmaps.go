package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/cgsweep/cgsweep/internal/report/figure"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/report/wording"
	"github.com/cgsweep/cgsweep/internal/results/compare"
)

// mostHeatMaps fit on a page.
const mostHeatMaps = 8

func (fs figures) heatMaps() (illustration, bool) {
	var maps []figure.HeatMap
	var tunings []compare.Tuning
	var keys []string
	for _, tuning := range fs.tunings {
		axes := mapAxes(tuning)
		ofTuning := fs.mapsOf(tuning, axes)
		if ofTuning == nil {
			continue
		}
		maps, tunings = append(maps, ofTuning...), append(tunings, tuning)
		for _, axis := range axes {
			keys = appendNew(keys, axis.Key)
		}
	}
	if maps == nil {
		return illustration{}, false
	}
	caption := fmt.Sprintf("Cost by %s: the geometric mean of %s, relative to the method's cheapest setting, on the instances that all its settings solved. "+
		"Below each ratio is the number of instances solved. The frame marks the best setting, which solved the most and is the cheapest among those that did.",
		enumerate(keysInWords(keys)), fs.metric.Noun())
	if len(maps) > mostHeatMaps {
		caption += fmt.Sprintf(" The figure shows the first %d of %d maps, and its CSV file has all of them.", mostHeatMaps, len(maps))
	}
	return illustration{
		name: figureName(heatMapKind, fs.metric), metric: fs.metric, caption: caption, ofAllSettings: true, data: fs.heatMapData(tunings, keys),
		figure: figure.HeatMaps(maps[:min(len(maps), mostHeatMaps)], capitalised(fs.metric.Noun())+", relative to the cheapest setting", fs.options.FigureSize.Width),
	}, true
}

// mapAxes returns the two numeric axes with the most values, in the order of the labels. There may be fewer.
func mapAxes(tuning compare.Tuning) []compare.Axis {
	axes := slices.DeleteFunc(slices.Clone(tuning.Axes), func(axis compare.Axis) bool { return len(axis.Numbers) < 2 })
	for len(axes) > 2 {
		shortest := 0
		for k, axis := range axes {
			if len(axis.Numbers) <= len(axes[shortest].Numbers) {
				shortest = k
			}
		}
		axes = slices.Delete(axes, shortest, shortest+1)
	}
	return axes
}

// mapsOf returns a map for each value of the tuning's other axes. That of the best setting is first.
func (fs figures) mapsOf(tuning compare.Tuning, axes []compare.Axis) (maps []figure.HeatMap) {
	// Two settings need a map only if the other figures leave one of them out.
	isNeeded := len(tuning.Solvers) > 2 || tuning.Grid && fs.shown() != fs.analysis
	if !isNeeded || tuning.Complete == 0 || len(axes) == 0 {
		return nil
	}
	blank := figure.HeatMap{XLabel: wording.Key(axes[0].Key), Columns: axes[0].Numbers, Rows: []float64{math.NaN()}}
	if len(axes) == 2 {
		blank.YLabel, blank.Rows = wording.Key(axes[1].Key), axes[1].Numbers
	}
	isOtherKey := func(key string) bool {
		return !slices.ContainsFunc(axes, func(axis compare.Axis) bool { return axis.Key == key })
	}
	cheapest, places, filled := tuning.Cheapest().Cost, make(map[string]int), make(map[[3]int]bool)
	for rank, standing := range tuning.Standings {
		solver, name := fs.results.Solvers[standing.Solver], tuning.Name
		at, hasAxes := positionOn(axes, solver)
		if !hasAxes {
			continue
		}
		if tuning.Grid {
			name.Settings = solver.Parts.Settings.Only(isOtherKey)
		}
		blank.Title = fs.name(name.String())
		k, found := places[blank.Title]
		if !found {
			k, maps = len(maps), append(maps, blank)
			places[blank.Title] = k
		}
		if filled[[3]int{k, at[0], at[1]}] {
			return nil // two solvers from a file differ in something that it does not say
		}
		filled[[3]int{k, at[0], at[1]}] = true
		maps[k].Cells = append(maps[k].Cells, figure.HeatCell{
			Column: at[0], Row: at[1], Ratio: standing.Cost / cheapest, Note: fmt.Sprintf("%d/%d", standing.Solved, tuning.Complete), Best: rank == 0,
		})
	}
	return maps
}

// positionOn is not ok for a solver to which an axis does not apply, such as σ under the Armijo search.
func positionOn(axes []compare.Axis, solver compare.Solver) (at [2]int, ok bool) {
	for k, axis := range axes {
		value, err := strconv.ParseFloat(solver.Value(axis.Key), 64)
		if err != nil {
			return at, false
		}
		at[k], _ = slices.BinarySearch(axis.Numbers, value)
	}
	return at, true
}

// heatMapData has a row for each solver, which ends with its values on the axes other than σ and c.
func (fs figures) heatMapData(tunings []compare.Tuning, keys []string) table.Table {
	columns := []string{"method", "solver", "sigma", "c", "solved", "instances", "ratio", "common_instances"}
	keys = slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return slices.Contains(columns, key) })
	var rows [][]table.Cell
	for _, tuning := range tunings {
		cheapest := tuning.Cheapest().Cost
		for _, standing := range tuning.Standings {
			solver := fs.results.Solvers[standing.Solver]
			row := []table.Cell{
				table.Text(tuning.Name.String()), table.Text(solver.Label), exact(solver.Sigma), exact(solver.C),
				table.Count(standing.Solved), table.Count(tuning.Complete), exact(standing.Cost / cheapest), table.Count(tuning.Common),
			}
			for _, key := range keys {
				value, err := strconv.ParseFloat(solver.Value(key), 64)
				row = append(row, ifGiven(value, err == nil))
			}
			rows = append(rows, row)
		}
	}
	return table.Table{Columns: dataColumns(append(columns, keys...)...), Rows: slices.Values(rows)}
}
