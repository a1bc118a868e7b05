package setup

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/report/wording"
	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/internal/text/printable"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// ProblemsTable is the name of the table of problems.
const ProblemsTable = "problems"

// An entry is a problem's label with its instances.
type entry struct {
	label      string
	definition problem.Definition
	defined    bool
	dimensions []int
	starts     int
}

func (s Study) entries() []*entry {
	var entries []*entry
	byLabel := make(map[string]*entry)
	for _, instance := range s.Results.Instances {
		e := byLabel[instance.Problem]
		if e == nil {
			e = &entry{label: instance.Problem}
			e.definition, e.defined = s.Results.Definitions[instance.Problem]
			byLabel[e.label], entries = e, append(entries, e)
		}
		e.dimensions, e.starts = append(e.dimensions, instance.Dimension), max(e.starts, instance.Start+1)
	}
	for _, e := range entries {
		slices.Sort(e.dimensions)
		e.dimensions = slices.Compact(e.dimensions)
	}
	return entries
}

// published is what the catalogue says about a problem.
type published struct {
	collection source.Collection
	start      problem.Point
}

var (
	// builtInSets maps the built-in sets to their sources.
	builtInSets = map[string]source.Collection{
		"andrei-all": {Name: "the collection of Andrei", Citation: "Andrei, Adv. Model. Optim. 10 (2008)"},
		"mgh":        {Name: "the collection of Moré, Garbow and Hillstrom", Citation: "Moré, Garbow and Hillstrom, ACM Trans. Math. Softw. 7 (1981)"},
		"small":      {Name: "the common test functions of two variables"},
	}
	// builtInProblems goes by a problem's name and formula, because a user's problem may have the name of a built-in one.
	builtInProblems = sync.OnceValue(func() map[[2]string]published {
		all := make(map[[2]string]published)
		for _, set := range slices.Backward(slices.Sorted(maps.Keys(builtInSets))) {
			members, _ := problem.Set(set)
			for _, d := range members {
				all[[2]string{d.Name, d.F}] = published{builtInSets[set], d.Start}
			}
		}
		return all
	})
)

func collectionOf(d problem.Definition) (c source.Collection, found bool) {
	c = d.Describe().Collection
	if c.Name != "" {
		return c, true
	}
	builtIn, found := builtInProblems()[[2]string{d.Name, d.F}]
	return builtIn.collection, found
}

// testSet says how large the test set is, where it comes from, and what was left out.
func (s Study) testSet() Text {
	var sources []Text
	seen := make(map[source.Collection]bool)
	entries, dimensions, perturbed := s.entries(), []int{}, false
	for _, e := range entries {
		dimensions, perturbed = append(dimensions, e.dimensions...), perturbed || e.defined && e.starts > 1
		if c, found := collectionOf(e.definition); found && !seen[c] {
			seen[c], sources = true, append(sources, words("%s", c.Name).add(cite(c.Citation)))
		}
	}
	dimensions = slices.DeleteFunc(dimensions, func(n int) bool { return n == 0 })
	text := words("The test set has %s of %s, with ", count(len(s.Results.Instances), "instance"), count(s.Results.Problems(), "problem"))
	if low, high := slices.Min(dimensions), slices.Max(dimensions); low == high {
		text = text.add(inline(fmt.Sprint("n = ", low))).ended(".")
	} else {
		text = text.add(inline(fmt.Sprint(low, ` \le n \le `, high))).ended(".")
	}
	text = text.add(Text{{tableSpan, table.Label("tab", s.Results.Name(), ProblemsTable)}})
	if sources != nil {
		text = text.add(words("It takes problems from "), list(sources)).ended(".")
	}
	text = text.add(s.edition(entries), noiseLevels(entries), s.leftOut(), s.skipped())
	if perturbed {
		text = text.add(prose(`Each further start of a problem moves every $x_i$ of its own start at random, by up to $0.1 \max\lbrace 1, \vert x_i\vert\rbrace$. `))
	}
	return text
}

