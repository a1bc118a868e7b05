package separable

import (
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/block"
	"github.com/cgsweep/cgsweep/internal/source/sif"
)

const (
	// batchSize is the most members that are evaluated at once.
	batchSize = block.Size
	// minFamily is the number of members from one line that get batches of their own.
	// They then usually read x in one run.
	minFamily = 32
)

// A plan is a model, arranged for evaluation. It is never changed.
//
// A row is a group that has a group function or linear terms. Its argument is
//
//	t = offsets + linear·x + uses·(values of the inner elements)
type plan struct {
	// terms holds the elements of trivial groups, which are added directly to f. inner
	// holds those of the other groups.
	terms, inner, rows []*batch
	innerCount         int

	offsets      []float64
	linear, uses matrix
	// constant is the part of f from the trivial groups that are not rows.
	constant float64

	functions []*function
	// unrolled, if set, is evaluated in place of all the above.
	unrolled *unrolled
}

// A batch is a set of members of one type that are evaluated together.
type batch struct {
	function *function
	// first is the position of its first member among the terms, inner elements or rows.
	first, size int
	variables   []access
	// fixed holds the members' part of the function's fixed values.
	fixed [][]float64
	// weights multiply the values of terms and rows.
	weights []float64
}

func newPlan(m *sif.Model) *plan {
	p := &plan{}
	rowOf := p.planRows(m)

	linear := make([]entry, len(m.Linear))
	for k, term := range m.Linear {
		linear[k] = entry{rowOf[term.Group], term.Index, term.Weight}
	}
	p.linear = newMatrix(linear)
	p.planTerms(m)
	p.planInner(m, rowOf)
	for _, f := range p.functions {
		f.fixed = nil // the batches have their copies
	}
	p.unrolled = unroll(m, len(p.terms)+len(p.inner)+len(p.rows))
	return p
}

// planRows returns the row of each group that has one.
func (p *plan) planRows(m *sif.Model) (rowOf []int32) {
	hasLinearTerms := make([]bool, len(m.Groups))
	for _, term := range m.Linear {
		hasLinearTerms[term.Group] = true
	}
	var rows []int32
	for k, g := range m.Groups {
		if g.Type != sif.Trivial || hasLinearTerms[k] {
			rows = append(rows, int32(k))
		} else {
			p.constant -= g.Constant / g.Scale
		}
	}
	member := func(group int32) sif.Member { return m.Groups[group].Member }
	rows = byType(byLine(rows, member), member)

	rowOf, p.offsets = make([]int32, len(m.Groups)), make([]float64, len(rows))
	for row, group := range rows {
		rowOf[group], p.offsets[row] = int32(row), -m.Groups[group].Constant
	}
	p.rows = p.batches(rowRole, m.GroupTypes, rows, member, func(group int32) float64 { return 1 / m.Groups[group].Scale })
	return rowOf
}

func (p *plan) planTerms(m *sif.Model) {
	var terms []int32
	weights, isTerm := make([]float64, len(m.Elements)), make([]bool, len(m.Elements))
	for _, use := range m.Uses {
		if g := &m.Groups[use.Group]; g.Type == sif.Trivial {
			if !isTerm[use.Index] {
				terms, isTerm[use.Index] = append(terms, use.Index), true
			}
			weights[use.Index] += use.Weight / g.Scale
		}
	}
	member := func(element int32) sif.Member { return m.Elements[element] }
	terms = byType(byLine(terms, member), member)
	p.terms = p.batches(termRole, m.ElementTypes, terms, member, func(element int32) float64 { return weights[element] })
}

// planInner stores the inner elements in the order in which the matrix reads them, so
// that it gets long strips.
func (p *plan) planInner(m *sif.Model, rowOf []int32) {
	var uses []entry
	for _, use := range m.Uses {
		if m.Groups[use.Group].Type != sif.Trivial {
			uses = append(uses, entry{rowOf[use.Group], use.Index, use.Weight})
		}
	}
	uses = byRow(uses)

	var inner []int32
	isInner := make([]bool, len(m.Elements))
	for _, use := range byLayer(uses, minRun) {
		if !isInner[use.column] {
			inner, isInner[use.column] = append(inner, use.column), true
		}
	}
	member := func(element int32) sif.Member { return m.Elements[element] }
	inner = byType(inner, member)
	p.inner, p.innerCount = p.batches(innerRole, m.ElementTypes, inner, member, nil), len(inner)

	positions := make([]int32, len(m.Elements))
	for position, element := range inner {
		positions[element] = int32(position)
	}
	for k := range uses {
		uses[k].column = positions[uses[k].column]
	}
	p.uses = newMatrix(uses)
}

func byLine(numbers []int32, member func(int32) sif.Member) []int32 {
	return sortedBy(numbers, func(k int) int32 { return member(numbers[k]).Line })
}

func byType(numbers []int32, member func(int32) sif.Member) []int32 {
	return sortedBy(numbers, func(k int) int32 { return member(numbers[k]).Type })
}

// batches cuts the members with the given numbers, which are sorted by type, into batches.
func (p *plan) batches(role role, types []*sif.Type, numbers []int32, member func(int32) sif.Member, weight func(int32) float64) (batches []*batch) {
	members := collect(numbers, member)
	var f *function
	for first := 0; first < len(members); {
		t := types[members[first].Type]
		if first == 0 || members[first].Type != members[first-1].Type {
			f = newFunction(t, role, len(p.functions))
			p.functions = append(p.functions, f)
		}
		b := &batch{function: f, first: first, size: nextBatchSize(members[first:])}
		own := members[first : first+b.size]
		for _, column := range t.Variables {
			b.variables = append(b.variables, newAccess(collect(own, func(m sif.Member) int32 { return column[m.Number] })))
		}
		for _, values := range f.fixed {
			b.fixed = append(b.fixed, collect(own, func(m sif.Member) float64 { return values[m.Number] }))
		}
		if weight != nil {
			b.weights = collect(numbers[first:first+b.size], weight)
		}
		f.longest = max(f.longest, b.size)
		batches, first = append(batches, b), first+b.size
	}
	return batches
}

// nextBatchSize returns how many of the first members form a batch.
func nextBatchSize(members []sif.Member) (size int) {
	for size < min(batchSize, len(members)) && members[size].Type == members[0].Type {
		rest := members[size:min(size+batchSize, len(members))]
		family := slices.IndexFunc(rest, func(m sif.Member) bool { return m.Line != rest[0].Line || m.Type != rest[0].Type })
		if family < 0 {
			family = len(rest)
		}
		switch {
		case family < minFamily:
			size += family
		case size == 0:
			return family
		default:
			return size
		}
	}
	return min(size, batchSize)
}

func collect[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for k, item := range items {
		converted[k] = convert(item)
	}
	return converted
}
