package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// A problemReader reads the section problems.
type problemReader struct {
	fileReader
	// verified counts, for each entry, the problems that are verified.
	verified map[*yaml.Node]int
	pending  []verification
	leftOut  reportspec.Omissions
}

// A problemEntry is a Problem together with its place in the file. Entries that ask
// for the same problem share one problemEntry.
type problemEntry struct {
	Problem
	// entry also has the keys of the entry that defines the problem, if that is another one.
	entry
	description source.Description
	identity    func() source.Identity
	// isOwn is false for a built-in problem, and for one from the folder of SIF files.
	isOwn bool
	// ownStart is true if the entry replaces the start that the problem was defined with.
	ownStart bool
	// onlyDimension is the only n that the problem has, or 0 if it has many. A problem
	// with only one n is checked as soon as it is read.
	onlyDimension int
	asked         map[int]bool
	skips         []Skip
}

// problems reads the problems and counts their instances.
func (r *problemReader) problems(top yamldoc.Fields) (problems []*problemEntry, instances float64) {
	r.verified, r.leftOut = map[*yaml.Node]int{}, reportspec.Omissions{}
	sweepDimensions, sweepStarts := r.dimensions(top["dimensions"]), r.starts(top["starts"], 1)
	entries, excluded := r.withoutExclusions(r.entries(top["problems"], "problems", "problem", problemKeys))
	own := r.ownProblems(entries)
	byLabel := map[string][]*problemEntry{}
	pairs, randomNumbers := 0.0, 0.0
	for _, e := range entries {
		named, e := r.problemsOf(e, own)
		var entryDimensions []int
		if !r.hasDimensionFormula(e) {
			entryDimensions = r.dimensions(e.fields["dimensions"])
		}
		starts := r.starts(e.fields["starts"], sweepStarts)
		r.Within(e.at, float64(len(named)), maxProblems, "problems")

		for _, p := range named {
			for _, data := range p.Spec.Data {
				randomNumbers += float64(data.Random.Rows * data.Random.Columns)
			}
		}
		r.Within(e.at, randomNumbers, maxRandomNumbers, "random numbers in all problems")

		dimensions := make([][]int, len(named))
		for i, p := range named {
			dimensions[i] = r.dimensionsOf(p, entryDimensions, sweepDimensions)
			pairs += float64(len(dimensions[i]))
		}
		r.Within(e.at, pairs, maxPairs, "pairs of a problem and a dimension")

		var repeated []string
		for i, p := range named {
			p.Starts = starts
			if earlier := r.sameProblem(byLabel[p.Label], p); earlier != nil {
				p = earlier
			} else {
				problems = append(problems, p)
				byLabel[p.Label] = append(byLabel[p.Label], p)
				r.Within(e.at, float64(len(problems)), maxProblems, "problems")
			}
			if !p.add(dimensions[i]) {
				repeated = append(repeated, p.Label)
			}
		}
		if repeated != nil {
			r.Warn(e.at, "this entry repeats instances of %s; each instance is run only once", shortList(repeated))
		}
	}

	r.labelProblems(problems, byLabel)
	problems = r.exclude(problems, excluded)
	for _, p := range problems {
		instances += float64(len(p.Dimensions)) * float64(p.Starts)
	}
	return problems, instances
}

