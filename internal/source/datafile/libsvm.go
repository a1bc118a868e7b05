package datafile

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

// Each line of a LIBSVM file is a label, and then its features as index:value.
var libsvmLine = regexp.MustCompile(`(?m)^[ \t]*[-+.\d][-+.,\deE]*[ \t]+(qid:\d+[ \t]+)?\d+:[-+.\d][-+.\deE]*([ \t]|$)`)

func isLIBSVM(text string) bool { return libsvmLine.MatchString(text[:min(len(text), 4000)]) }

func (r *reading) readLIBSVM(text string) (array.Array, error) {
	if r.Part == "" {
		return array.Array{}, errors.New("this is a LIBSVM file, which holds two arrays; write {file: ..., part: features} for its matrix, and part: labels for its first column")
	}
	part, err := r.choosePart(r.Part, []string{"features", "labels"})
	if err != nil {
		return array.Array{}, err
	}
	wantsFeatures := part == 0
	labels := make([]float64, 0, min(strings.Count(text, "\n"), len(text)/2)+1)
	var entries []entry
	if wantsFeatures {
		count := strings.Count(text, ":")
		if err := checkCount(float64(count), "entries"); err != nil {
			return array.Array{}, err
		}
		entries = r.makeEntries(count)
		r.Scratch += 8 * int64(cap(labels))
	}
	var fields []string
	number := 0
	for line := range strings.Lines(text) {
		number++
		line, _, _ = strings.Cut(line, "#")
		fields = words(line, fields)
		if len(fields) == 0 {
			continue
		}
		label, err := plainNumber(number, fields[0])
		if err != nil {
			return array.Array{}, lineError(number, "a line of a LIBSVM file must begin with one number as its label, not with %.40q", fields[0])
		}
		if wantsFeatures {
			if entries, err = appendFeatures(entries, fields[1:], len(labels), number); err != nil {
				return array.Array{}, err
			}
		}
		labels = append(labels, label)
	}
	if err := checkShape(float64(len(labels)), 1, false); err != nil {
		return array.Array{}, err
	}
	if wantsFeatures {
		return r.featureMatrix(len(labels), entries)
	}
	return array.Array{Rows: len(labels), Cols: 1, Values: labels}, nil
}

// appendFeatures adds the features of one row, with their indices as they are written.
func appendFeatures(entries []entry, features []string, row, line int) ([]entry, error) {
	for _, feature := range features {
		indexText, valueText, hasColon := strings.Cut(feature, ":")
		if indexText == "qid" {
			continue
		}
		index, err := strconv.Atoi(indexText)
		if !hasColon || err != nil || index < 0 || index >= MaxEntries {
			return nil, lineError(line, "%.40q is not a feature such as 3:0.5, with an index below %d", feature, MaxEntries)
		}
		value, err := plainNumber(line, valueText)
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry{int32(row), int32(index), int32(line), value})
	}
	return entries, nil
}

func (r *reading) featureMatrix(rows int, entries []entry) (array.Array, error) {
	if _, repeat, found := findRepeat(entries); found {
		return array.Array{}, lineError(int(repeat.line), "the index %d occurs twice", repeat.column)
	}
	// LIBSVM counts from 1, and scikit-learn from 0.
	least, most := int32(1), int32(0)
	for _, e := range entries {
		least, most = min(least, e.column), max(most, e.column)
	}
	if least == 0 {
		r.Layout = append(r.Layout, "index 0 is column 1")
	}
	if len(entries) == 0 {
		return array.Array{}, errEmpty
	}
	for k := range entries {
		entries[k].column -= least
	}
	return compress(rows, int(most-least+1), entries)
}
