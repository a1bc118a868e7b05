package sweep

import (
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// labelProblems adds to each label what tells the problem apart from the others with that
// label. It refuses a label that is still taken, unless by another size of one family.
func (r *problemReader) labelProblems(problems []*problemEntry, byLabel map[string][]*problemEntry) {
	taken := map[string][]*problemEntry{}
	for _, p := range problems {
		p.Label += p.differences(byLabel[p.Label])
		for _, other := range taken[p.Label] {
			if p.description.Family == "" || !p.isOfFamily(other) || other.onlyDimension == p.onlyDimension {
				r.failClash(p.Label, other.at, p.at)
			}
		}
		taken[p.Label] = append(taken[p.Label], p)
	}
}

func (p *problemEntry) isOfFamily(other *problemEntry) bool {
	return p.description.Family == other.description.Family
}

// differences returns a text such as " noise=0.3".
func (p *problemEntry) differences(sameLabel []*problemEntry) (text string) {
	var seeds []source.Setting
	for _, own := range p.description.Settings {
		switch {
		case !p.shows(own, sameLabel):
		case strings.HasSuffix(own.Name, source.SeedSuffix):
			seeds = append(seeds, own)
		default:
			text += formatSetting(own.Name, own.Value)
		}
	}
	// Arrays whose seeds vary together show them once.
	hasSeveralSeeds := func(q *problemEntry) bool {
		return slices.ContainsFunc(seeds, func(s source.Setting) bool { return q.setting(s.Name) != q.setting(seeds[0].Name) })
	}
	if len(seeds) == 1 || seeds != nil && !slices.ContainsFunc(sameLabel, hasSeveralSeeds) {
		seeds = []source.Setting{{Name: "seed", Value: seeds[0].Value}}
	}
	for _, seed := range seeds {
		text += formatSetting(seed.Name, seed.Value)
	}
	hasOtherStart := func(other *problemEntry) bool { return !reflect.DeepEqual(other.Spec.Start, p.Spec.Start) }
	if p.ownStart && len(sameLabel) > 1 && (text == "" || slices.ContainsFunc(sameLabel, hasOtherStart)) {
		text += " start=" + formatPoint(p.Spec.Start)
	}
	return text
}

// setting returns the value of one of the problem's settings, or NaN if it has none of that name.
func (p *problemEntry) setting(name string) float64 {
	for _, s := range p.description.Settings {
		if s.Name == name {
			return s.Value
		}
	}
	return math.NaN()
}

// shows reports whether a setting belongs in the label, because it varies. In a family, it
// must also be no size, which the dimension shows: two problems of one dimension differ in
// it, or one of its values is not whole.
func (p *problemEntry) shows(own source.Setting, sameLabel []*problemEntry) bool {
	if p.description.Family == "" {
		return slices.ContainsFunc(sameLabel, func(other *problemEntry) bool { return other.setting(own.Name) != own.Value })
	}
	varies, isWhole := false, true
	byDimension := map[int]float64{}
	for _, member := range sameLabel {
		if !p.isOfFamily(member) {
			continue
		}
		value := member.setting(own.Name)
		if other, found := byDimension[member.onlyDimension]; found && other != value {
			return true
		}
		byDimension[member.onlyDimension] = value
		varies = varies || value != own.Value
		isWhole = isWhole && value == math.Trunc(value)
	}
	return varies && !isWhole
}

func formatPoint(p problem.Point) string {
	const longest = 40
	text := yamldoc.WithoutSpaces(p.Formula)
	if len(p.Cycle) > 0 {
		var elements []string
		for _, element := range p.Cycle[:min(len(p.Cycle), longest)] {
			elements = append(elements, setting.FormatNumber(element))
		}
		text = strings.Join(elements, " ")
		if len(elements) > 1 {
			text = "[" + text + "]"
		}
	}
	return yamldoc.Shorten(text, longest)
}
