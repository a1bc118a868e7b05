package sweep

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/task/tunable"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// A template holds the parts of a file from which the sweeps of a tuning are written.
// These sweeps are ordinary files, so they can be stored and sent like any other.
type template struct {
	top     yamldoc.Fields
	shared  fixedPart
	setups  []fixedPart
	entries []entryTemplate
	// problems and testProblems are the entries of the two lists.
	problems, testProblems []*yaml.Node
}

// A fixedPart is a mapping without its open settings.
type fixedPart struct {
	// fields is nil for a setup that is only a name, which stands at at.
	fields, params yamldoc.Fields
	at             *yaml.Node
}

type entryTemplate struct {
	fixedPart
	// choices holds the items of each parameter that is a list of names.
	choices [][]*yaml.Node
}

// with returns the part's fields. Of its params it keeps those in use, because any other is an error.
func (p fixedPart) with(isUsed func(key string) bool) yamldoc.Fields {
	fields, params := maps.Clone(p.fields), maps.Clone(p.params)
	maps.DeleteFunc(params, func(name string, _ *yaml.Node) bool { return !isUsed(setting.ParamPrefix + name) })
	if len(params) > 0 {
		fields["params"] = params.Mapping()
		fields["params"].Style = yaml.FlowStyle
	}
	return fields
}

// Sweep returns the ordinary sweep that a request describes. Its solvers are each
// candidate in turn, under each setup.
func (t *Tuning) Sweep(request tunable.Request) (*Sweep, error) {
	text, err := t.Text(request)
	if err != nil {
		return nil, err
	}
	s, err := ParseWith(t.Corners.File, text, t.Corners.Files(), t.Corners.Content)
	if fault, ok := errors.AsType[*Error](err); ok {
		return nil, &Error{File: t.file, Cause: fault.Cause} // the place is in a text that the user has not seen
	}
	return s, err
}

// Text returns the sweep file of [Tuning.Sweep].
func (t *Tuning) Text(request tunable.Request) ([]byte, error) {
	isUsed := func(key string) bool {
		return slices.ContainsFunc(request.Candidates, func(c tunable.Candidate) bool { return t.Methods[c.Method].Uses(key, c.Values) })
	}
	top := t.shared.with(isUsed)
	delete(top, "tune")
	delete(top, "$schema")
	if !request.IsFinal {
		delete(top, "report")
	}
	replace := func(key string, node *yaml.Node) {
		node.Line = 1
		if old := t.top[key]; old != nil {
			node.Line, node.Column = old.Line, old.Column
		}
		top[key] = node
	}
	if request.IsFinal && request.Account != "" && t.Corners.Report.Tuning == "" {
		replace("report", withAccount(top["report"], request.Account))
	}
	replace("name", yamldoc.String(request.Name))
	replace("problems", t.problemList(request))

	methods := yamldoc.Sequence()
	for k, c := range request.Candidates {
		entry := t.entry(c)
		if !request.IsFinal {
			entry["label"] = yamldoc.String(fmt.Sprint("candidate-", k+1))
		}
		methods.Content = append(methods.Content, entry.Mapping())
	}
	replace("methods", methods)

	if top["setups"] != nil {
		setups := yamldoc.Sequence()
		for _, s := range t.setups {
			if s.fields != nil {
				setups.Content = append(setups.Content, s.with(isUsed).Mapping())
			} else if !slices.Contains(setups.Content, s.at) {
				setups.Content = append(setups.Content, s.at)
			}
		}
		replace("setups", setups)
	}
	return yamldoc.Write(top.Mapping(), request.Paths)
}

// withAccount returns the section report, which may be nil, with the key tuning.
func withAccount(report *yaml.Node, account string) *yaml.Node {
	section := yamldoc.Fields{"tuning": yamldoc.String(account)}.Mapping()
	if report != nil && report.Alias != nil {
		report = report.Alias
	}
	if report != nil {
		section.Content = slices.Concat(report.Content, section.Content)
	}
	return section
}

func (t *Tuning) entry(c tunable.Candidate) yamldoc.Fields {
	method, template := t.Methods[c.Method], t.entries[c.Method]
	isUsed := func(key string) bool { return method.Uses(key, c.Values) }
	part := fixedPart{fields: maps.Clone(template.fields), params: maps.Clone(template.params)}
	for k, p := range method.Parameters {
		switch {
		case !isUsed(p.Key):
		case p.Names != nil:
			part.fields[p.Key] = template.choices[k][int(c.Values[k])]
		case strings.HasPrefix(p.Key, setting.ParamPrefix):
			part.params[p.Name()] = yamldoc.Word(p.Text(c.Values[k]))
		default:
			part.fields[p.Key] = yamldoc.Word(p.Text(c.Values[k]))
		}
	}
	return part.with(isUsed)
}

// problemList returns the file's list, and excludes what is not asked for.
func (t *Tuning) problemList(request tunable.Request) *yaml.Node {
	entries, problems := t.problems, t.Corners.Problems
	if request.FromTestList {
		entries, problems = t.testProblems, t.TestProblems
	}
	others := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
	isListed := map[string]bool{}
	for _, label := range request.Problems {
		isListed[label] = true
	}
	for _, p := range problems {
		if !isListed[p.Label] {
			isListed[p.Label], others.Content = true, append(others.Content, yamldoc.String(p.Label))
		}
	}
	if others.Content != nil {
		entries = append(slices.Clip(entries), yamldoc.Fields{excludeKey: others}.Mapping())
	}
	return yamldoc.Sequence(entries...)
}

// MostCandidates returns how many candidates certainly fit into one sweep.
func (t *Tuning) MostCandidates() int {
	size := func(part *yaml.Node) int {
		text, _ := yamldoc.Write(part, nil)
		return len(text)
	}
	longest := 0
	for _, e := range t.entries {
		// Twice the length leaves room for indentation, and 500 bytes for the label and the numbers.
		longest = max(longest, 500+2*size(e.with(func(string) bool { return true }).Mapping())+2*size(yamldoc.Sequence(slices.Concat(e.choices...)...)))
	}
	return max(1, min(maxEntries, maxFileBytes/2/longest))
}
