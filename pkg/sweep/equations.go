package sweep

import (
	"errors"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
)

// Many papers apply CG methods to a system of equations F(x) = 0. This file tells their
// readers that f is something else.

const onlyMinimisation = "only minimisation is supported, and no system of equations; " +
	"to solve F(x) = 0, give its sum of squares as f, as in f: sum(i = 1..n, (exp(x[i]) - 1)^2), or run your own solver as a program"

// equationKeys are in the form of [yamldoc.KeyIdentity].
var equationKeys = []string{"equation", "equations", "system", "residual", "residuals", "operator", "mapping", "projection", "jacobian"}

// hasCapitalF reports whether the entry spells its key f as F. The case of a key has no meaning.
func hasCapitalF(e entry) bool {
	for pair := range slices.Chunk(e.at.Content, 2) {
		if pair[0].Value == "F" {
			return true
		}
	}
	return false
}

func (r *problemReader) checkCapitalF(e entry) {
	switch node := e.fields["f"]; {
	case !hasCapitalF(e):
	case node.Kind != yaml.ScalarNode:
		r.Fail(node, "F is read as f, which is one formula; %s", onlyMinimisation)
	default:
		r.Warn(node, "F is read as f, the function to minimise; %s", onlyMinimisation)
	}
}

// explainCapitalF adds to a fault in f, because a sweep that fails shows no warnings.
func explainCapitalF(e entry, err error) error {
	fault, ok := errors.AsType[*formula.Error](err)
	if !ok || fault.Field != "f" || !hasCapitalF(e) {
		return err
	}
	explained := *fault
	explained.Cause += "; F is read as f, and " + onlyMinimisation
	return &explained
}
