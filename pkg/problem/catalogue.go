package problem

import (
	"cmp"
	"embed"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

//go:embed andrei.yaml mgh.yaml small.yaml
var catalogueFiles embed.FS

// collections are the catalogue's files. A file may list a problem of an earlier one.
var collections = []string{"andrei", "mgh", "small"}

type index struct {
	byCollection map[string][]Definition
	// byKey holds each problem under its name, its title and its aliases.
	byKey map[string]Definition
	names []string
}

var catalogue = sync.OnceValue(func() index {
	all := index{byCollection: map[string][]Definition{}, byKey: map[string]Definition{}}
	for _, collection := range collections {
		var file struct{ Problems []Definition }
		text, err := catalogueFiles.ReadFile(collection + ".yaml")
		if err == nil {
			err = yaml.Unmarshal(text, &file)
		}
		if err != nil {
			panic("problem: the embedded catalogue is broken: " + err.Error())
		}
		for _, d := range file.Problems {
			all.byCollection[collection] = append(all.byCollection[collection], all.add(d))
		}
	}
	return all
})

// add enters a problem under those of its names that are still free. An entry
// without f is an earlier problem, with further aliases and a default dimension.
func (all *index) add(entry Definition) Definition {
	d := entry
	if entry.F == "" {
		d = all.byKey[names.Key(entry.Name)]
		d.Aliases = slices.Concat(d.Aliases, entry.Aliases)
		d.DefaultDimension = cmp.Or(entry.DefaultDimension, d.DefaultDimension)
	} else {
		all.names = append(all.names, d.Name)
	}
	for _, name := range append([]string{d.Name, d.Title}, d.Aliases...) {
		if _, taken := all.byKey[names.Key(name)]; !taken {
			all.byKey[names.Key(name)] = d
		}
	}
	return d
}

func (d Definition) clone() Definition {
	d.Aliases, d.Where = slices.Clone(d.Aliases), maps.Clone(d.Where)
	d.Start.Cycle, d.Solution.Cycle = slices.Clone(d.Start.Cycle), slices.Clone(d.Solution.Cycle)
	d.Measures, d.Params, d.Data = maps.Clone(d.Measures), maps.Clone(d.Params), maps.Clone(d.Data)
	for name, data := range d.Data {
		data.Values = slices.Clone(data.Values)
		d.Data[name] = data
	}
	return d
}

func collection(name string) []Definition {
	var all []Definition
	for _, d := range catalogue().byCollection[name] {
		all = append(all, d.clone())
	}
	return all
}

// Catalogue returns the functions of N. Andrei, "An unconstrained optimization
// test functions collection" (2008), in its order. Each exists at many
// dimensions. [Set] and [Lookup] also give the other built-in problems.
func Catalogue() []Definition { return collection("andrei") }

// Lookup finds a built-in problem by its name, title or alias. Case, spaces and
// punctuation do not matter, and Ext and Gen stand for Extended and Generalized.
func Lookup(name string) (Definition, error) {
	all := catalogue()
	if d, ok := all.byKey[names.Key(name)]; ok {
		return d.clone(), nil
	}
	if _, ok := Set(name); ok {
		return Definition{}, fmt.Errorf("%q is a set of problems, not one problem", name)
	}
	if sif, ok := cutestName(name); ok {
		return Definition{}, fmt.Errorf("unknown problem %q; CUTEst has a problem of that name, which a sweep file gives as {sif: %s}", name, sif)
	}
	return Definition{}, fmt.Errorf("unknown problem %q%s", name, names.Hint(name, slices.Concat(Sets(), all.names)))
}

//go:embed cutest-names.txt
var cutestNames string

func cutestName(typed string) (string, bool) {
	for line := range strings.Lines(cutestNames) {
		for name := range strings.FieldsSeq(line) {
			if line[0] != '#' && strings.EqualFold(name, typed) {
				return name, true
			}
		}
	}
	return "", false
}

// Sets lists the names that [Set] knows.
func Sets() []string { return []string{"andrei", "andrei-all", "mgh", "small"} }

// Set returns the problems of a set:
//   - "andrei-all" is all of [Catalogue], and "andrei" those that are bounded below;
//   - "mgh" is the 35 problems of Moré, Garbow and Hillstrom (1981);
//   - "small" is common functions of two variables.
func Set(name string) ([]Definition, bool) {
	switch key := names.Key(name); key {
	case "andrei":
		return slices.DeleteFunc(Catalogue(), func(d Definition) bool { return d.Unbounded }), true
	case "andreiall":
		return Catalogue(), true
	case "mgh", "small":
		return collection(key), true
	}
	return nil, false
}
