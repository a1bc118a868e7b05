package solver

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

//go:embed methods.yaml
var catalogueText []byte

// An Entry is a built-in method.
type Entry struct {
	Definition
	// Settings are the defaults, but for those that the method has of its own.
	Settings Settings
	// HasC is set if the method has a value for c.
	HasC bool
}

var catalogue = sync.OnceValue(func() (entries []Entry) {
	var file struct{ Methods []yaml.Node }
	err := yaml.Unmarshal(catalogueText, &file)
	for _, node := range file.Methods {
		entry, fault := decodeEntry(&node)
		entries, err = append(entries, entry), errors.Join(err, fault)
	}
	if err != nil {
		panic("solver: the embedded catalogue is broken: " + err.Error())
	}
	return entries
})

// decodeEntry reads the settings through JSON, in which they have the keys of a sweep file.
func decodeEntry(node *yaml.Node) (Entry, error) {
	e := Entry{Settings: DefaultSettings()}
	var keys map[string]any
	if err := errors.Join(node.Decode(&e.Definition), node.Decode(&keys)); err != nil {
		return e, err
	}
	_, e.HasC = keys["c"]
	text, err := json.Marshal(keys)
	return e, errors.Join(err, json.Unmarshal(text, &e.Settings))
}

func (e Entry) clone() Entry {
	e.Aliases, e.Where = slices.Clone(e.Aliases), maps.Clone(e.Where)
	e.Settings.Params, e.Settings.Carry = maps.Clone(e.Settings.Params), maps.Clone(e.Settings.Carry)
	return e
}

// Catalogue returns the built-in methods.
func Catalogue() []Entry {
	var entries []Entry
	for _, e := range catalogue() {
		entries = append(entries, e.clone())
	}
	return entries
}

// Lookup finds a built-in method by name, title or alias, whatever the case, spaces
// and punctuation but "+".
func Lookup(name string) (Entry, error) {
	key := names.Key(name)
	matches := func(other string) bool { return names.Key(other) == key }
	var known []string
	for _, e := range catalogue() {
		if matches(e.Name) || matches(e.Title) || slices.ContainsFunc(e.Aliases, matches) {
			return e.clone(), nil
		}
		known = append(known, e.Name)
	}
	return Entry{}, fmt.Errorf("unknown method %q%s", name, names.Hint(name, known))
}

// New returns the solver for a built-in method, with that method's settings.
func New(name string) (Solver, error) {
	e, err := Lookup(name)
	if err != nil {
		return Solver{}, err
	}
	s, _, err := Build(e.Definition, e.Settings)
	return s, err
}

// builtIn returns a function that builds a method of the catalogue once.
func builtIn(name string) func() Solver {
	return sync.OnceValue(func() Solver {
		s, err := New(name)
		if err != nil {
			panic("solver: the method " + name + " is broken: " + err.Error())
		}
		return s
	})
}

var defaultSolver, robustSolver = builtIn("default"), builtIn("robust")

// Default returns the solver that [Minimize] uses.
func Default() Solver {
	s := defaultSolver()
	s.Settings.Params = maps.Clone(s.Settings.Params)
	return s
}

// Robust returns a limited-memory quasi-Newton solver. It solves more problems than
// [Default], above all badly scaled ones, and needs fewer evaluations. It keeps 34 vectors
// where Default keeps 6, so each of its iterations takes longer.
func Robust() Solver { return robustSolver() }
