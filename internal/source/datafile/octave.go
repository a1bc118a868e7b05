package datafile

import (
	"fmt"
	"iter"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

// In the text that Octave's save writes, each variable begins with lines such as
// "# name: A", "# type: matrix" and "# rows: 2". Its numbers follow.
var octaveStart = regexp.MustCompile(`^([#%].*\n|\n)*[#%] name: .+\n[#%] type: `)

func isOctave(text string) bool { return octaveStart.MatchString(text[:min(len(text), 2000)]) }

type octaveVariable struct {
	// keys holds the lines that begin with #, such as type and rows.
	keys map[string]string
	// body is the text after the name, whose line is line.
	body string
	line int
}

func (r *reading) readOctave(text string) (array.Array, error) {
	var parts []string
	var variables []octaveVariable
	number, offset, bodyStart := 0, 0, 0
	for line := range strings.Lines(text) {
		number, offset = number+1, offset+len(line)
		key, value, hasKey := strings.Cut(line[1:], ": ")
		hasKey = hasKey && (line[0] == '#' || line[0] == '%')
		switch last := len(variables) - 1; {
		case hasKey && key == " name":
			parts, bodyStart = append(parts, strings.TrimSpace(value)), offset
			variables = append(variables, octaveVariable{keys: map[string]string{}, line: number})
		case last < 0:
		case hasKey:
			variables[last].keys[strings.TrimSpace(key)] = strings.TrimSpace(value)
		default:
			variables[last].body = text[bodyStart:offset]
		}
	}
	k, err := r.choosePart(r.Part, parts)
	if err != nil {
		return array.Array{}, err
	}
	return r.readOctaveVariable(variables[k], parts[k])
}

// words yields the words of the body, each with its line.
func (v octaveVariable) words() iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := v.line
		for line := range strings.Lines(v.body) {
			number++
			if line[0] == '#' || line[0] == '%' {
				continue
			}
			for word := range strings.FieldsSeq(line) {
				if !yield(number, word) {
					return
				}
			}
		}
	}
}

func (v octaveVariable) numbers() ([]float64, error) {
	count := 0
	for range v.words() {
		count++
	}
	values := make([]float64, 0, count)
	for line, word := range v.words() {
		value, err := plainNumber(line, word)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

// size returns the number under a key, or NaN.
func (v octaveVariable) size(key string) float64 {
	size, err := strconv.ParseFloat(v.keys[key], 64)
	if err != nil {
		return math.NaN()
	}
	return size
}

var octaveType = regexp.MustCompile(`^(?:global )?(?:(?:float|u?int\d+) )?(scalar|bool|(?:bool )?matrix|diagonal matrix|sparse (?:bool )?matrix|(?:double_)?range)$`)

func (r *reading) readOctaveVariable(v octaveVariable, name string) (a array.Array, err error) {
	match := octaveType.FindStringSubmatch(v.keys["type"])
	if match == nil {
		return a, lineError(v.line, "%.40s has the type %.40q; only real vectors and matrices can be used", name, v.keys["type"])
	}
	values, err := v.numbers()
	if err != nil {
		return a, err
	}
	r.Scratch += 8 * int64(len(values))
	wrongCount := func(want float64) error {
		return lineError(v.line, "%.40s should have %v numbers, but has %d; the file may be cut short", name, want, len(values))
	}
	rows, cols, byColumn := v.size("rows"), v.size("columns"), false
	switch kind := match[1]; {
	case kind == "scalar" || kind == "bool":
		rows, cols = 1, 1
	case strings.HasSuffix(kind, "range"):
		if len(values) < 3 {
			return a, wrongCount(3)
		}
		return octaveRange(values[0], values[1], values[2])
	case kind == "diagonal matrix":
		if float64(len(values)) != min(rows, cols) {
			return a, wrongCount(min(rows, cols))
		}
		return r.fromTriples(rows, cols, len(values), func(k int) (i, j, value float64) { return float64(k), float64(k), values[k] })
	case strings.HasPrefix(kind, "sparse"):
		if float64(len(values)) != 3*v.size("nnz") || len(values)%3 != 0 {
			return a, wrongCount(3 * v.size("nnz"))
		}
		return r.fromTriples(rows, cols, len(values)/3, func(k int) (i, j, value float64) { return values[3*k] - 1, values[3*k+1] - 1, values[3*k+2] })
	case v.keys["ndims"] == "2" && len(values) >= 2:
		rows, cols, values, byColumn = values[0], values[1], values[2:], true
	case v.keys["ndims"] != "":
		return a, fmt.Errorf("%.40s has %.10s axes; only vectors and matrices can be used, so reshape it first", name, v.keys["ndims"])
	}
	if err := checkShape(rows, cols, false); err != nil {
		return a, err
	}
	if float64(len(values)) != rows*cols {
		return a, wrongCount(rows * cols)
	}
	return fill(int(rows), int(cols), byColumn, func(k int) float64 { return values[k] })
}

// octaveRange returns the row first:step:limit. Its last number may pass the limit by
// rounding, and is then the limit.
func octaveRange(first, limit, step float64) (array.Array, error) {
	steps := (limit - first) / step
	count := max(0, math.Floor(float64(steps*(1+0x3p-52)))+1)
	if err := checkShape(1, count, false); err != nil {
		return array.Array{}, err
	}
	return fill(1, int(count), false, func(k int) float64 {
		return min(max(first+float64(float64(k)*step), min(first, limit)), max(first, limit))
	})
}
