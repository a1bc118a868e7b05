package problem

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"weak"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/source/datafile"
)

// A dataSet holds the arrays of a definition, by name.
type dataSet map[string]*datafile.Table

func loadData(d Definition, contents Contents) (dataSet, error) {
	set := dataSet{}
	for _, name := range slices.Sorted(maps.Keys(d.Data)) {
		table, err := d.Data[name].load(contents, d.usesAsVector(name))
		if err != nil {
			return nil, fieldError("data."+name, err.Error())
		}
		set[name] = table
	}
	return set, nil
}

func (s dataSet) arrays() map[string]*array.Array {
	arrays := map[string]*array.Array{}
	for name, table := range s {
		arrays[name] = &table.Array
	}
	return arrays
}

// memory counts an array once, however many names it has.
func (s dataSet) memory() (bytes int64) {
	counted := map[string]bool{}
	for _, table := range s {
		if !counted[table.ID] {
			counted[table.ID] = true
			bytes += table.Memory()
		}
	}
	return bytes
}

// scratch is the most that reading one array needed.
func (s dataSet) scratch() (bytes int64) {
	for _, table := range s {
		bytes = max(bytes, table.Scratch)
	}
	return bytes
}

func (s dataSet) sizes() (sizes []source.Array) {
	for _, name := range slices.Sorted(maps.Keys(s)) {
		size := source.Array{Name: name, Rows: s[name].Rows, Cols: s[name].Cols, NonZeros: -1, Layout: strings.Join(s[name].Layout, ", ")}
		if s[name].IsSparse() {
			size.NonZeros = len(s[name].Values)
		}
		sizes = append(sizes, size)
	}
	return sizes
}

func (d Data) load(contents Contents, asVector bool) (*datafile.Table, error) {
	hasFile, isRandom := d.File != File{}, d.Random != Random{}
	switch {
	case hasFile && len(d.Values) > 0:
		return nil, fmt.Errorf("give either numbers or the file %s, not both", d.File.Name)
	case isRandom && (hasFile || len(d.Values) > 0):
		return nil, errors.New("random numbers cannot also have a file or values")
	case !hasFile && !d.Selection.isZero():
		return nil, errors.New("a selection needs a file")
	case !hasFile && !isRandom:
		return d.writtenOut(asVector)
	}
	id := d.id(asVector)
	if table := tablesInUse.find(id); table != nil && (isRandom || contents != nil) {
		return table, nil
	}
	table, err := d.read(contents, asVector)
	if err != nil {
		return nil, err
	}
	table.ID = id
	return tablesInUse.add(table), nil
}

// id stands for the numbers of a file or of random data, in the ids of tasks.
func (d Data) id(asVector bool) string {
	id := "file " + d.File.Hash
	switch {
	case d.Random != Random{} && d.Random.Rows > 1:
		return d.Random.id()
	case d.Random != Random{}:
		id = d.Random.id()
	case !d.Selection.isZero():
		selection, _ := json.Marshal(d.Selection) // reading refuses a value that is not finite
		id += fmt.Sprintf(" selection %x", sha256.Sum256(selection))
	}
	if asVector {
		id += " as a vector"
	}
	return id
}

func (d Data) read(contents Contents, asVector bool) (*datafile.Table, error) {
	if d.Random != (Random{}) {
		return d.Random.generate(asVector)
	}
	content, err := contents.read(d.File)
	if err != nil {
		return nil, err
	}
	table, err := datafile.Read(content, d.Selection.forReader(asVector))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.File.Name, err)
	}
	return table, nil
}

func (d Data) writtenOut(asVector bool) (*datafile.Table, error) {
	cols := max(d.Columns, 1)
	switch {
	case len(d.Values) == 0 || len(d.Values)%cols != 0:
		return nil, fmt.Errorf("%d numbers do not fill rows of %d", len(d.Values), cols)
	case !allFinite(d.Values):
		return nil, errNotFinite
	case asVector && cols == len(d.Values):
		cols = 1
	}
	var bits []byte
	for _, v := range d.Values {
		bits = binary.BigEndian.AppendUint64(bits, math.Float64bits(v))
	}
	return &datafile.Table{Array: array.Array{
		ID:   fmt.Sprintf("numbers %x in %d columns", sha256.Sum256(bits), cols),
		Rows: len(d.Values) / cols, Cols: cols, Values: slices.Clone(d.Values),
	}}, nil
}

// usesAsVector reports whether one of the formulas gives name a single index. That
// decides how a file with one row is read, so it must be known before they are compiled.
func (d Definition) usesAsVector(name string) bool {
	use := regexp.MustCompile(`(^|[^\pL\d_])` + regexp.QuoteMeta(name) + `\s*\[`)
	for _, text := range d.formulas() {
		for {
			at := use.FindStringIndex(text)
			if at == nil {
				break
			}
			text = text[at[1]:]
			if hasOneIndex(text) {
				return true
			}
		}
	}
	return false
}

// hasOneIndex reports whether the text after a "[" reaches its "]" before a comma
// that belongs to it.
func hasOneIndex(text string) bool {
	depth := 0
	for _, c := range text {
		switch {
		case c == '[' || c == '(':
			depth++
		case depth > 0 && (c == ']' || c == ')'):
			depth--
		case depth == 0 && (c == ']' || c == ','):
			return c == ']'
		}
	}
	return false
}

// tablesInUse lets all problems that name one file share one copy of its numbers.
// It does not keep a table alive.
var tablesInUse = tableSet{byID: map[string]weak.Pointer[datafile.Table]{}}

type tableSet struct {
	mutex sync.Mutex
	byID  map[string]weak.Pointer[datafile.Table]
}

func (s *tableSet) find(id string) *datafile.Table {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.byID[id].Value()
}

// add returns table, or an equal one that another goroutine has added meanwhile.
func (s *tableSet) add(table *datafile.Table) *datafile.Table {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if earlier := s.byID[table.ID].Value(); earlier != nil {
		return earlier
	}
	s.byID[table.ID] = weak.Make(table)
	runtime.AddCleanup(table, s.forget, table.ID)
	return table
}

func (s *tableSet) forget(id string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.byID[id].Value() == nil {
		delete(s.byID, id)
	}
}
