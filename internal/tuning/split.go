package tuning

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/cgsweep/cgsweep/internal/task/family"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A Problem is all instances that have one label.
type Problem struct {
	Label     string
	Instances int

	definition *problem.Definition
	dimensions []int
	// family numbers the problems of both sides; see package family.
	family int
}

// A Side is the training problems or the test problems.
type Side []*Problem

// Labels lists the problems.
func (s Side) Labels() (labels []string) {
	for _, p := range s {
		labels = append(labels, p.Label)
	}
	return labels
}

// Instances counts the instances of all problems.
func (s Side) Instances() (count int) {
	for _, p := range s {
		count += p.Instances
	}
	return count
}

func (s Side) dimensions() (all []int) {
	for _, p := range s {
		all = append(all, p.dimensions...)
	}
	return all
}

// sideOf joins the entries that share a label, as the sizes of a SIF file do.
func sideOf(entries []sweep.Problem) (side Side) {
	byLabel := map[string]*Problem{}
	for k, entry := range entries {
		p := byLabel[entry.Label]
		if p == nil {
			p = &Problem{Label: entry.Label, definition: &entries[k].Spec}
			byLabel[entry.Label], side = p, append(side, p)
		}
		p.Instances += len(entry.Dimensions) * entry.Starts
		p.dimensions = append(p.dimensions, entry.Dimensions...)
	}
	return side
}

func (s Side) numberFamilies() {
	var problems []family.Problem
	for _, p := range s {
		problems = append(problems, family.Problem{Label: p.Label, Definition: p.definition})
	}
	for k, number := range family.Families(problems) {
		s[k].family = number
	}
}

func (p *Plan) split() error {
	listed := sideOf(p.File.Corners.Problems)
	p.Test = sideOf(p.File.TestProblems)
	slices.Concat(listed, p.Test).numberFamilies()
	if p.Test == nil {
		return p.drawTestProblems(listed)
	}
	p.Training = slices.DeleteFunc(listed, func(own *Problem) bool { return slices.ContainsFunc(p.Test, own.isNamesake) })
	if len(p.Training) == 0 {
		return p.File.ErrorAt("test", "no training problem is left, because every problem under problems is also a test problem")
	}
	p.cautionOfRelatives()
	return nil
}

// isNamesake reports whether two problems have one name, and differ at most in their
// dimensions and starts.
func (p *Problem) isNamesake(other *Problem) bool {
	return p.Label == other.Label ||
		label.Parse(p.Label).Name == label.Parse(other.Label).Name && p.definition.Identity().Function == other.definition.Identity().Function
}

// drawTestProblems takes whole families in random order, each if it brings the number of
// test problems nearer to the share. The order of the file has no part in it.
func (p *Plan) drawTestProblems(all Side) error {
	members := map[int]Side{}
	var families []int
	for _, problem := range slices.SortedFunc(slices.Values(all), func(a, b *Problem) int { return strings.Compare(a.Label, b.Label) }) {
		if members[problem.family] == nil {
			families = append(families, problem.family)
		}
		members[problem.family] = append(members[problem.family], problem)
	}
	if len(families) == 1 {
		return p.File.ErrorAt("test", fmt.Sprintf(
			"the problems cannot be split, because they are all of the family of %s, and a family stays on one side; add other problems, or list the test problems under tune as test", all[0].Label))
	}
	rand.New(rand.NewPCG(p.File.Seed, 0)).Shuffle(len(families), func(a, b int) { families[a], families[b] = families[b], families[a] })
	wanted, isTest := p.File.TestShare*float64(len(all)), map[int]bool{}
	for _, f := range families {
		size := float64(len(members[f]))
		if math.Abs(wanted-size) < math.Abs(wanted) {
			isTest[f] = true
			wanted -= size
		}
	}
	for _, problem := range all {
		if isTest[problem.family] {
			p.Test = append(p.Test, problem)
		} else {
			p.Training = append(p.Training, problem)
		}
	}
	if p.Test == nil || p.Training == nil {
		return p.File.ErrorAt("test", fmt.Sprintf("a share of %.4g%% of %d problems in %d families leaves %s and %s; each side needs at least one, so give a share nearer to 50%%",
			100*p.File.TestShare, len(all), len(families), english.Plural(len(p.Training), "training problem", ""), english.Plural(len(p.Test), "test problem", "")))
	}
	return nil
}

// cautionOfRelatives names the test problems that the choice has in effect seen.
func (p *Plan) cautionOfRelatives() {
	var pairs []string
	for _, test := range p.Test {
		k := slices.IndexFunc(p.Training, func(training *Problem) bool { return training.family == test.family })
		if k >= 0 {
			pairs = append(pairs, fmt.Sprintf("%s (as %s)", test.Label, p.Training[k].Label))
		}
	}
	if pairs != nil {
		p.Cautions = append(p.Cautions, fmt.Sprintf(
			"%s also among the training problems, under another name or as a close relative: %s. The test scores may therefore be too good. To leave a problem out, add {exclude: [NAME]} to its list.",
			english.Plural(len(pairs), "test problem is", "test problems are"), strings.Join(pairs, ", ")))
	}
}
