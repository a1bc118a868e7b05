package sweep

import (
	"cmp"
	"slices"

	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// A methodReader reads the section methods, and multiplies it out into solvers.
type methodReader struct {
	gridReader
	files *fileReader
}

// A methodEntry is an entry of methods under one setup, not yet multiplied out.
type methodEntry struct {
	entry
	// label has no settings in it, and base has the method's own defaults.
	label string
	base  messages.Solver
	// isNew is set if the file defines the method, and hasC if it has a default for c.
	isNew, hasC bool
	setup       string
	// pinned are the entry's settings, and shared the sweep's under this setup.
	pinned, shared grid
	claims         askedClaims
	variants       []variant
}

// methods reads the methods and counts their solvers. An entry's setting beats the setup's,
// and then the sweep's, which beats the line search's own default, and then the method's.
func (r *methodReader) methods(top yamldoc.Fields) (methods []methodEntry, solvers float64) {
	shared := r.grid(top)
	setups := r.setups(top["setups"], shared)
	var allParams []string
	compiled := map[string]bool{}
	for _, e := range r.entries(top["methods"], "methods", "method", methodKeys) {
		m := methodEntry{entry: e, pinned: r.grid(e.fields)}
		if !r.readProgramMethod(&m) {
			r.readMethod(&m)
		}
		r.readClaims(&m, top["claims"])
		m.label = cmp.Or(r.Name(e.fields["label"], "label"), m.base.Method.Name)

		var params []string
		for _, s := range setups {
			m.setup, m.shared, m.variants = s.name, s.whole, nil
			for v := range r.variants(&m) {
				m.variants, params = append(m.variants, v), distinct(append(params, v.params...))
				solvers += v.count()
				r.Within(e.at, solvers, maxSolvers, "solvers (methods times their settings)")
				compiled[v.traits.Formulas] = true
				r.Within(e.at, float64(len(compiled)), maxFormulaSets, "different combinations of formulas")
			}
			methods = append(methods, m)
		}
		r.checkUsed(m.pinned, m.base.Method.Name+" does not use", params)
		allParams = append(allParams, params...)
	}
	r.checkUsed(shared, "no method here uses", allParams)
	for _, s := range setups {
		r.checkUsed(s.own, "no method here uses", allParams)
	}
	return methods, solvers
}

func (r *methodReader) readMethod(m *methodEntry) {
	e := m.entry
	defining := newMethodKeys
	if e.fields["direction"] != nil {
		defining = slices.Concat([]string{"direction"}, defining)
	}
	if node := r.catalogueName(e, "method", defining); node != nil {
		method, err := solver.Lookup(r.oneName(node, "method"))
		if err != nil {
			r.failLookup(e, node, "beta or direction", err)
		}
		m.base, m.hasC = messages.Solver{Method: method.Definition, Settings: method.Settings}, method.HasC
		return
	}

	d := solver.Definition{
		Name:      r.Name(e.fields["name"], "name"),
		Title:     r.Name(e.fields["title"], "title"),
		Aliases:   r.aliases(e.fields["aliases"]),
		Beta:      r.Formula(e.fields["beta"], "beta"),
		Theta:     r.Formula(e.fields["theta"], "theta"),
		Gamma:     r.Formula(e.fields["gamma"], "gamma"),
		Direction: r.Formula(e.fields["direction"], "direction"),
		Where:     r.where(e.fields["where"]),
		Citation:  r.Prose(e.fields["citation"], "citation"),
		Note:      r.Prose(e.fields["note"], "note"),
	}
	if builtIn, err := solver.Lookup(d.Name); err == nil && builtIn.Name == d.Name {
		r.warnShadow(e, "method", d.Name)
	}
	m.base, m.isNew = messages.Solver{Method: d, Settings: solver.DefaultSettings()}, true
}
