package resultcsv

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// perprofOptions are the YAML block at the top of a table of perprof-py. Such a
// table holds one solver, with a line "name exit time [f …]" for each problem.
type perprofOptions struct {
	Solver     string       `yaml:"algname"`
	Success    successWords `yaml:"success"`
	FreeFormat bool         `yaml:"free_format"`
	// The columns count from 1.
	NameColumn int `yaml:"col_name"`
	ExitColumn int `yaml:"col_exit"`
	TimeColumn int `yaml:"col_time"`
	FColumn    int `yaml:"col_fval"`

	Others map[string]yaml.Node `yaml:",inline"`
}

// successWords are written as a list, or as text with commas.
type successWords []string

func (w *successWords) UnmarshalYAML(node *yaml.Node) error {
	if node.Kind != yaml.ScalarNode {
		return node.Decode((*[]string)(w))
	}
	*w = strings.Split(node.Value, ",")
	textfile.TrimCells(*w)
	return nil
}

// perprofColumns bounds the column numbers in the options.
const perprofColumns = 100

// findPerprofTable returns nil if the file is not a table of perprof-py.
func findPerprofTable(source, defaultSolver, file string) (*sheet, error) {
	options := &perprofOptions{NameColumn: 1, ExitColumn: 2, TimeColumn: 3, FColumn: 4}
	text := strings.TrimLeft(file, " \t\n")
	first, rest, _ := strings.Cut(text, "\n")
	block, table, closed := strings.Cut(text[len(first):], "\n---")
	switch words := strings.Fields(first); {
	case len(words) == 1 && words[0] == "---" && closed && strings.Contains(block, ":"):
		if err := yaml.Unmarshal([]byte(block), options); err != nil {
			return nil, fmt.Errorf("the options between the lines --- cannot be read as those of perprof-py: %w", err)
		}
		text = table
	case len(words) == 2 && words[0] == "#Name":
		options.Solver, text = words[1], rest
	case len(words) < 3 || !textfile.IsNumber(words[2]) || words[1] != "c" && words[1] != "d" && !isStatusWord(words[1]):
		return nil, nil
	default:
		// The line may be a title such as "Problems solved 12".
		if headed, _ := findHeadings(file); headed != nil {
			return nil, nil
		}
	}

	s := &sheet{text: text, line: 1 + strings.Count(file[:len(file)-len(text)], "\n"), delimiter: spaces, perprof: options}
	g := group{solver: cmp.Or(options.Solver, defaultSolver)}
	for _, c := range []struct {
		number  int
		heading string
		field   field
	}{{options.NameColumn, "name", problemName}, {options.ExitColumn, "exit", status}, {options.TimeColumn, "time", cpuSeconds}, {options.FColumn, "fval", finalF}} {
		if c.number < 1 || c.number > perprofColumns {
			return nil, &textfile.Error{Line: 1, Cause: fmt.Sprintf("col_%s must be between 1 and %d", c.heading, perprofColumns)}
		}
		s.columns = append(s.columns, make([]column, max(0, c.number-len(s.columns)))...)
		switch other := s.columns[c.number-1].heading; {
		case other != "" && c.field == finalF:
			continue // the table has no f, and uses its default column for something else
		case other != "":
			return nil, &textfile.Error{Line: 1, Cause: fmt.Sprintf("col_%s and col_%s are both %d", other, c.heading, c.number)}
		}
		s.columns[c.number-1] = column{heading: c.heading, parts: []part{{c.heading, meaning{field: c.field}}}}
		g.places[c.field] = place{found: true, column: c.number - 1}
	}
	s.groups = []group{g}
	s.remark("%s was read as a table of perprof-py for the solver %q, with its cost as cpu_seconds.", source, g.solver)
	delete(options.Others, "col_primal")
	delete(options.Others, "col_dual")
	if len(options.Others) > 0 {
		s.remark("These options of %s were not applied: %s.", source, compare.ListSome("%.40q", slices.Sorted(maps.Keys(options.Others))))
	}
	return s, nil
}

// leastCells is how many cells a line needs.
func (o *perprofOptions) leastCells() int { return max(o.NameColumn, o.ExitColumn, o.TimeColumn) }

func (o *perprofOptions) status(text string) (solver.Status, error) {
	ending, known := statusOf(text)
	switch {
	case slices.Contains(o.Success, text), o.Success == nil && text == "c":
		return solver.Converged, nil
	case known && (o.Success == nil || !isSolved(ending)):
		return ending, nil
	case text == "d", o.FreeFormat && (o.Success != nil || !textfile.IsNumber(text)):
		return compare.Failed, nil
	}
	return "", fmt.Errorf("unknown exit flag %.40q; write c for solved and d for failed, "+
		"or list the flags that mean solved under success and set free_format: true", text)
}
