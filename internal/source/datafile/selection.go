package datafile

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

// A Selection says what to take from a file. The zero value takes all of it. The type of
// that name in pkg/problem explains the fields.
type Selection struct {
	Part             string
	Columns, Without []Column
	Values           map[string]float64
	Heading          *bool
	// AsVector says that the caller expects a vector. One row is then read as one column,
	// and a file with one number such as 1,5 on each line has decimal commas.
	AsVector bool
}

// A Column is known by its name in the heading, or else by its number, which counts from 1.
type Column struct {
	Name   string
	Number int
}

func (s Selection) choosesColumns() bool { return len(s.Columns)+len(s.Without) > 0 }

// choosePart returns the position of the wanted one among the names of a file's arrays.
func (r *reading) choosePart(wanted string, parts []string) (int, error) {
	r.hasParts = true
	k := slices.Index(parts, wanted)
	switch {
	case len(parts) == 0:
		return 0, errors.New("the file holds no array")
	case wanted == "" && len(parts) == 1:
		return 0, nil
	case wanted == "":
		return 0, fmt.Errorf("the file holds %s; choose one, as in {file: ..., part: %.40s}", quoteList(parts), parts[0])
	case k < 0:
		return 0, fmt.Errorf("the file has no part %.40q; it holds %s", wanted, quoteList(parts))
	case slices.Contains(parts[k+1:], wanted):
		return 0, fmt.Errorf("the file has several arrays with the name %.40q", wanted)
	}
	return k, nil
}

func quoteList(items []string) string {
	const most = 12
	var quoted []string
	for _, item := range items[:min(len(items), most)] {
		quoted = append(quoted, fmt.Sprintf("%.40q", item))
	}
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(items)-most)
	}
	return strings.Join(quoted, ", ")
}

// chooseColumns returns the positions to take among those from first up to width. The
// heading is nil if the columns have no names.
func (s Selection) chooseColumns(first, width int, heading []string) (chosen []int, err error) {
	if len(s.Columns) > 0 && len(s.Without) > 0 {
		return nil, errors.New("give either columns or without, not both")
	}
	for _, column := range slices.Concat(s.Columns, s.Without) {
		k, err := column.find(width, heading)
		if err != nil {
			return nil, err
		}
		if k < first && len(s.Columns) > 0 {
			return nil, errors.New("column 1 of the file names the rows; the numbers begin in column 2")
		}
		chosen = append(chosen, k)
	}
	if len(s.Columns) > 0 {
		return chosen, nil
	}
	leftOut := chosen
	slices.Sort(leftOut)
	chosen = make([]int, 0, width)
	for k := first; k < width; k++ {
		if _, isLeftOut := slices.BinarySearch(leftOut, k); !isLeftOut {
			chosen = append(chosen, k)
		}
	}
	if len(chosen) == 0 {
		return nil, errors.New("without leaves no column")
	}
	return chosen, nil
}

func (c Column) find(width int, heading []string) (int, error) {
	if c.Name == "" {
		if c.Number < 1 || c.Number > width {
			return 0, fmt.Errorf("there is no column %d; the columns are numbered from 1 to %d", c.Number, width)
		}
		return c.Number - 1, nil
	}
	name := []string{c.Name}
	textfile.TrimCells(name)
	matches := func(cell string) bool { return cell == name[0] }
	if !slices.ContainsFunc(heading, matches) {
		matches = func(cell string) bool { return strings.EqualFold(cell, name[0]) }
	}
	k := slices.IndexFunc(heading, matches)
	switch {
	case heading == nil:
		return 0, fmt.Errorf("the file has no heading that names each column, so give the number of %.40q, from 1 to %d", c.Name, width)
	case k < 0:
		return 0, fmt.Errorf("there is no column %.40q; the heading has %s%s", c.Name, quoteList(heading), names.Hint(c.Name, heading))
	case slices.ContainsFunc(heading[k+1:], matches):
		return 0, fmt.Errorf("several columns have the name %.40q; give the number of the one that you mean", c.Name)
	}
	return k, nil
}

