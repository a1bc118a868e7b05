package sweep

import (
	"maps"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/task/published"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// askedClaims are the claims that the file gives to an entry of methods.
type askedClaims struct {
	// formulas holds the node of each claim, by the name that its errors have.
	formulas yamldoc.Fields
	// publishedAt is where the file asks for the claims of the method's paper, if it does.
	publishedAt *yaml.Node
}

// readClaims adds the claims of the sweep to a method, and then those of its entry.
func (r *methodReader) readClaims(m *methodEntry, shared *yaml.Node) {
	pinned := m.fields["claims"]
	if m.base.Method.Baseline != "" {
		if pinned != nil {
			r.Fail(pinned, "%s is an external solver, which does not show its directions, so it cannot have claims", m.base.Method.Name)
		}
		return
	}
	m.claims.formulas = yamldoc.Fields{}
	for _, node := range []*yaml.Node{shared, pinned} {
		if node != nil {
			for _, item := range r.List(node, "claims") {
				r.addClaims(m, item)
			}
		}
	}
}

func (r *methodReader) addClaims(m *methodEntry, item *yaml.Node) {
	if item.Kind != yaml.MappingNode {
		if names.Key(r.Scalar(item, "claims")) != published.Word {
			r.Fail(item, "claims takes the word %s, or a name for each test, as in claims: {descent: 'dot(g, d_new) < 0'}", published.Word)
		}
		m.claims.publishedAt = item
		return
	}
	m.claims.formulas["claims"] = item
	for _, p := range r.PairsBy(item, "claims", names.Key) {
		name := r.Name(p.Key, "the name of a claim")
		m.base.Settings.Claims = withClaim(m.base.Settings.Claims, name, r.Formula(p.Value, name))
		m.claims.formulas["claims."+name] = p.Value
	}
}

func (r *methodReader) addPublishedClaims(m *methodEntry, s *solver.Settings) {
	at := m.claims.publishedAt
	switch {
	case at == nil:
	case m.isNew && len(s.Claims) == 0:
		r.Warn(at, "%s is not built in, so it has no published claim; write its claims in its entry", m.base.Method.Name)
	case !m.isNew:
		claims := map[string]string{}
		maps.Copy(claims, s.Claims)
		for _, warning := range published.AddTo(claims, m.base.Method.Name, s) {
			r.Warn(at, "%s", warning)
		}
		if len(claims) > 0 {
			s.Claims = claims
		}
	}
}

// withClaim returns a new map, because solvers share the old one.
func withClaim(claims map[string]string, name, test string) map[string]string {
	all := map[string]string{}
	maps.Copy(all, claims)
	all[name] = test
	return all
}
