package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestLongListHasEachRowOnceAndKeepsItsLabels(t *testing.T) {
	for rows, floats := range map[int]int{1: 1, 21: 1, 92: 1, 249: 2} {
		var cells [][]Cell
		for k := range rows {
			cells = append(cells, []Cell{Text(fmt.Sprintf("problem-%03d-name", k)), Count(10000)})
		}
		list := Table{Name: "list", Keys: 1, IsList: true, Columns: []Column{{Title: "Problem"}, {Title: "n", Numeric: true}}, Rows: slices.Values(cells)}
		var out strings.Builder
		if err := list.WriteLaTeX(&out); err != nil {
			t.Fatal(err)
		}
		text := out.String()
		for _, row := range cells {
			if strings.Count(text, row[0].String()+" & 10000") != 1 {
				t.Errorf("%s is not there once:\n%s", row[0], text)
			}
		}
		lastLabel := `\label{tab:` + partName("list", ceilDivide(rows, mostFloatRows)) + "}"
		if strings.Count(text, `\caption`) != floats || strings.Count(text, lastLabel) != 1 {
			t.Errorf("%d rows need %d floats and %s:\n%s", rows, floats, lastLabel, text)
		}
	}
}

func TestAColumnHasOneFormat(t *testing.T) {
	for want, values := range map[string][]float64{"0.25 3.00": {0.25, 3}, "1.5e-09 2.0e+00 0.0e+00": {1.5e-9, 2, 0}, "1 20": {1, 20}} {
		var cells [][]Cell
		for _, value := range values {
			cells = append(cells, []Cell{Number(value, Exact)})
		}
		var got []string
		for row := range (Table{Columns: []Column{{Numeric: true}}, Rows: slices.Values(cells)}).forReaders().Rows {
			got = append(got, row[0].String())
		}
		if strings.Join(got, " ") != want {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}

func TestRowsOfSeveralLinesContinueSooner(t *testing.T) {
	for letters, floats := range map[int]int{widestColumn: 1, widestColumn + 1: 2} {
		rows := slices.Repeat([][]Cell{{Text("hz"), Text(strings.Repeat("x", letters))}}, mostFloatRows)
		var out strings.Builder
		err := Table{Keys: 1, Columns: make([]Column, 2), Rows: slices.Values(rows)}.WriteLaTeX(&out)
		if got := strings.Count(out.String(), `\caption`); err != nil || got != floats {
			t.Errorf("cells of %d letters give %d floats, want %d (%v)", letters, got, floats, err)
		}
	}
}

func TestATableThatBecomesLongByItsLinesKeepsItsLabels(t *testing.T) {
	rows := slices.Repeat([][]Cell{{Text("hz"), Text(strings.Repeat("x", widestColumn+1))}}, mostFloats*mostFloatRows)
	var out strings.Builder
	err := Table{Name: "wide", Keys: 1, Columns: make([]Column, 2), Rows: slices.Values(rows)}.WriteLaTeX(&out)
	lastLabel := `\label{tab:` + partName("wide", mostFloats) + "}"
	if err != nil || !strings.Contains(out.String(), "longtable") || strings.Count(out.String(), lastLabel) != 1 {
		t.Errorf("want a longtable with %s (%v):\n%.600s", lastLabel, err, out.String())
	}
}
