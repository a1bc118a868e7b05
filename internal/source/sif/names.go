package sif

import (
	"strconv"
	"strings"
)

// A nameTable numbers the names of one kind, such as the variables, from 0.
//
// Names that differ only in a last digit share a page. A loop over X(I) then needs one
// look-up in the map for ten names, and large problems are read as fast as small ones.
type nameTable struct {
	pages map[string]*page
	count int32
}

// A page holds the number plus 1 of each name that has its stem: first those that
// add a digit to it, and last the stem itself.
type page [11]int32

const missing = -1

// split returns the stem of a name, and the name's position in the page.
func split(name []byte) (stem []byte, position int) {
	if last := len(name) - 1; last >= 0 && isDigit(name[last]) {
		return name[:last], int(name[last] - '0')
	}
	return name, len(page{}) - 1
}

// nameOf searches for the name that has a number. It is slow, and meant for messages.
func (t *nameTable) nameOf(number int32) string {
	for stem, p := range t.pages {
		for position, entry := range p {
			switch {
			case entry != number+1:
			case position < len(p)-1:
				return stem + strconv.Itoa(position)
			default:
				return stem
			}
		}
	}
	return ""
}

// A reference is a name on one card. With indices, as in X(I,J), it stands for a
// name such as X3,4 that changes as a loop runs.
type reference struct {
	line    int
	table   *nameTable
	prefix  string
	indices []*integer

	// name is the current name. The page is that of stem, which was looked up last.
	name, stem []byte
	page       *page
}

// splitIndices returns X and [I J] for X(I,J). What follows the bracket is ignored.
func splitIndices(c card, name string) (prefix string, indices []string) {
	prefix, rest, found := strings.Cut(name, "(")
	if !found {
		return name, nil
	}
	list, _, closed := strings.Cut(rest, ")")
	if !closed {
		c.fail("the name %q has no closing bracket; a name has at most 10 characters", name)
	}
	for index := range strings.SplitSeq(list, ",") {
		index = strings.Trim(index, " ")
		if index != "" {
			indices = append(indices, index)
		}
	}
	return prefix, indices
}

// locate expands the name and finds its page, which may not exist yet.
func (r *reference) locate() (position int) {
	r.name = append(r.name[:0], r.prefix...)
	for k, index := range r.indices {
		if k > 0 {
			r.name = append(r.name, ',')
		}
		r.name = strconv.AppendInt(r.name, index.get(r.line), 10)
	}
	stem, position := split(r.name)
	if r.page == nil || string(stem) != string(r.stem) {
		r.page, r.stem = r.table.pages[string(stem)], append(r.stem[:0], stem...)
	}
	return position
}

// find returns the number of the current name, or missing.
func (r *reference) find() int32 {
	position := r.locate()
	if r.page == nil {
		return missing
	}
	return r.page[position] - 1
}

// need returns the number of the current name, which must exist.
func (r *reference) need(what string) int32 {
	number := r.find()
	if number == missing {
		fail(r.line, "the %s %q is not defined", what, r.name)
	}
	return number
}

// add returns the number of the current name, and gives it one if it is new.
func (r *reference) add() (number int32, isNew bool) {
	position := r.locate()
	if r.page == nil {
		if r.table.pages == nil {
			r.table.pages = map[string]*page{}
		}
		r.page = &page{}
		r.table.pages[string(r.stem)] = r.page
	}
	isNew = r.page[position] == 0
	if isNew {
		r.table.count++
		r.page[position] = r.table.count
	}
	return r.page[position] - 1, isNew
}
