package setup

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report/wording"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A clause is something that is true of some solvers.
type clause struct {
	// The subject lists the methods, as in "hz and mine", or else the few methods of which the
	// clause is not true, or the settings under which it is true.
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
	var members []map[int]bool // by clause and solver
	index := make(map[string]int)
	var counted []compare.Group
	for _, group := range a.groups {
		described := false
		for _, s := range group.Solvers {
			text := textOf(a.Results.Solvers[s])
			if text == nil {
				continue
			}
			key := fmt.Sprint(text)
			if _, known := index[key]; !known {
				index[key] = len(clauses)
				clauses, members = append(clauses, clause{text: text}), append(members, make(map[int]bool))
			}
			members[index[key]][s] = true
			described = true
		}
		if described || !isExternal(a.spec(group.Solvers[0]).Method) {
			counted = append(counted, group)
		}
	}
	for k := range clauses {
		a.setSubject(&clauses[k], members[k], counted)
	}
	return clauses
}

func (a algorithms) setSubject(c *clause, isMember map[int]bool, groups []compare.Group) {
	var named, others []Text
	var solvers []int
	wholeGroups := true
	for _, group := range groups {
		solvers = append(solvers, group.Solvers...)
		switch name := words("%s", a.Name(group.Name)); {
		case !slices.ContainsFunc(group.Solvers, func(s int) bool { return isMember[s] }):
			others = append(others, name)
		case !slices.ContainsFunc(group.Solvers, func(s int) bool { return !isMember[s] }):
			named = append(named, name)
		default:
			named, wholeGroups = append(named, name.add(words(" (with "), a.settingsOf(isMember, group.Solvers), words(")"))), false
		}
	}
	restIsKnown := wholeGroups && !a.besideFiles
	c.subject, c.all = list(named), restIsKnown && others == nil
	if restIsKnown && len(named) > len(others)+2 {
		c.subject = words("all methods except ").add(list(others))
	}
	if !wholeGroups && !a.besideFiles {
		if settings := a.settingsOf(isMember, solvers); settings != nil {
			c.subject = settings
		}
	}
}

// settingsOf names the settings that the members have and the other solvers lack, such as
// "the line searches armijo and exact". It returns nil if no settings tell them apart.
func (a algorithms) settingsOf(isMember map[int]bool, solvers []int) Text {
	keys := a.keysOf(solvers)
	if a.choices(keys, isMember, solvers) == nil {
		return nil
	}
	for _, key := range slices.Backward(slices.Clone(keys)) {
		fewer := slices.DeleteFunc(slices.Clone(keys), func(other string) bool { return other == key })
		if a.choices(fewer, isMember, solvers) != nil {
			keys = fewer
		}
	}
	choices := a.choices(keys, isMember, solvers)
	var values, phrases []string
	for _, choice := range choices {
		var parts []string
		for _, s := range choice {
			parts = append(parts, phraseOf(s))
		}
		phrases = append(phrases, strings.Join(parts, " with "))
		if len(choice) == 1 && choice[0].Value != "" && !wording.IsNumber(choice[0]) {
			values = append(values, choice[0].Value)
		}
	}
	if len(values) == len(choices) {
		return words("the %s ", plural(len(values), wording.Key(keys[0]))).add(listOfNames(values))
	}
	return listOfNames(phrases)
}

func phraseOf(s label.Setting) string {
	switch {
	case s.Value == "":
		return "no " + wording.Key(s.Key)
	case wording.IsNumber(s):
		return wording.Settings(label.Settings{s})
	}
	return "the " + wording.Key(s.Key) + " " + s.Value
}

// keysOf lists the keys in the solvers' labels. Those that tell a reader most come first: the
// setup, the other names, and then the numbers.
func (a algorithms) keysOf(solvers []int) []string {
	var names, numbers []string
	for _, s := range solvers {
		for _, shown := range a.Results.Solvers[s].Parts.Settings {
			switch {
			case slices.Contains(names, shown.Key) || slices.Contains(numbers, shown.Key):
			case wording.IsNumber(shown):
				numbers = append(numbers, shown.Key)
			default:
				names = append(names, shown.Key)
			}
		}
	}
	return append(names, numbers...)
}

// choices returns each combination of values that the members have for the keys. It returns
// nil if another solver has one of them too.
func (a algorithms) choices(keys []string, isMember map[int]bool, solvers []int) (choices []label.Settings) {
	holds := make(map[string]bool)
	for _, s := range solvers {
		var choice label.Settings
		for _, key := range keys {
			choice = append(choice, label.Setting{Key: key, Value: valueOf(a.Results.Solvers[s], key)})
		}
		earlier, seen := holds[choice.String()]
		if seen && earlier != isMember[s] {
			return nil
		}
		if !seen && isMember[s] {
			choices = append(choices, choice)
		}
		holds[choice.String()] = isMember[s]
	}
	return choices
}

// valueOf returns the value for a key of labels, even if this solver's label does not show it.
func valueOf(s compare.Solver, key string) string {
	for _, v := range s.InUse {
		if strings.TrimPrefix(v.Key, setting.ParamPrefix) == key {
			return v.Label()
		}
	}
	if key == "safeguard" && !isExternal(s.Spec.Method) {
		return string(solver.Descent)
	}
	return s.Parts.Settings.Value(key)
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
