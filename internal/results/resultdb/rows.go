package resultdb

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"database/sql/driver"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task/resultcolumn"
)

// A stored sweep goes to another machine as text, compressed with gzip, whose checksum
// shows that nothing was cut off. The first line is a [heading]. Each other line is
// one result, with tabs between its cells:
//
//	the task's index in the plan, the worker's name, its CPU, and then the columns
//
// A cell holds the value that the database has: a number, a quoted text, bytes in
// hexadecimal, or nothing for NULL. The reader finds the columns by their names, so the
// two ends need not know the same ones.
type heading struct {
	Sweep   store.Summary   `json:"sweep"`
	Plan    json.RawMessage `json:"plan"`
	Columns []string        `json:"columns"`
}

// leadingCells is the number of cells before the columns.
const leadingCells = 3

// WriteRows writes a stored sweep for [ReadRows].
func WriteRows(ctx context.Context, st *store.Store, name string, to io.Writer) error {
	stored, err := st.Sweep(ctx, name)
	if err != nil {
		return err
	}
	plan, err := store.EncodePlan(stored.Plan)
	if err != nil {
		return err
	}
	head := heading{Sweep: stored.Summary, Plan: json.RawMessage(plan)}
	for _, c := range resultcolumn.All {
		head.Columns = append(head.Columns, c.Name)
	}
	zipper, _ := gzip.NewWriterLevel(to, gzip.BestSpeed) // the level is valid
	if err := json.NewEncoder(zipper).Encode(head); err != nil {
		return err
	}
	var line []byte
	for result, err := range st.Results(ctx, stored) {
		if err != nil {
			return err
		}
		line = appendRow(line[:0], &result)
		if _, err := zipper.Write(line); err != nil {
			return err
		}
	}
	return zipper.Close()
}

func appendRow(line []byte, result *store.Result) []byte {
	line = strconv.AppendInt(line, int64(result.Index), 10)
	line = strconv.AppendQuote(append(line, '\t'), result.Worker.Name)
	line = strconv.AppendQuote(append(line, '\t'), result.Worker.CPU)
	for k := range resultcolumn.All {
		line = append(line, '\t')
		if result.Unknown&(1<<k) != 0 {
			continue
		}
		switch value := resultcolumn.All[k].Stored(&result.Outcome).(type) {
		case int64:
			line = strconv.AppendInt(line, value, 10)
		case float64:
			line = strconv.AppendFloat(line, value, 'g', -1, 64)
		case string:
			line = strconv.AppendQuote(line, value)
		case []byte:
			line = hex.AppendEncode(line, value)
		}
	}
	return append(line, '\n')
}

// ReadRows returns what [Load] gives on the machine that called [WriteRows].
func ReadRows(from io.Reader) (*compare.Results, error) {
	results, err := readRows(from)
	if err != nil {
		return nil, fmt.Errorf("read the coordinator's results: %w", err)
	}
	return results, nil
}

func readRows(from io.Reader) (*compare.Results, error) {
	unzipper, err := gzip.NewReader(from)
	if err != nil {
		return nil, err
	}
	lines := bufio.NewScanner(unzipper)
	lines.Buffer(nil, 1<<30) // the heading holds the whole plan
	lines.Scan()
	var head heading
	if err := errors.Join(lines.Err(), json.Unmarshal(lines.Bytes(), &head)); err != nil {
		return nil, err
	}
	plan, err := store.DecodePlan(head.Plan, nil)
	if err != nil {
		return nil, err
	}
	rows := newRowReader(head.Columns, plan)
	return build(&store.Sweep{Summary: head.Sweep, Plan: plan}, func(yield func(store.Result, error) bool) {
		for lines.Scan() {
			if !yield(rows.read(lines.Bytes())) {
				return
			}
		}
		if err := lines.Err(); err != nil {
			yield(store.Result{}, err)
		}
	})
}

type rowReader struct {
	plan *store.Plan
	// places has the cell of each of this build's columns, or -1 if it is not sent.
	places []int
	cells  [][]byte
	values []driver.Value
	// texts lets a million rows share their few texts. It is by the quoted form.
	texts map[string]string
}

func newRowReader(columns []string, plan *store.Plan) *rowReader {
	r := &rowReader{plan: plan, cells: make([][]byte, leadingCells+len(columns)), values: make([]driver.Value, len(resultcolumn.All)), texts: map[string]string{}}
	for _, c := range resultcolumn.All {
		r.places = append(r.places, slices.Index(columns, c.Name))
	}
	return r
}

func (r *rowReader) read(line []byte) (result store.Result, err error) {
	if cells := bytes.Count(line, []byte{'\t'}) + 1; cells != len(r.cells) {
		return result, fmt.Errorf("a row has %d cells, and not %d", cells, len(r.cells))
	}
	for i := range r.cells {
		r.cells[i], line, _ = bytes.Cut(line, []byte{'\t'})
	}
	result.Index, err = strconv.Atoi(string(r.cells[0]))
	if err != nil || result.Index < 0 || result.Index >= r.plan.Len() {
		return result, errors.New("a result belongs to no task")
	}
	result.Task = r.plan.Task(result.Index)
	if result.Worker.Name, err = r.text(r.cells[1]); err != nil {
		return result, err
	}
	if result.Worker.CPU, err = r.text(r.cells[2]); err != nil {
		return result, err
	}
	for k, place := range r.places {
		var cell []byte
		if place >= 0 {
			cell = r.cells[leadingCells+place]
		}
		if r.values[k], err = r.value(resultcolumn.All[k].Kind, cell); err != nil {
			return result, fmt.Errorf("the column %s: %w", resultcolumn.All[k].Name, err)
		}
	}
	result.Unknown = resultcolumn.Restore(&result.Outcome, r.values)
	return result, nil
}

func (r *rowReader) value(kind resultcolumn.Kind, cell []byte) (driver.Value, error) {
	switch {
	case len(cell) == 0:
		return nil, nil
	case kind == resultcolumn.Count:
		return strconv.ParseInt(string(cell), 10, 64)
	case kind == resultcolumn.Text:
		return r.text(cell)
	case kind == resultcolumn.Packed:
		return hex.AppendDecode(nil, cell)
	}
	return strconv.ParseFloat(string(cell), 64)
}

func (r *rowReader) text(quoted []byte) (string, error) {
	if text, known := r.texts[string(quoted)]; known {
		return text, nil
	}
	text, err := strconv.Unquote(string(quoted))
	if err == nil {
		r.texts[string(quoted)] = text
	}
	return text, err
}