// edition identifies the SIF files by the hash of their sorted hashes, one on each line.
func (s Study) edition(entries []*entry) Text {
	var lines []string
	for _, e := range entries {
		if hash := e.definition.SIF.Hash; hash != "" {
			lines = append(lines, hash+"\n")
		}
	}
	if lines == nil {
		return nil
	}
	slices.Sort(lines)
	lines = slices.Compact(lines)
	sum := sha256.Sum256([]byte(strings.Join(lines, "")))
	text := words("The fingerprint of its %s", count(len(lines), "SIF file"))
	name := s.Edition
	for _, source := range s.Results.Sources { // only one of them is a sweep
		name = cmp.Or(name, source.Report.CUTEstEdition)
	}
	if name != "" {
		text = text.add(words(", from the edition %s,", printable.Text(oneLine(name))))
	}
	return text.add(words(" is %x. ", sum[:6]))
}

func noiseLevels(entries []*entry) Text {
	var levels []float64
	for _, e := range entries {
		if e.definition.Restore.Name != "" {
			levels = append(levels, e.definition.Noise)
		}
	}
	slices.Sort(levels)
	var texts []string
	for _, level := range slices.Compact(levels) {
		texts = append(texts, percentage(level))
	}
	if texts == nil {
		return nil
	}
	return words("The images have the noise %s ", plural(len(texts), "level")).add(listOfNames(texts)).ended(".")
}

func percentage(share float64) string { return fmt.Sprintf("%.6g%%", 100*share) }

// mostNamed is the number of problems up to which a sentence names them.
const mostNamed = 8

func inWords(problem string) string { return printable.Text(wording.Label(label.Parse(problem))) }

func namesOrCount(problems []string) Text {
	if len(problems) > mostNamed {
		return words("%s", count(len(problems), "problem"))
	}
	var items []Text
	for _, name := range problems {
		items = append(items, words("%s", inWords(name)))
	}
	return list(items)
}

// leftOut states the problems that the set cutest does not take, and those that the sweep file excludes.
func (s Study) leftOut() (text Text) {
	for _, source := range s.Results.Sources {
		var kinds []Text
		omissions := source.Report.LeftOut
		for _, reason := range slices.Sorted(maps.Keys(omissions)) {
			property := printable.Text(reason)
			if reason == reportspec.Unusable {
				property = "files that cgsweep cannot use"
			}
			if reason != reportspec.Excluded {
				kinds = append(kinds, words("with %s (", property).add(namesOrCount(omissions[reason]), words(")")))
			}
		}
		if kinds != nil {
			text = text.add(words("From CUTEst we left out problems "), list(kinds)).ended(".")
		}
		if excluded := omissions[reportspec.Excluded]; excluded != nil {
			text = text.add(words("We excluded "), namesOrCount(excluded), words(" from the test set. "))
		}
	}
	return text
}

func (s Study) skipped() Text {
	var skips []string
	problems := make(map[string]bool)
	for _, source := range s.Results.Sources {
		for _, skip := range source.Skips {
			subject, _, _ := strings.Cut(skip, ": ")
			name, _, _ := strings.Cut(subject, " at n = ")
			skips, problems[name] = append(skips, inWords(name)+printable.Text(strings.TrimPrefix(subject, name))), true
		}
	}
	switch {
	case skips == nil:
		return nil
	case len(problems) > mostNamed:
		return words("For %d problems, we skipped dimensions that they do not allow. ", len(problems))
	}
	return words("We skipped the dimensions that a problem does not allow: %s. ", strings.Join(skips, "; "))
}

// problemDetails defines the problems that come from no collection.
func (s Study) problemDetails() (text Text) {
	var own []*entry
	var accounts []source.Account
	for _, e := range s.entries() {
		account := e.definition.Describe().Account
		switch _, found := collectionOf(e.definition); {
		case !e.defined || found || slices.Contains(accounts, account):
		case account.Summary != "":
			accounts = append(accounts, account)
			text = text.add(words("%s", account.Summary), cite(account.Citation), prose(". "+account.Details+" "))
		default:
			own = append(own, e)
		}
	}
	return text.add(ownProblems(own))
}
