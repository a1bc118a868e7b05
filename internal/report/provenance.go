package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/release/version"
	"github.com/cgsweep/cgsweep/internal/report/setup"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/report/wording"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/internal/text/printable"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// provenance says what was run.
type provenance struct{ *analysis }

// study returns the report as the paragraph on the experimental setup sees it.
func (pv provenance) study() setup.Study {
	hasIntervals := slices.ContainsFunc(pv.others(), func(s int) bool { return !math.IsNaN(pv.comparisons[s].Low) })
	return setup.Study{
		Results: pv.results, Metric: pv.metric, Timing: pv.timing, HasIntervals: hasIntervals, Name: pv.name,
		HasBestSettings: pv.best != nil, AllFormulas: pv.options.AllFormulas, Edition: pv.options.CUTEstEdition,
	}
}

// problemList is the table of problems for a paper.
func (pv provenance) problemList() summary {
	t, rows := pv.study().Problems(pv.spelling == inLaTeX)
	return summary{Table: t, rows: rows, omit: len(pv.results.Definitions) == 0}
}

// tables returns those that the HTML page has, beside the sweep file.
func (pv provenance) tables() []table.Table {
	var tables []table.Table
	for _, s := range []summary{pv.methodTable(), pv.searchTable(), pv.settingsTable(), pv.problemTable()} {
		if !s.omit {
			tables = append(tables, s.cut(documentRows, "the sweep file gives the rest"))
		}
	}
	return tables
}

// methods lists each method that a stored sweep ran, once.
func (pv provenance) methods() []solver.Definition {
	var methods []solver.Definition
	seen := make(map[string]bool)
	for _, s := range pv.results.Solvers {
		if s.Spec == nil {
			continue
		}
		if key := s.Method + "\n" + direction(s.Spec.Method); !seen[key] {
			seen[key] = true
			method := s.Spec.Method
			method.Name = s.Method // which is safe to print
			methods = append(methods, method)
		}
	}
	return methods
}

// methodLines say in a line each what the methods are: by a title, or else by their formulas.
func (pv provenance) methodLines() (lines []string) {
	for _, group := range pv.results.Groups() {
		if spec := pv.results.Solvers[group.Solvers[0]].Spec; spec != nil {
			description := cmp.Or(spec.Method.Title, strings.ReplaceAll(direction(spec.Method), "\n", "; "))
			lines = append(lines, printable.Text(group.Name+": "+strings.Join(strings.Fields(description), " ")))
		}
	}
	if len(lines) > screenRows {
		return append(lines[:screenRows-1], fmt.Sprintf("and %d more", len(lines)-screenRows+1))
	}
	return lines
}

// facts lists what is needed, besides the sweep files, to get the same numbers again.
func (pv provenance) facts() [][2]string {
	facts := [][2]string{
		{"Metric", pv.metric.String()},
		{"Baseline", pv.name(pv.baseline.Name)},
		{"Bootstrap", fmt.Sprintf("%d resamples of problems, seed %d, expanded percentile interval", compare.Resamples, pv.options.Seed)},
		{"Report", "cgsweep " + version.String()},
	}
	for _, source := range pv.results.Sources {
		if source.Text == "" {
			facts = append(facts, [2]string{"File", source.Name})
			continue
		}
		facts = append(facts, [2]string{"Sweep", fmt.Sprintf("%s, started %s by cgsweep %s, numerics version %d",
			source.Name, source.Created.UTC().Format("2006-01-02 15:04 MST"), source.Version, source.Numerics)})
		for _, skip := range source.Skips[:min(len(source.Skips), documentRows)] {
			facts = append(facts, [2]string{"Skipped", skip})
		}
	}
	if cpus := pv.timing.CPUs; len(cpus) > 0 {
		facts = append(facts, [2]string{"Timed on", strings.Join(cpus, "; ")})
	}
	return facts
}

func (pv provenance) methodTable() summary {
	var rows [][]table.Cell
	for _, m := range pv.methods() {
		rows = append(rows, texts(m.Name, direction(m), strings.TrimSpace(m.Title+"\n"+m.Citation+"\n"+m.Note)))
	}
	return newSummary(table.Table{
		Name: "methods", Title: "Methods", Note: "For a method with a β, the next direction is −θ·g + β·d + γ·y, with θ = 1 and γ = 0 unless they are given.",
		Columns: wordColumns("Method", "Formulas", "Source"),
	}, rows)
}

func direction(m solver.Definition) string {
	if m.Baseline != "" {
		return m.Baseline
	}
	return formulas([]string{"direction = ", "β = ", "θ = ", "γ = "}, []string{m.Direction, m.Beta, m.Theta, m.Gamma}, m.Where)
}