// dimensionsOf returns the dimensions that are asked of a problem. The dimensions of
// the whole sweep do not apply to a problem that has only one.
func (r *problemReader) dimensionsOf(p *problemEntry, ofEntry, ofSweep []int) []int {
	only, err := strconv.Atoi(p.Spec.Dimension)
	switch {
	case err == nil && !p.isOwn && p.fields["start"] == nil && p.Spec.Measures == nil:
		// Nothing is to be checked, and to decode a file again can take seconds.
		p.onlyDimension = only
	case p.Spec.Dimension != "" || p.description.Start != "":
		compiled := r.compile(p)
		p.onlyDimension = compiled.Dimension()
		r.check(p, compiled, []int{p.onlyDimension})
	}
	switch {
	case ofEntry != nil:
		return ofEntry
	case p.onlyDimension > 0:
		return []int{p.onlyDimension}
	case ofSweep != nil:
		return ofSweep
	case p.Spec.DefaultDimension == 0 && p.Spec.Data != nil:
		r.Fail(p.at, `the key "dimensions" is missing; give it in this entry, as a number or as a formula such as cols(A)`)
	case p.Spec.DefaultDimension == 0:
		r.Fail(p.at, `the key "dimensions" is missing; give it at the top of the file or in this entry`)
	}
	return []int{p.Spec.DefaultDimension}
}

// sameProblem returns the earlier entry that differs from p only in its dimensions, or nil.
func (r *problemReader) sameProblem(earlier []*problemEntry, p *problemEntry) *problemEntry {
	for _, other := range earlier {
		if !p.repeats(other) {
			continue
		}
		if other.Starts != p.Starts {
			r.Fail(p.at, "%s is also on line %d, with another number of starts; give this entry a label to tell the two apart", p.Label, other.at.Line)
		}
		return other
	}
	return nil
}

// repeats reports whether the two would give the same tasks at a dimension that both ask for.
func (p *problemEntry) repeats(other *problemEntry) bool {
	a, b := p.Spec, other.Spec
	// The identity comes last, because it may have to compile the formulas.
	return reflect.DeepEqual(a.Start, b.Start) && slices.Equal(p.description.Settings, other.description.Settings) && maps.Equal(a.Measures, b.Measures) &&
		a.Dimension == b.Dimension && a.MultipleOf == b.MultipleOf && a.MinDimension == b.MinDimension && p.identity() == other.identity()
}

// add sorts dimensions into allowed and skipped, and reports whether all were new.
func (p *problemEntry) add(dimensions []int) (allNew bool) {
	if p.asked == nil {
		p.asked = make(map[int]bool, len(dimensions))
	}
	allNew = true
	for _, n := range dimensions {
		if p.asked[n] {
			allNew = false
			continue
		}
		p.asked[n] = true
		if err := p.Spec.Allows(n); err != nil {
			p.skip(n, err.Error())
		} else if p.onlyDimension > 0 && n != p.onlyDimension {
			p.skip(n, fmt.Sprintf("n must be %d", p.onlyDimension))
		} else {
			p.Dimensions = append(p.Dimensions, n)
		}
	}
	return allNew
}

func (p *problemEntry) skip(n int, reason string) {
	i := slices.IndexFunc(p.skips, func(s Skip) bool { return s.Reason == reason })
	if i < 0 {
		i, p.skips = len(p.skips), append(p.skips, Skip{Reason: reason})
	}
	p.skips[i].Dimensions = append(p.skips[i].Dimensions, n)
}

// problemsOf returns the problems that an entry names or defines, as yet without
// dimensions. If the entry names a problem of the same file, it is returned with
// the formulas and dimensions of that problem.
func (r *problemReader) problemsOf(e entry, own ownProblems) (problems []*problemEntry, whole entry) {
	label := r.Name(e.fields["label"], "label")
	start, measures := r.point(e.fields["start"], "start"), r.measures(e.fields["measures"])
	definitions, origin := r.definitions(e, own)
	whole = entry{e.at, yamldoc.Fields{}}
	maps.Copy(whole.fields, origin.fields)
	delete(whole.fields, "starts")
	maps.Copy(whole.fields, e.fields)

	for _, definition := range definitions {
		p := &problemEntry{Problem: Problem{Label: cmp.Or(label, definition.Name), Spec: definition}, entry: whole}
		if !start.IsZero() {
			p.ownStart, p.Spec.Start = !reflect.DeepEqual(definition.Start, start), start
		}
		if p.Spec.Measures == nil {
			p.Spec.Measures = measures
		} else {
			maps.Copy(p.Spec.Measures, measures)
		}
		p.description, p.identity = p.Spec.Describe(), sync.OnceValue(p.Spec.Identity)
		p.isOwn = whole.fields["f"] != nil || slices.ContainsFunc(p.Spec.Files(), func(file problem.File) bool { return !strings.HasPrefix(file.Name, sifFolder) })
		problems = append(problems, p)
	}
	if label != "" && slices.ContainsFunc(definitions, func(d problem.Definition) bool { return d.Name != definitions[0].Name }) {
		r.Fail(e.fields["label"], "a set of problems cannot have one label; remove the label, or list the problems one by one")
	}
	return problems, whole
}

