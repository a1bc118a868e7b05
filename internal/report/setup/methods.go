package setup

import (
	"cmp"
	"maps"
	"regexp"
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

// A namedMethod is one of the methods of a paper, with the experiments that have it.
type namedMethod struct {
	name        string
	spec        *messages.Solver
	text        Text
	experiments []string
}

// methodsOf lists each method once, however many settings and experiments have it.
func methodsOf(experiments []algorithms) (methods []namedMethod) {
	for _, a := range experiments {
		for _, group := range a.groups {
			spec := a.spec(group.Solvers[0])
			name, text := a.Name(group.Name), a.method(spec)
			k := slices.IndexFunc(methods, func(m namedMethod) bool { return m.name == name && slices.Equal(m.text, text) })
			if k < 0 {
				k, methods = len(methods), append(methods, namedMethod{name: name, spec: spec, text: text})
			}
			methods[k].experiments = append(methods[k].experiments, "“"+a.Results.Name()+"”")
		}
	}
	return methods
}

// methods states the notation, cites the built-in methods, and gives the formulas of the others.
func (s Study) methods(experiments []algorithms) (text Text) {
	methods := methodsOf(experiments)
	if slices.ContainsFunc(methods, func(m namedMethod) bool { return !isExternal(m.spec.Method) }) {
		text = prose(`The iterates are $x_{k+1} = x_k + \alpha_k d_k$, with $d_0 = -g_0$. We write $f_k = f(x_k)$, $g_k = g(x_k) = \nabla f(x_k)$, ` +
			`$s_{k-1} = x_k - x_{k-1}$ and $y_{k-1} = g_k - g_{k-1}$, and $\Vert\cdot\Vert$ is the Euclidean norm. `)
	}
	if slices.ContainsFunc(methods, func(m namedMethod) bool { return usesOnlyBeta(m.spec.Method) && !s.isOnlyCited(m.spec) }) {
		text = text.add(prose(`A method that is given by $\beta_k$ alone has the direction $d_k = -g_k + \beta_k d_{k-1}$. `))
	}
	var cited []Text
	type statement struct {
		names []Text
		text  Text
	}
	var stated []statement
	for _, m := range methods {
		subject := words("%s", m.name)
		if slices.ContainsFunc(methods, func(other namedMethod) bool { return other.name == m.name && !slices.Equal(other.text, m.text) }) {
			subject = subject.add(words(" in the %s ", plural(len(m.experiments), "experiment")), listOfNames(m.experiments))
		}
		// Methods that differ only in their settings share one sentence.
		switch k := slices.IndexFunc(stated, func(c statement) bool { return slices.Equal(c.text, m.text) }); {
		case s.isOnlyCited(m.spec):
			cited = append(cited, subject.add(m.text))
		case k < 0:
			stated = append(stated, statement{names: []Text{subject}, text: m.text})
		default:
			stated[k].names = append(stated[k].names, subject)
		}
	}
	if cited != nil {
		text = text.add(words("The formulas of "), list(cited), words(" are taken from the literature. "))
	}
	for _, c := range stated {
		text = text.add(words("The %s ", plural(len(c.names), "method")), list(c.names), c.text.withVerbs(len(c.names) > 1)).ended(".")
	}
	return text
}

// isOnlyCited reports whether a citation tells the reader all about a method. It does not if
// the formulas are our own reading of a paper, or if the text goes on to use our symbols c and H.
func (s Study) isOnlyCited(spec *messages.Solver) bool {
	m := spec.Method
	entry, err := solver.Lookup(m.Name)
	if s.AllFormulas || err != nil || isExternal(m) || entry.HasC || strings.Contains(m.Direction, "H(") {
		return false
	}
	formulasOf := func(d solver.Definition) [5]string {
		return [...]string{d.Beta, d.Theta, d.Gamma, d.Direction, d.Citation}
	}
	isUnchanged := formulasOf(m) == formulasOf(entry.Definition) && maps.Equal(m.Where, entry.Where) && maps.Equal(spec.Settings.Carry, entry.Settings.Carry)
	return isUnchanged && !strings.Contains(m.Title, "reconstruction") && !strings.HasPrefix(m.Citation, "Our reading")
}

// isExternal hides the released name of that field, which has nothing to do with the baseline of a comparison.
func isExternal(m solver.Definition) bool { return m.Baseline != "" }

func usesOnlyBeta(m solver.Definition) bool {
	return !isExternal(m) && cmp.Or(m.Direction, m.Theta, m.Gamma) == ""
}

func (s Study) method(spec *messages.Solver) Text {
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
	if s.isOnlyCited(spec) {
		return text
	}
	formulas, _ := direction(spec)
	return text.add(verb("uses", "use"), formulas)
}

// direction returns the formulas of a method, and the names that it has defined for them.
func direction(spec *messages.Solver) (text Text, defined []string) {
	m, f := spec.Method, newFormulas(spec, mathtex.AtIterate, false)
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
	text = f.withDefinitions(shown...)
	return text, f.Used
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

var innerProduct = regexp.MustCompile(`^dot\(\w+, *\w+\)$`)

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
	// A reader would take the symbol dy for the method DY, and not for dᵀy.
	f.WrittenOut = maps.Clone(f.where)
	maps.DeleteFunc(f.WrittenOut, func(name, text string) bool {
		if !innerProduct.MatchString(text) {
			return true
		}
		_, err := solver.Lookup(name)
		return err != nil
	})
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
