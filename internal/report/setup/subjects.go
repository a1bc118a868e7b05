package setup

import (
	"fmt"
	"strings"

	"github.com/cgsweep/cgsweep/internal/results/compare"
)

// A clause is something that is true of some solvers.
type clause struct {
	// names are those of the solvers. The subject lists them, as in "hz and mine", or
	// else the few solvers of which the clause is not true.
	names         []Text
	subject, text Text
	// all is set if the clause is true of every solver. An external solver does not
	// count if nothing of this kind is said about it.
	all bool
}

// verb returns a verb in the two forms between which [Text.withVerbs] chooses.
func verb(singular, plural string) Text { return Text{{verbSpan, " " + singular + "| " + plural}} }

// describe returns one clause for each different text that the solvers get. A
// solver whose text is empty is in no clause.
func (a algorithms) describe(textOf func(compare.Solver) Text) []clause {
	var clauses []clause
	var members []map[int]int // by clause and group, the number of solvers
	index := make(map[string]int)
	clauseOf := make(map[int]int) // by solver
	var counted []int             // the groups
	for g, group := range a.groups {
		described := false
		for _, s := range group.Solvers {
			text := textOf(a.Results.Solvers[s])
			if text == nil {
				continue
			}
			key := fmt.Sprint(text)
			if _, known := index[key]; !known {
				index[key] = len(clauses)
				clauses, members = append(clauses, clause{text: text}), append(members, make(map[int]int))
			}
			members[index[key]][g]++
			clauseOf[s] = index[key]
			described = true
		}
		if described || !isExternal(a.spec(group.Solvers[0]).Method) {
			counted = append(counted, g)
		}
	}
	for k := range clauses {
		a.setSubject(&clauses[k], members[k], counted)
		if setups := a.setupsOf(k, clauseOf, counted); setups != nil && !clauses[k].all {
			clauses[k].subject = words("the %s ", plural(len(setups), "setup")).add(list(setups))
		}
	}
	return clauses
}

// setupsOf returns the setups in which a clause is true of every solver of the groups.
// It returns nil if the clause is also true of any other solver.
func (a algorithms) setupsOf(clause int, clauseOf map[int]int, groups []int) (setups []Text) {
	holds := make(map[string]bool)
	for _, g := range groups {
		for _, s := range a.groups[g].Solvers {
			k, described := clauseOf[s]
			setup, isMember := a.Results.Solvers[s].Setup(), described && k == clause
			earlier, seen := holds[setup]
			if seen && earlier != isMember || isMember && setup == "" {
				return nil
			}
			if isMember && !seen {
				setups = append(setups, words("%s", setup))
			}
			holds[setup] = isMember
		}
	}
	return setups
}

func (a algorithms) setSubject(c *clause, members map[int]int, groups []int) {
	var named, others []Text
	wholeGroups := true
	for _, g := range groups {
		switch name, n, size := a.Name(a.groups[g].Name), members[g], len(a.groups[g].Solvers); n {
		case 0:
			others = append(others, words("%s", name))
		case size:
			named = append(named, words("%s", name))
		default:
			named, wholeGroups = append(named, words("%s (in %d of its %d settings)", name, n, size)), false
		}
	}
	restIsKnown := wholeGroups && !a.besideFiles
	c.names, c.subject, c.all = named, list(named), restIsKnown && others == nil
	if restIsKnown && len(named) > len(others)+2 {
		c.subject = words("all methods except ").add(list(others))
	}
}

func (t Text) withVerbs(isPlural bool) (text Text) {
	for _, s := range t {
		if singular, plural, _ := strings.Cut(s.content, "|"); s.kind == verbSpan && isPlural {
			s = span{wordsSpan, plural}
		} else if s.kind == verbSpan {
			s = span{wordsSpan, singular}
		}
		text = append(text, s)
	}
	return text
}

// sentences writes the clauses of [algorithms.describe]. A text begins in lower
// case, and "For hz and mine, " stands before it unless it is true of all solvers.
func (a algorithms) sentences(textOf func(compare.Solver) Text) (text Text) {
	for _, c := range a.describe(textOf) {
		if c.all {
			c.text[0].content = strings.ToUpper(c.text[0].content[:1]) + c.text[0].content[1:]
		} else {
			text = text.add(words("For "), c.subject, words(", "))
		}
		text = text.add(c.text).ended(".")
	}
	return text
}
