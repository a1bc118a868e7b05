package sweep

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// A reader reads the parts that entries of methods and of problems have in common. The
// readers of each section build on it.
type reader struct{ *yamldoc.Document }

// An entry is an item of methods or problems.
type entry struct {
	at     *yaml.Node
	fields yamldoc.Fields
}

// entries reads the list under key. A bare name is short for {nameKey: name}.
func (r *reader) entries(node *yaml.Node, key, nameKey string, known []string) []entry {
	items := r.List(node, key)
	r.Within(node, float64(len(items)), maxEntries, "entries in "+key)
	entries := make([]entry, len(items))
	for i, item := range items {
		if item.Kind == yaml.MappingNode {
			entries[i] = entry{item, r.Fields(item, "an entry of "+key, known)}
		} else {
			r.Scalar(item, "an entry of "+key)
			entries[i] = entry{item, yamldoc.Fields{nameKey: item}}
		}
	}
	return entries
}

// catalogueName returns the node that names a built-in method or problem, or
// nil if the entry defines a new one with the keys in defining, of which the
// first is the formula that it needs.
func (r *reader) catalogueName(e entry, kind string, defining []string) *yaml.Node {
	reference, name := e.fields[kind], e.fields["name"]
	defines := slices.IndexFunc(defining, func(key string) bool { return e.fields[key] != nil })
	switch {
	case reference != nil && name != nil:
		r.Fail(name, "an entry has %s for a built-in %[1]s or name for a new one, not both; to show a built-in %[1]s under another name, use the key label", kind)
	case reference != nil && defines >= 0:
		r.Fail(e.fields[defining[defines]], "a built-in %s cannot be given %s; to define a new %[1]s, replace the key %[1]s by the key name", kind, defining[defines])
	case reference != nil:
		return reference
	case name == nil:
		r.Fail(e.at, "this entry needs %s, for a built-in %[1]s, or name and %s, for a new one", kind, defining[0])
	case defines < 0:
		return name
	case defines > 0:
		r.Fail(e.at, "the new %s %s needs %s", kind, yamldoc.Quote(name.Value), defining[0])
	}
	return nil
}

// oneName reads a name to look up. Names match whatever their punctuation, so a
// list without its brackets could pass for one.
func (r *reader) oneName(node *yaml.Node, kind string) string {
	name := r.Name(node, kind)
	if strings.ContainsAny(name, ",;") {
		r.Fail(node, "%s is not one name; write a list as [a, b]", yamldoc.Quote(name))
	}
	return name
}

// failLookup reports a name that the catalogue does not have.
func (r *reader) failLookup(e entry, name *yaml.Node, formulaKey string, err error) {
	if name == e.fields["name"] {
		r.Fail(name, "%[2]v (to define a new one, add the key %[1]s to this entry)", formulaKey, err)
	}
	r.Fail(name, "%v", err)
}

func (r *reader) aliases(node *yaml.Node) (aliases []string) {
	if node == nil {
		return nil
	}
	for _, item := range r.List(node, "aliases") {
		aliases = append(aliases, r.Name(item, "an alias"))
	}
	return aliases
}

func (r *reader) warnShadow(e entry, kind, name string) {
	r.Warn(e.fields["name"], "%s is also a built-in %s, so readers of the results may confuse the two; consider another name", name, kind)
}

// A labelSet holds the entry that each label came from.
type labelSet map[string]*yaml.Node

func (r *reader) claim(labels labelSet, label string, at *yaml.Node) {
	if first := labels[label]; first != nil {
		r.failClash(label, first, at)
	}
	labels[label] = at
}

func (r *reader) failClash(label string, first, second *yaml.Node) {
	r.Fail(second, "%s is already used by a different entry on line %d; give this entry another name or label", yamldoc.Quote(label), first.Line)
}

// where reads named sub-expressions, if there are any.
func (r *reader) where(node *yaml.Node) map[string]string {
	if node == nil {
		return nil
	}
	formulas := map[string]string{}
	for _, p := range r.Pairs(node, "where") {
		formulas[p.Key.Value] = r.Formula(p.Value, p.Key.Value)
	}
	return formulas
}

// failFormula reports a fault in one of an entry's formulas at the character
// that caused it.
func (r *reader) failFormula(e entry, subject string, err error) {
	fault, ok := errors.AsType[*formula.Error](err)
	if !ok {
		r.Fail(e.at, "%s: %v", subject, err)
	}
	node := r.formulaNode(e, fault.Field)
	line, column := e.at.Line, e.at.Column
	if node != nil {
		line, column = r.Locate(node, fault.Offset)
	}
	r.FailAt(line, column, fmt.Sprintf("%s of %s: %s", fault.Field, subject, fault.Cause))
}

// formulaNode returns the value of a field such as "f" or "where.u", or nil if the
// entry does not give it.
func (r *reader) formulaNode(e entry, field string) *yaml.Node {
	key, name, nested := strings.Cut(field, ".")
	if !nested || e.fields[key] == nil {
		return e.fields[field]
	}
	for _, p := range r.Pairs(e.fields[key], key) {
		if p.Key.Value == name {
			return p.Value
		}
	}
	return nil
}
