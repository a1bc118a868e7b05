package formula

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
	"github.com/cgsweep/cgsweep/internal/text/names"
)

func (r *resolver) defineData(data map[string]*array.Array) {
	r.data = map[string]*array.Array{}
	// Equal content must be one array, or the names would change the graph.
	byID := map[string]*array.Array{}
	for _, name := range slices.Sorted(maps.Keys(data)) {
		field, a := "data."+name, data[name]
		plain := r.reserve(field, name)
		if plain == "x" || r.data[plain] != nil {
			failField(field, fmt.Sprintf("the name %q already has a meaning; choose another name", name))
		}
		if byID[a.ID] == nil {
			byID[a.ID] = a
		}
		r.data[plain] = byID[a.ID]
	}
}

// dataNamed returns the data with this name, or nil. As with other names, another
// letter case is accepted if only one name matches.
func (r *resolver) dataNamed(name string) *array.Array {
	if a := r.data[name]; a != nil || name == "x" || r.isOwnName(name) {
		return a
	}
	var matches []*array.Array
	for other, a := range r.data {
		if strings.EqualFold(other, name) {
			matches = append(matches, a)
		}
	}
	if len(matches) != 1 {
		return nil
	}
	return matches[0]
}

// exampleEntry shows how data is indexed.
func exampleEntry(name string, a *array.Array) string {
	if a.IsVector() {
		return name + "[i]"
	}
	return name + "[i, j]"
}

// describeSize completes a sentence that starts with the name of the data.
func describeSize(a *array.Array) string {
	count := func(n int, noun string) string {
		if n == 1 {
			return "1 " + noun
		}
		return fmt.Sprintf("%d %ss", n, noun)
	}
	if a.IsVector() {
		return "has " + count(a.Rows, "element")
	}
	return "has " + count(a.Rows, "row") + " and " + count(a.Cols, "column")
}

// refuseWholeData fails if a name without an index is that of data.
func (r *resolver) refuseWholeData(s *syntax) {
	if a := r.data[s.word]; a != nil {
		s.fail(fmt.Sprintf("%s is data and needs an index, as in %s", s.word, exampleEntry(s.word, a)))
	}
}

func (r *resolver) unknownData(name string) string {
	known := slices.Sorted(maps.Keys(r.data))
	if hint := names.Hint(name, known); hint != "" {
		return fmt.Sprintf("there is no data named %q%s", name, hint)
	}
	return fmt.Sprintf("there is no data named %q; the data here are %s", name, strings.Join(known, ", "))
}

func (r *resolver) entry(s *syntax, a *array.Array) *expr.Node {
	if len(s.args) > 2 || len(s.args) == 1 && a.Rows > 1 && a.Cols > 1 {
		s.fail(fmt.Sprintf("%s %s, so write %s", s.word, describeSize(a), exampleEntry(s.word, a)))
	}
	row, column := r.position(s.args[0], "an index"), r.Constant(1)
	switch {
	case len(s.args) == 2:
		column = r.position(s.args[1], "an index")
	case !a.IsVector():
		row, column = column, row
	}
	return r.placed(r.Entry(a, row, column), s)
}

// dataCall resolves rows(A) and cols(A). It returns nil for other functions.
func (r *resolver) dataCall(s *syntax) *expr.Node {
	if a := r.data[s.word]; a != nil && functions[s.word] == vec.None {
		s.fail(fmt.Sprintf("write an entry of %s with square brackets, as in %s", s.word, exampleEntry(s.word, a)))
	}
	name := strings.ToLower(s.word)
	if !r.allowsSums || name != "rows" && name != "cols" || r.isOwnName(s.word) && len(r.data) == 0 {
		return nil
	}
	expectArguments(s, 1)
	arg := s.args[0]
	if arg.kind != nameSyntax || len(r.data) == 0 {
		arg.fail(fmt.Sprintf("%s takes the name of a vector or matrix that is listed under data, as in %[1]s(A)", name))
	}
	a := r.dataNamed(arg.word)
	switch {
	case a == nil:
		arg.fail(r.unknownData(arg.word))
	case name == "cols":
		return r.Constant(float64(a.Cols))
	}
	return r.Constant(float64(a.Rows))
}
