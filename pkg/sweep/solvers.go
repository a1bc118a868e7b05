package sweep

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// An expanded is a solver with what the reader needs to label and check it.
type expanded struct {
	Solver
	values []setting.Value
	// position is its place along each axis of the entry.
	position []int
	// sigmaAt is the σ that the file gave to it, if any.
	sigmaAt *yaml.Node
}

// solvers multiplies the methods out, labels them and drops repeats.
func (r *methodReader) solvers(methods []methodEntry) []Solver {
	byEntry := make([][]*expanded, len(methods))
	// Namesakes are the solvers of one setup whose entries share a name or label.
	namesakes, firsts := map[[2]string][]*expanded{}, map[string]*methodEntry{}
	for i := range methods {
		m := &methods[i]
		if first := firsts[m.label]; first == nil {
			firsts[m.label] = m
		} else if !reflect.DeepEqual(first.base.Method, m.base.Method) || !slices.Equal(first.base.Program, m.base.Program) {
			r.failClash(m.label, first.at, m.at)
		}
		byEntry[i] = r.expand(m)
		key := [2]string{m.label, m.setup}
		namesakes[key] = append(namesakes[key], byEntry[i]...)
	}
	for _, solvers := range namesakes {
		tellApart(solvers)
	}
	r.warnOfTunedSearches(slices.Concat(byEntry...))

	var solvers []Solver
	labels := labelSet{}
	seen := map[[2]string]*expanded{}
	for i, m := range methods {
		var repeated []string
		for _, s := range byEntry[i] {
			identity := [2]string{m.label, s.Label}
			if first := seen[identity]; first != nil && reflect.DeepEqual(first.Spec.Settings.Search, s.Spec.Settings.Search) {
				repeated = append(repeated, s.Label)
				continue
			}
			seen[identity] = s
			r.claim(labels, s.Label, m.at)
			solvers = append(solvers, s.Solver)
		}
		if repeated != nil {
			r.Warn(m.at, "this entry repeats %s; each solver is run only once", shortList(repeated))
		}
	}
	return solvers
}

// tellApart adds to the solvers' labels their setup, and the settings in which they differ.
func tellApart(namesakes []*expanded) {
	first, differs := map[string]string{}, map[string]bool{}
	holders := map[string]int{}
	for _, s := range namesakes {
		for _, v := range s.values {
			holders[v.Key]++
			if holders[v.Key] == 1 {
				first[v.Key] = v.Text
			}
			differs[v.Key] = differs[v.Key] || v.Text != first[v.Key]
		}
	}
	for _, s := range namesakes {
		l := label.Label{Name: s.Label}
		if s.Setup != "" {
			l.Settings = label.Settings{{Key: label.SetupKey, Value: s.Setup}}
		}
		for _, v := range s.values {
			// Any other setting that only some have follows from one that differs.
			if differs[v.Key] || v.IsOptional() && holders[v.Key] < len(namesakes) {
				l.Settings = append(l.Settings, label.Setting{Key: strings.TrimPrefix(v.Key, setting.ParamPrefix), Value: v.Label()})
			}
		}
		s.Label = l.String()
	}
}

// expand returns a solver for each combination of the method's axes. They are ordered as
// the settings are, the last varying fastest.
func (r *methodReader) expand(m *methodEntry) (solvers []*expanded) {
	var params []string
	for _, v := range m.variants {
		params = distinct(append(params, v.params...))
	}
	ranks := map[string]int{}
	for rank, s := range setting.All(slices.Sorted(slices.Values(params))...) {
		ranks[s.Key] = rank
	}
	for _, v := range m.variants {
		for picks := range combinations(v.axes) {
			settings := v.settings
			settings.Params = maps.Clone(settings.Params)
			for _, p := range picks {
				p.apply(&settings)
			}
			solvers = append(solvers, r.newSolver(m, settings, slices.Concat(v.picks, picks), ranks))
		}
	}
	slices.SortStableFunc(solvers, func(a, b *expanded) int { return slices.Compare(a.position, b.position) })
	return solvers
}

func (r *methodReader) newSolver(m *methodEntry, settings solver.Settings, picks []pick, ranks map[string]int) *expanded {
	r.addPublishedClaims(m, &settings)
	traits := r.build(m, settings, picks)
	for _, warning := range traits.Warnings {
		if warning.Key != "beta" {
			r.Warn(placeOf(m, picks, warning.Key), "%v", &warning)
		} else if m.isNew {
			r.Warn(m.fields["beta"], "beta of method %s %s", yamldoc.Quote(m.base.Method.Name), warning.Cause)
		}
	}
	s := &expanded{
		Solver: Solver{Label: m.label, Setup: m.setup, Spec: messages.Solver{Method: m.base.Method, Settings: settings, Program: m.base.Program}, UsesC: slices.Contains(traits.Keys, "c")},
		values: setting.InUse(settings, traits), position: make([]int, len(ranks)),
	}
	for _, p := range picks {
		s.position[ranks[p.key]] = p.index
		if p.key == "sigma" {
			s.sigmaAt = p.at
		}
	}
	return s
}

// textbookSearches names the search that takes the place of a tuned one in a study of σ.
var textbookSearches = map[solver.LineSearch]solver.LineSearch{
	solver.StrongWolfe: solver.MoreThuente, solver.Wolfe: solver.Bisection, solver.ApproximateWolfe: solver.Bisection,
}

// warnOfTunedSearches points out a σ that will not act as it does in a paper.
func (r *methodReader) warnOfTunedSearches(solvers []*expanded) {
	type group struct {
		method, setup string
		search        solver.LineSearch
	}
	firsts, warned := map[group]*expanded{}, map[solver.LineSearch]bool{}
	for _, s := range solvers {
		settings := &s.Spec.Settings
		textbook, isTuned := textbookSearches[settings.LineSearch]
		if !isTuned || settings.Search != nil || s.Spec.Method.Baseline != "" || warned[settings.LineSearch] {
			continue
		}
		if settings.InitialStep == solver.QuasiNewton {
			continue // σ alone decides whether its unit step is taken
		}
		g := group{s.Spec.Method.Name, s.Setup, settings.LineSearch}
		if firsts[g] == nil {
			firsts[g] = s
		}
		at, what := s.sigmaAt, "is above 0.5"
		if first := firsts[g]; settings.Sigma != first.Spec.Settings.Sigma {
			at, what = cmp.Or(at, first.sigmaAt), "varies"
		} else if settings.Sigma <= 0.5 {
			continue
		}
		if at == nil {
			continue // the σ is the method's own, and not the user's choice
		}
		warned[settings.LineSearch] = true
		r.Warn(at, "sigma %s under the tuned search %s, where it has less effect than in a paper; "+
			"to study sigma, use line_search: %s with initial_step: norm-ratio", what, settings.LineSearch, textbook)
	}
}