// labelValues are the [Selection.Values], ready for use.
type labelValues struct {
	byText map[string]float64
	// byNumber holds the labels that are numbers, such as the classes 2 and 4. If there is
	// one, every number is a label.
	byNumber map[float64]float64
}

func (s Selection) labelValues(columns int) (labelValues, error) {
	v := labelValues{map[string]float64{}, map[float64]float64{}}
	for _, label := range slices.Sorted(maps.Keys(s.Values)) {
		number, err := strconv.ParseFloat(label, 64)
		_, isRepeated := v.byNumber[number]
		switch {
		case !isFinite(s.Values[label]):
			return v, fmt.Errorf("the value of the label %.40q must be a finite number", label)
		case err != nil || !isFinite(number):
			trimmed := []string{label}
			textfile.TrimCells(trimmed)
			v.byText[trimmed[0]] = s.Values[label]
		case columns > 1:
			return v, fmt.Errorf("values would change the number %.40s in all %d columns; take the column of labels alone, with columns", label, columns)
		case isRepeated:
			return v, fmt.Errorf("values has the label %v twice", number)
		default:
			v.byNumber[number] = s.Values[label]
		}
	}
	return v, nil
}

// ofNumber returns what a number in the file stands for.
func (v labelValues) ofNumber(number float64) (value float64, ok bool) {
	if len(v.byNumber) == 0 {
		return number, true
	}
	value, ok = v.byNumber[number]
	return value, ok
}

func (s Selection) unknownLabel(label string) string {
	return fmt.Sprintf("%.40q is not among the labels under values, which are %s", label, quoteList(slices.Sorted(maps.Keys(s.Values))))
}

// apply takes the chosen columns of an array that holds only numbers, and replaces its labels.
func (r *reading) apply(a array.Array) (array.Array, error) {
	if r.Heading != nil {
		return a, errors.New("only a table of text can have a heading, and this file has another format")
	}
	if r.choosesColumns() {
		chosen, err := r.chooseColumns(0, a.Cols, nil)
		if err == nil {
			r.Scratch += a.Memory() + 8*int64(cap(chosen))
			a, err = r.takeColumns(a, chosen)
		}
		if err != nil {
			return a, err
		}
	}
	if len(r.Values) == 0 {
		return a, nil
	}
	values, err := r.labelValues(min(a.Rows, a.Cols))
	switch {
	case err != nil:
		return a, err
	case len(values.byText) > 0:
		return a, errors.New("this file holds only numbers, so the labels under values must be numbers too, as in {0: -1, 1: 1}")
	case a.IsSparse():
		a = dense(a)
	}
	for k, label := range a.Values {
		value, ok := values.ofNumber(label)
		if !ok {
			return a, fmt.Errorf("element %d: %s", k+1, r.unknownLabel(fmt.Sprint(label)))
		}
		a.Values[k] = value
	}
	return a, nil
}

func (r *reading) takeColumns(a array.Array, chosen []int) (array.Array, error) {
	if !a.IsSparse() {
		if err := checkShape(float64(a.Rows), float64(len(chosen)), false); err != nil {
			return a, err
		}
		taken := array.Array{Rows: a.Rows, Cols: len(chosen), Values: make([]float64, 0, a.Rows*len(chosen))}
		for row := range slices.Chunk(a.Values, a.Cols) {
			for _, k := range chosen {
				taken.Values = append(taken.Values, row[k])
			}
		}
		return taken, nil
	}
	places := make([]int32, a.Cols) // the new position plus 1
	r.Scratch += 4 * int64(a.Cols)
	for place, k := range chosen {
		if places[k] != 0 {
			return a, fmt.Errorf("columns has column %d twice", k+1)
		}
		places[k] = int32(place + 1)
	}
	entries := r.makeEntries(len(a.Values))
	for i := range a.Rows {
		for k := a.RowStart[i]; k < a.RowStart[i+1]; k++ {
			if place := places[a.Column[k]]; place > 0 {
				entries = append(entries, entry{row: int32(i), column: place - 1, value: a.Values[k]})
			}
		}
	}
	return compress(a.Rows, len(chosen), entries)
}
