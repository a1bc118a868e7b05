package sweep

import (
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// A problemSource is the part of a source of problems that reads a sweep file. The rest
// is in pkg/problem. An entry without the key of any source has a formula or a name.
type problemSource struct {
	// key chooses the source, and otherKeys may stand beside it and the commonProblemKeys.
	key       string
	otherKeys []string
	// refusals say why the source lacks a key that users may expect.
	refusals map[string]string
	example  string
	read     func(*problemReader, entry) []problem.Definition
}

var commonProblemKeys = []string{"label", "start", "starts", "measures"}

var problemSources = []problemSource{
	{
		key: "sif", otherKeys: []string{"params"},
		refusals: map[string]string{"dimensions": "a SIF file sets its own dimension; choose its size with params, as in params: {N: 1000}"},
		example:  "a SIF file, as in {sif: ARWHEAD, params: {N: 1000}}",
		read:     (*problemReader).sifDefinitions,
	},
	{
		key: "restore", otherKeys: []string{"noise", "alpha", "window", "name", "title", "note", "dimensions"},
		example: "an image, as in {restore: photo.png, noise: 0.5}",
		read:    (*problemReader).restorations,
	},
	{
		key: "program",
		otherKeys: []string{
			"files", "name", "dimensions", "params", "data", "where", "solution", "multiple_of", "min_dimension", "unbounded", "title", "aliases", "note",
		},
		example: "a program, as in {program: heat.py, files: [mesh.py]}",
		read: func(r *problemReader, e entry) []problem.Definition {
			return r.withParams(r.newProblems(e), e.fields["params"])
		},
	},
}

// withKeysOfSources adds the keys of all sources that are not yet among keys.
func withKeysOfSources(keys []string) []string {
	for _, s := range problemSources {
		for _, key := range append([]string{s.key}, s.otherKeys...) {
			if !slices.Contains(keys, key) {
				keys = append(keys, key)
			}
		}
	}
	return keys
}

// sourceOf returns the source that an entry chooses, if any, and checks the entry's keys.
func (r *problemReader) sourceOf(e entry) (_ problemSource, found bool) {
	given := slices.Sorted(maps.Keys(e.fields))
	for _, s := range problemSources {
		if e.fields[s.key] == nil {
			continue
		}
		allowed := slices.Concat([]string{s.key}, s.otherKeys, commonProblemKeys)
		for _, key := range given {
			switch {
			case s.refusals[key] != "":
				r.Fail(e.fields[key], "%s", s.refusals[key])
			case !slices.Contains(allowed, key):
				r.Fail(e.fields[key], "an entry with %s cannot have %s; its keys are %s", s.key, key, strings.Join(allowed, ", "))
			}
		}
		return s, true
	}
	for _, s := range problemSources {
		for _, key := range given {
			if slices.Contains(s.otherKeys, key) && !slices.Contains(formulaProblemKeys, key) {
				r.Fail(e.fields[key], "%s belongs to %s", key, s.example)
			}
		}
	}
	return problemSource{}, false
}

// cross returns a copy of each definition for each of the values, which change fastest.
// The function set must not change a map or a slice that the copies share.
func (r *problemReader) cross(definitions []problem.Definition, values []yamldoc.Value, set func(*problem.Definition, float64)) (crossed []problem.Definition) {
	r.Within(values[0].At, float64(len(definitions))*float64(len(values)), maxProblems, "problems")
	for _, d := range definitions {
		for _, v := range values {
			set(&d, v.Number)
			crossed = append(crossed, d)
		}
	}
	return crossed
}

// setParam returns a function for [problemReader.cross] that sets one of the params.
func setParam(name string) func(*problem.Definition, float64) {
	return func(d *problem.Definition, value float64) {
		params := map[string]float64{}
		maps.Copy(params, d.Params)
		params[name] = value
		d.Params = params
	}
}

// withParams gives each definition every combination of the values under params, if
// there are any. The first name changes slowest.
func (r *problemReader) withParams(definitions []problem.Definition, nodes ...*yaml.Node) []problem.Definition {
	// The values under a later node replace those of the same name.
	var pairs []yamldoc.Pair
	for _, node := range nodes {
		if node == nil {
			continue
		}
		for _, p := range r.Pairs(node, "params") {
			pairs = slices.DeleteFunc(pairs, func(earlier yamldoc.Pair) bool { return earlier.Key.Value == p.Key.Value })
			pairs = append(pairs, p)
		}
		r.Within(node, float64(len(pairs)), maxParams, "names under params")
	}
	for _, p := range pairs {
		definitions = r.cross(definitions, r.Values(p.Value, p.Key.Value, yamldoc.RealNumbers), setParam(p.Key.Value))
	}
	return definitions
}

func formatSetting(name string, value float64) string {
	return " " + name + "=" + setting.FormatNumber(value)
}
