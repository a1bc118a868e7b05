package coordinatorcli

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

var update = flag.Bool("update", false, "rewrite the pages that are generated from the catalogues")

// TestWhatIsPrintedIsWhatRuns pastes every printed definition into a sweep file.
func TestWhatIsPrintedIsWhatRuns(t *testing.T) {
	var pasted, named strings.Builder
	both := func(key string) {
		fmt.Fprintln(&pasted, key)
		fmt.Fprintln(&named, key)
	}
	both("dimensions: 24\nmethods:")
	for _, entry := range solver.Catalogue() {
		if entry.Baseline == "" {
			fmt.Fprintln(&named, "-", entry.Name)
			entry.Name = "my " + entry.Name
			if err := printEntry(&pasted, newMethodEntry(entry)); err != nil {
				t.Fatal(err)
			}
		}
	}
	both("problems:")
	for _, d := range builtInProblems() {
		fmt.Fprintln(&named, "-", d.Name)
		d.Name = "my " + d.Name
		if err := printEntry(&pasted, d); err != nil {
			t.Fatal(err)
		}
	}

	digests := func(text string) (all []task.Digest) {
		s, err := sweep.Parse("pasted.yaml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		for _, entry := range s.Solvers {
			compiled, _ := task.NewSolver(entry.Spec)
			all = append(all, compiled.Digest)
		}
		for _, entry := range s.Problems {
			compiled, _ := task.NewProblem(entry.Spec)
			all = append(all, compiled.Digest)
		}
		return all
	}
	if !slices.Equal(digests(pasted.String()), digests(named.String())) {
		t.Error("the printed definitions compute something else")
	}
}

func code(text string) string { return "`" + text + "`" }

func whereLines(where map[string]string) (lines []string) {
	for _, name := range slices.Sorted(maps.Keys(where)) {
		lines = append(lines, code(name+" = "+where[name]))
	}
	return lines
}

func cell(lines ...string) string {
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return line == "" }), "<br>")
}

func methodsTable() string {
	rows := "| Method | Formulas | Own settings | Source and notes |\n|---|---|---|---|\n"
	for _, entry := range solver.Catalogue() {
		var formulas, settings []string
		for _, f := range [][2]string{{"beta", entry.Beta}, {"theta", entry.Theta}, {"gamma", entry.Gamma}, {"direction", entry.Direction}} {
			if f[1] != "" {
				formulas = append(formulas, code(f[0]+" = "+f[1]))
			}
		}
		for _, v := range ownSettings(entry) {
			settings = append(settings, code(strings.TrimPrefix(v.Key, "params.")+": "+strings.ReplaceAll(v.Text, "|", "`<br>`")))
		}
		rows += fmt.Sprintf("| %s | %s | %s | %s |\n", cell(code(entry.Name), entry.Title),
			cell(append(formulas, whereLines(entry.Where)...)...), cell(settings...), cell(entry.Citation+".", entry.Note))
	}
	return rows
}

func problemsTable() string {
	var tables []string
	for _, name := range []string{"andrei-all", "mgh", "small"} {
		set, _ := problem.Set(name)
		tables = append(tables, "### The set "+name+"\n\n"+setTable(set))
	}
	return strings.Join(tables, "\n")
}

func setTable(set []problem.Definition) string {
	rows := "| Problem | f | Start | n | Notes |\n|---|---|---|---|---|\n"
	for _, d := range set {
		start := code(d.Start.Formula)
		if d.Start.Formula == "" {
			start = strings.ReplaceAll(strings.Trim(fmt.Sprint(d.Start.Cycle), "[]"), " ", ", ")
		}
		var notes []string
		if d.Unbounded {
			notes = append(notes, "Unbounded below.")
		}
		if len(d.Data) > 0 {
			notes = append(notes, code("coordinator problems "+d.Name)+" prints the data.")
		}
		if len(d.Aliases) > 0 {
			notes = append(notes, "Also called "+strings.Join(d.Aliases, ", ")+".")
		}
		rows += fmt.Sprintf("| %s | %s | %s | %s | %s |\n", cell(code(d.Name), d.Title),
			cell(append([]string{code(d.F)}, whereLines(d.Where)...)...), start, allowedDimensions(d), cell(append(notes, d.Note)...))
	}
	return rows
}

func TestCataloguePagesAreCurrent(t *testing.T) {
	const marker = "<!-- Generated from the catalogue: go test ./internal/command/coordinatorcli -run CataloguePages -update -->\n\n"
	for path, table := range map[string]string{"../../../docs/reference/methods.md": methodsTable(), "../../../docs/reference/problems.md": problemsTable()} {
		page, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		head, generated, _ := strings.Cut(string(page), marker)
		if *update {
			err = os.WriteFile(path, []byte(head+marker+table), 0o644)
		} else if generated != table {
			t.Errorf("%s is stale; run this test with -update", path)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}