func (r *problemReader) dimensions(node *yaml.Node) (dimensions []int) {
	if node == nil {
		return nil
	}
	for _, v := range r.Values(node, "dimensions", yamldoc.WholeNumbers) {
		dimensions = append(dimensions, r.Whole(v, "a dimension", 1, problem.MaxDimension))
	}
	return dimensions
}

func (r *problemReader) starts(node *yaml.Node, otherwise int) int {
	if node == nil {
		return otherwise
	}
	if node.Kind != yaml.ScalarNode {
		r.Fail(node, "starts is the number of starting points; to choose the point, write start in an entry of problems")
	}
	return r.Count(node, "starts", 1, maxTasks)
}

// checkProblem compiles the formulas, and checks their indices at each dimension.
func (r *problemReader) checkProblem(p *problemEntry) {
	if p.onlyDimension == 0 {
		r.check(p, r.compile(p), p.Dimensions)
	}
}

func (p *problemEntry) subject() string { return "problem " + yamldoc.Quote(p.Spec.Name) }

func (r *problemReader) compile(p *problemEntry) *problem.Problem {
	compiled, err := problem.CompileWith(p.Spec, r.files.content)
	if err != nil {
		r.failFormula(p.entry, p.subject(), explainCapitalF(p.entry, err))
	}
	return compiled
}

func (r *problemReader) check(p *problemEntry, compiled *problem.Problem, dimensions []int) {
	warned := map[string]bool{}
	for _, n := range dimensions {
		if err := compiled.Check(n); err != nil {
			r.failFormula(p.entry, p.subject(), err)
		}
		// Users cannot act on a warning about what a built-in problem defines.
		if p.isOwn || p.fields["start"] != nil {
			r.warnOf(p, compiled.Warnings(n), warned)
		}
	}
	r.verifyLater(p, compiled, dimensions)
}

// warnOf passes on the warnings about those keys that are not yet among warned, and adds the keys.
func (r *problemReader) warnOf(p *problemEntry, warnings []error, warned map[string]bool) {
	earlier := maps.Clone(warned)
	for _, warning := range warnings {
		fault, ok := errors.AsType[*formula.Error](warning)
		if !ok || earlier[fault.Field] {
			continue
		}
		if node := r.formulaNode(p.entry, fault.Field); node != nil {
			warned[fault.Field] = true
			r.Warn(node, "%s of %s: %s", fault.Field, p.subject(), fault.Cause)
		}
	}
}

// addTo checks the problems, and adds them and their skips to the sweep.
func (r *problemReader) addTo(s *Sweep, problems []*problemEntry, at *yaml.Node) {
	for _, p := range problems {
		for _, skip := range p.skips {
			skip.Problem = p.Label
			s.Skips = append(s.Skips, skip)
		}
		if len(p.Dimensions) > 0 {
			r.checkProblem(p)
			s.Problems = append(s.Problems, p.Problem)
			s.ends = append(s.ends, s.Instances()+len(p.Dimensions)*p.Starts)
		}
	}
	if len(s.Problems) == 0 {
		r.Fail(at, "nothing is left to run, because the problems allow none of the dimensions: %s", s.Skips[0])
	}
	r.verifyAll()
	s.files = r.files
}
