package setup

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report/mathtex"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// algorithms describes the solvers that come from sweeps.
type algorithms struct {
	Study
	groups []compare.Group
	// besideFiles reports that there are also solvers from files, whose settings are unknown.
	besideFiles bool
}

func (a algorithms) spec(s int) *messages.Solver { return a.Results.Solvers[s].Spec }

func (a algorithms) methods() Text {
	var text Text
	if slices.ContainsFunc(a.groups, func(g compare.Group) bool { return !isExternal(a.spec(g.Solvers[0]).Method) }) {
		text = prose(`The iterates are $x_{k+1} = x_k + \alpha_k d_k$, with $d_0 = -g_0$. We write $f_k = f(x_k)$, $g_k = g(x_k) = \nabla f(x_k)$, ` +
			`$s_{k-1} = x_k - x_{k-1}$ and $y_{k-1} = g_k - g_{k-1}$, and $\Vert\cdot\Vert$ is the Euclidean norm. `)
	}
	if slices.ContainsFunc(a.groups, func(g compare.Group) bool { return usesOnlyBeta(a.spec(g.Solvers[0]).Method) }) {
		text = text.add(prose(`Unless another direction is given, $d_k = -g_k + \beta_k d_{k-1}$. `))
	}
	// Groups that differ only in their settings share one sentence.
	for _, c := range a.describe(func(s compare.Solver) Text { return method(s.Spec) }) {
		text = text.add(c.subject, c.text).ended(".")
	}
	return text
}

// isExternal hides the released name of that field, which has nothing to do with the baseline of a comparison.
func isExternal(m solver.Definition) bool { return m.Baseline != "" }

func usesOnlyBeta(m solver.Definition) bool {
	return !isExternal(m) && cmp.Or(m.Direction, m.Theta, m.Gamma) == ""
}

func method(spec *messages.Solver) Text {
	m := spec.Method
	var text Text
	if m.Title != "" {
		text = words(" (%s)", oneLine(m.Title))
	}
	text = text.add(cite(m.Citation))
	if spec.Program != nil {
		return text.add(verb("is a separate program", "are separate programs"), words(", whose evaluations we count and to which we apply the stopping test and the limits below"))
	}
	if isExternal(m) {
		return text.add(verb("is an external solver", "are external solvers"), words(", to which only the stopping test and the limits below apply"))
	}
	f := newFormulas(spec, mathtex.AtIterate, false)
	var shown []Text
	switch {
	case m.Direction != "":
		shown = append(shown, display("d_k = "+f.Formula(m.Direction)))
	case !usesOnlyBeta(m):
		shown = append(shown, display("d_k = -"+when(m.Theta, `\theta_k `)+`g_k + \beta_k d_{k-1}`+when(m.Gamma, ` + \gamma_k y_{k-1}`)))
	}
	// A coefficient that is not given can still be named in another formula.
	for _, c := range []struct{ name, text, standard string }{{"beta", m.Beta, ""}, {"theta", m.Theta, "1"}, {"gamma", m.Gamma, "0"}} {
		isNamed := slices.ContainsFunc(shown, func(t Text) bool { return strings.Contains(t[0].content, `\`+c.name+"_k") })
		if c.text != "" || isNamed && m.Direction == "" {
			shown = append(shown, display(`\`+c.name+"_k = "+f.Formula(cmp.Or(c.text, c.standard))))
		}
	}
	return text.add(verb("uses", "use"), f.withDefinitions(shown...))
}

// when returns the text if the formula is given.
func when(formula, text string) string {
	if formula == "" {
		return ""
	}
	return text
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// formulas typesets the formulas of one sentence, and then the names that they use.
type formulas struct {
	mathtex.Printer
	where map[string]string
}

// newFormulas returns the printer for a solver's formulas. The names of its line
// search are visible only inSearch.
func newFormulas(spec *messages.Solver, moment mathtex.Moment, inSearch bool) *formulas {
	f := &formulas{mathtex.Printer{Moment: moment}, maps.Clone(spec.Method.Where)}
	if search := spec.Settings.Search; inSearch && search != nil {
		f.where = make(map[string]string)
		maps.Copy(f.where, spec.Method.Where)
		for name := range search.Params {
			delete(f.where, name)
		}
		for name := range search.Carry {
			delete(f.where, name)
			f.Own = append(f.Own, name)
		}
		maps.Copy(f.where, search.Where)
	}
	f.Own = slices.Concat(f.Own, slices.Collect(maps.Keys(f.where)), slices.Collect(maps.Keys(spec.Settings.Params)), slices.Collect(maps.Keys(spec.Settings.Carry)))
	slices.Sort(f.Own)
	return f
}

// withDefinitions joins displayed formulas, and adds the definitions of the names that they use.
func (f *formulas) withDefinitions(shown ...Text) Text {
	var definitions []Text
	for done := 0; len(f.Used[done:]) > 0; done++ { // a definition may add to Used
		name := f.Used[done]
		if text, defined := f.where[name]; defined {
			definitions = append(definitions, display(mathtex.Symbol(name)+" = "+f.Formula(text)))
		}
	}
	text := withCommas(shown)
	if definitions != nil {
		text = text.ended(",").add(words("where"), withCommas(definitions))
	}
	return text
}

func withCommas(items []Text) (text Text) {
	for k, item := range items {
		if k > 0 {
			text = text.ended(",")
		}
		text = text.add(item)
	}
	return text
}
