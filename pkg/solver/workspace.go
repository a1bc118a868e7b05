package solver

import (
	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/precondition"
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A Workspace is the memory of a run, for callers who want to use it again. That is five
// vectors, and more for a method that uses H, [Smoothing] or carried vectors. The zero value is ready; it
// serves one run at a time.
type Workspace struct {
	memory   []float64
	run      run
	passes   passes
	formulas formulas
}

// basicVectors are g, d, the trial's x and g, and the best point.
const basicVectors = 5

// spacing starts every vector on a cache line, but not at the same place in a page.
func spacing(n int) int { return (n+7)/8*8 + 8 }

// A layout says what a run keeps besides the basic vectors.
type layout struct {
	// products is the number of vectors H(v) in the formulas.
	products int
	kind     precondition.Kind
	pairs    int
	// smoothed is the number of vectors for [Smoothing].
	smoothed int
	carried  int
}

func layoutOf(rule *formula.Rule, s *Settings) (l layout) {
	if rule != nil && rule.Preconditioned > 0 {
		l.products, l.kind, l.pairs = rule.Preconditioned, precondition.Kind(s.preconditioner()), s.pairs()
	}
	if rule != nil {
		l.carried = rule.CarriedVectors
	}
	if s.Acceleration == Smoothing {
		l.smoothed = smoothedVectors
	}
	return l
}

// size returns the number of float64s that a run needs in dimension n.
func (l layout) size(n int) int {
	size := (basicVectors + l.smoothed + l.carried + l.products) * spacing(n)
	if l.products > 0 {
		size += precondition.Size(l.kind, l.pairs, n)
	}
	return size
}

// Reserve makes room now for a run in dimension n whose method does not use H.
func (w *Workspace) Reserve(n int) { w.reserve(layout{}.size(n)) }

// ReserveFor makes room now for a run in dimension n of a solver from [Build].
func (w *Workspace) ReserveFor(t Traits, n int) { w.reserve(t.layout.size(n)) }

func (w *Workspace) reserve(size int) {
	if len(w.memory) < size {
		w.memory = nil // so that the old memory can be collected to make room
		w.memory = vec.Make(size)
	}
}

// equip gives a run its memory, its line search and its method.
func (w *Workspace) equip(r *run, rule *formula.Rule, team *threads.Team) {
	n, layout := len(r.x), layoutOf(rule, &r.Settings)
	w.reserve(layout.size(n))
	rest := w.memory
	take := func() (v []float64) {
		v, rest = rest[:n:n], rest[spacing(n):]
		return v
	}
	r.g, r.d, r.trialX, r.trialG, r.bestX = take(), take(), take(), take(), take()
	if layout.smoothed > 0 {
		r.smoothedX, r.smoothedG = take(), take()
	}
	r.passes = &w.passes
	r.passes.prepare(n, team)
	r.line = line{evaluator: r, settings: &r.Settings}
	r.step = Step{N: n, Settings: &r.Settings, failure: &r.err}
	r.search = searchKinds[r.Settings.LineSearch]

	if rule != nil {
		r.formulas = &w.formulas
		r.formulas.prepare(r, rule)
		for k := range layout.carried {
			r.formulas.carriedVectors()[k] = take()
		}
		for range layout.products {
			r.formulas.products = append(r.formulas.products, take())
		}
		if layout.products > 0 {
			r.formulas.h.Init(layout.kind, layout.pairs, n, rest)
			r.formulas.h.UseTeam(team)
		}
		if search := r.Settings.Search; rule.Has(formula.Decrease) {
			r.search = searchKind{lineSearch: r.formulas.search(search.Search)}
		}
	}
	r.directionRule = r.newDirectionRule()
}