// searchTable lists the line searches that are written as formulas.
func (pv provenance) searchTable() summary {
	var rows [][]table.Cell
	seen := make(map[string]bool)
	for _, s := range pv.results.Solvers {
		if s.Setting("line_search") == "" || s.Spec == nil || s.Spec.Settings.Search == nil {
			continue
		}
		search := s.Spec.Settings.Search
		text := formulas([]string{"decrease: ", "curvature: ", "next: "}, []string{search.Decrease, search.Curvature, search.Next}, search.Where)
		for _, name := range slices.Sorted(maps.Keys(search.Carry)) {
			text += fmt.Sprintf("\ncarry %s: start = %s, next = %s", name, search.Carry[name].Start, search.Carry[name].Next)
		}
		if key := search.Name + "\n" + text; !seen[key] {
			seen[key] = true
			rows = append(rows, texts(search.Name, string(search.Search), text, strings.TrimSpace(search.Title+"\n"+search.Citation+"\n"+search.Note)))
		}
	}
	return newSummary(table.Table{
		Name: "searches", Title: "Line searches", Note: "In these tests, f and g belong to the trial point, and f_prev and g_prev to the point from which the search starts.",
		Columns: wordColumns("Line search", "Trials", "Tests", "Source"),
	}, rows)
}

// formulas writes each formula that is given on a line, after its symbol, and then the names that they use.
func formulas(symbols, texts []string, where map[string]string) string {
	var lines []string
	for k, text := range texts {
		if text != "" {
			lines = append(lines, symbols[k]+strings.TrimSpace(text))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(where)) {
		lines = append(lines, "where "+name+" = "+strings.TrimSpace(where[name]))
	}
	return strings.Join(lines, "\n")
}

func (pv provenance) settingsTable() summary {
	var rows [][]table.Cell
	for _, s := range pv.order {
		solver := pv.results.Solvers[s]
		if solver.Spec == nil {
			continue
		}
		row := append(texts(pv.label(s), solver.Method), exact(solver.Sigma), exact(solver.C))
		for k, value := range solver.Variant {
			if compare.VariantKeys[k] == "params" {
				value = pv.settings(label.Parse(" " + value).Settings)
			}
			row = append(row, table.Text(value))
		}
		rows = append(rows, append(row, table.Text(stopping(solver.Spec.Settings.Stop))))
	}
	columns := append(wordColumns("Solver", "Method"), table.Column{Title: "σ", Numeric: true}, table.Column{Title: "c", Numeric: true})
	for _, key := range compare.VariantKeys {
		unused := !slices.ContainsFunc(pv.results.Solvers, func(s compare.Solver) bool { return s.Setting(key) != "" })
		columns = append(columns, table.Column{Title: wording.Key(key), DataOnly: unused})
	}
	columns = append(columns, table.Column{Title: "stop"})
	return newSummary(table.Table{Name: "settings", Title: "Effective settings", Columns: columns}, rows)
}

func stopping(stop solver.Stop) string { return stopTest(stop) + ", " + limits(stop) }

func stopTest(stop solver.Stop) string {
	rule := strings.Join(strings.Fields(stop.When), " ")
	if stop.Tolerance == 0 && rule != "" {
		return rule
	}
	norm := map[solver.Norm]string{solver.NormInf: "∞", solver.Norm2: "₂"}[stop.Norm]
	return fmt.Sprintf("‖g‖%s ≤ %g", norm, stop.Tolerance) + when(rule != "", " or "+rule)
}

func limits(stop solver.Stop) string {
	list := []string{count(stop.MaxIterations, "iteration")}
	if stop.MaxEvaluations > 0 {
		list = append(list, count(stop.MaxEvaluations, "evaluation"))
	}
	if stop.Timeout > 0 {
		list = append(list, stop.Timeout.String())
	}
	return enumerate(list)
}

func (pv provenance) problemTable() summary {
	var rows [][]table.Cell
	seen := make(map[string]bool)
	for _, instance := range pv.results.Instances {
		if d, defined := pv.results.Definitions[instance.Problem]; defined && !seen[instance.Problem] {
			seen[instance.Problem] = true
			rows = append(rows, texts(pv.problemName(instance.Problem), objective(d), point(d.Start)))
		}
	}
	return newSummary(table.Table{
		Name: "definitions", Title: "Problems", Note: "A list of starting values repeats until the vector is full.",
		Columns: wordColumns("Problem", "Formulas", "Start"),
	}, rows)
}

// objective gives a problem's formulas, and the files that it reads.
func objective(d problem.Definition) string {
	lines := []string{formulas([]string{"f = "}, []string{d.F}, d.Where)}
	for _, name := range slices.Sorted(maps.Keys(d.Measures)) {
		lines = append(lines, "measure "+name+" = "+strings.TrimSpace(d.Measures[name]))
	}
	for _, name := range slices.Sorted(maps.Keys(d.Params)) {
		lines = append(lines, "parameter "+name+" = "+table.Exact(d.Params[name]))
	}
	if remark := d.Describe().Remark; remark != "" {
		lines = append(lines, remark)
	}
	for _, file := range d.Files() {
		lines = append(lines, fmt.Sprintf("file %s, SHA-256 %s", file.Name, file.Hash))
	}
	return strings.TrimSpace(strings.Join(lines, "\n"))
}

func point(p problem.Point) string {
	if p.Formula != "" {
		return p.Formula
	}
	values := make([]string, len(p.Cycle))
	for k, value := range p.Cycle {
		values[k] = table.Exact(value)
	}
	return strings.Join(values, ", ")
}

func texts(items ...string) []table.Cell {
	cells := make([]table.Cell, len(items))
	for k, item := range items {
		cells[k] = table.Text(item)
	}
	return cells
}

func wordColumns(titles ...string) []table.Column {
	columns := make([]table.Column, len(titles))
	for k, title := range titles {
		columns[k].Title = title
	}
	return columns
}
