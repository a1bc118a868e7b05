package compare

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/configs"
	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/source/sif"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// An origin is what is known about the function behind a problem's name. CUTEst's ARWHEAD
// and the built-in arwhead are different problems, so the name alone is not enough.
type origin struct {
	membership membership
	// sizes identifies each size of a problem whose sizes have definitions of their own.
	sizes map[int]source.Identity
}

// A membership says whether a problem is in CUTEst.
type membership uint8

const (
	unknownMembership membership = iota
	inCUTEst
	notInCUTEst
)

// with adds what a sweep's definition says about the problem at the given dimensions.
func (o origin) with(d problem.Definition, dimensions []int) origin {
	description := d.Describe()
	o.membership = notInCUTEst
	if description.Collection == source.CUTEst {
		o.membership = inCUTEst
	}
	if description.Family == "" {
		return o
	}
	sizes := make(map[int]source.Identity)
	for _, n := range dimensions {
		sizes[n] = d.Identity()
	}
	return o.joined(origin{sizes: sizes})
}

// joined returns what two origins of one problem say together.
func (o origin) joined(other origin) origin {
	o.membership = cmp.Or(o.membership, other.membership)
	if other.sizes != nil {
		sizes := maps.Clone(other.sizes)
		maps.Copy(sizes, o.sizes)
		o.sizes = sizes
	}
	return o
}

// guessOrigins finds the problems of a file that are clearly from CUTEst, or clearly
// built in. A name in capitals is not enough, because papers also write the names of
// Andrei's problems that way. But a file is about CUTEst if most of its names occur only there.
func (r *Results) guessOrigins() {
	names := r.problemNames()
	isPresent, onlyInCUTEst := make(map[string]bool), 0
	for _, name := range names {
		isPresent[name] = true
		if cutestNames()[strings.ToUpper(name)] && builtInName(name) == "" {
			onlyInCUTEst++
		}
	}
	// Only our own results.csv has slope steps, and it spells built-in names exactly.
	isExact := len(r.runs) > 0 && slices.ContainsFunc(r.runs[0], func(run *Run) bool { return run != nil && !math.IsNaN(run.SlopeSteps) })
	r.origins = make(map[string]origin)
	for _, name := range names {
		builtIn, capitals := builtInName(name), strings.ToUpper(name)
		hasNamesakes := isPresent[builtIn] && isPresent[capitals] && builtIn != capitals
		isFromCUTEst := cutestNames()[capitals] && 2*onlyInCUTEst > len(names)
		if isExact || hasNamesakes {
			isFromCUTEst = cutestNames()[name]
		}
		if isFromCUTEst {
			r.origins[name] = origin{membership: inCUTEst}
		} else if builtIn == name {
			r.origins[name] = origin{membership: notInCUTEst}
		}
	}
}

// areNamesakes reports whether one name is that of a CUTEst problem, and the other that of a built-in one.
func areNamesakes(a, b string) bool {
	return cutestNames()[a] && builtInName(b) == b || cutestNames()[b] && builtInName(a) == a
}

// builtInName returns the built-in problem that a name may stand for, or "".
func builtInName(name string) string { return builtInNames()[nameKey(name)] }

var builtInNames = sync.OnceValue(func() map[string]string {
	names := make(map[string]string)
	for _, set := range problem.Sets() {
		members, _ := problem.Set(set)
		for _, d := range members {
			for _, name := range append([]string{d.Name, d.Title}, d.Aliases...) {
				names[nameKey(name)] = d.Name
			}
		}
	}
	return names
})

// cutestNames holds the names of the problems in the study cutest.
var cutestNames = sync.OnceValue(func() map[string]bool {
	var study struct{ Problems []struct{ SIF string } }
	_, text, _ := configs.Study(sif.SetName)
	_ = yaml.Unmarshal(text, &study) // embedded, and tested
	names := make(map[string]bool)
	for _, entry := range study.Problems {
		names[entry.SIF] = true
	}
	return names
})

// contradicts reports whether two sources mean different functions or starts.
func (r *Results) contradicts(name string, other *Results, otherName string) bool {
	first, second := r.origins[name], other.origins[otherName]
	if first.membership != unknownMembership && second.membership != unknownMembership && first.membership != second.membership {
		return true
	}
	a, defined := r.Definitions[name]
	b, otherDefined := other.Definitions[otherName]
	if !defined || !otherDefined {
		return false
	}
	if first.sizes == nil || second.sizes == nil {
		return a.Identity() != b.Identity()
	}
	for n, identity := range first.sizes {
		if otherIdentity, shared := second.sizes[n]; shared && identity != otherIdentity {
			return true
		}
	}
	return false
}
