package solver

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/observe"
	"github.com/cgsweep/cgsweep/internal/numeric/precondition"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// formulas evaluates the formulas of a run's method and settings. It gives them the
// run's numbers and vectors, and is the [directionRule] of a method that is written as formulas.
type formulas struct {
	run   *run
	rule  *formula.Rule
	frame formula.Frame
	// vectors holds what g, g_prev, d, x, d_new and the carried vectors mean at the moment.
	vectors [formula.FirstProduct][]float64

	h precondition.H
	// products holds each H(v).
	products [][]float64
	// recent holds f of iterate k at index k mod its length.
	recent []float64
	// blocks has room for a block of each carried vector, and at least for one.
	blocks []float64
	claims []ClaimResult
}

func (f *formulas) prepare(r *run, rule *formula.Rule) {
	f.run, f.rule, f.products, f.recent = r, rule, f.products[:0], f.recent[:0]
	if rule.UsesRecentF {
		f.recent = append(f.recent, make([]float64, formula.MaxRecent)...)
	}
	f.claims = f.claims[:0]
	for range rule.Claims() {
		f.claims = append(f.claims, newClaimResult())
	}
	f.frame.Prepare(rule, r.Settings.constants(), r.Settings.Params, f)
	f.frame.Inputs()[formula.N] = float64(len(r.x))
}

// has reports whether a part of the algorithm is a formula. It accepts a nil receiver.
func (f *formulas) has(part formula.Part) bool { return f != nil && f.rule.Has(part) }

// atStart shows the formulas the first iterate. All that belongs to a step is NaN.
func (f *formulas) atStart() {
	r, nan := f.run, math.NaN()
	f.show(&Step{GG: r.products.GG, GP: nan, GD: nan, GY: nan, PP: nan, PD: nan, PY: nan, DD: nan, DY: nan, YY: nan, Alpha: nan, F: r.f, FPrev: nan}, r.products.MaxG)
	f.showVectors(r.x, r.g, nil, nil)
	f.remember()
	f.frame.StartCarry()
}

func (f *formulas) afterStep() {
	r := f.run
	f.show(&r.step, r.products.MaxG)
	f.showVectors(r.x, r.g, r.trialG, r.d)
	f.remember()
	if len(f.products) > 0 {
		s := &r.step
		f.h.Update(s.Alpha, r.d, r.g, r.trialG, s.Alpha*s.DY, s.YY)
	}
}

func (f *formulas) show(s *Step, maxG float64) {
	in := f.frame.Inputs()
	s.copyTo(in)
	in[formula.MaxG] = maxG
	f.frame.Forget()
}

func (s *Step) copyTo(in *formula.Inputs) {
	in[formula.GG], in[formula.GP], in[formula.GD], in[formula.GY], in[formula.PP] = s.GG, s.GP, s.GD, s.GY, s.PP
	in[formula.PD], in[formula.PY], in[formula.DD], in[formula.DY], in[formula.YY] = s.PD, s.PY, s.DD, s.DY, s.YY
	in[formula.Alpha], in[formula.F], in[formula.FPrev], in[formula.K] = s.Alpha, s.F, s.FPrev, float64(s.K)
}

func (f *formulas) showVectors(x, g, gPrev, d []float64) {
	if f.rule.ReadsVectors {
		v := &f.vectors
		v[formula.X], v[formula.G], v[formula.GPrev], v[formula.D], v[formula.DNew] = x, g, gPrev, d, f.run.d
	}
}

func (f *formulas) remember() {
	if len(f.recent) > 0 {
		f.recent[f.run.counts.Iterations%len(f.recent)] = f.run.f
	}
}

// beforeNewDirection copies d before it is overwritten, if a formula needs it afterwards.
// No trial is in progress, so trialX is free.
func (f *formulas) beforeNewDirection() {
	r := f.run
	if f.rule.ReadsOldDirection {
		copy(r.trialX, r.d)
		f.vectors[formula.D] = r.trialX
	}
	if r.observer.Direction != nil {
		for name, value := range f.frame.Traced() {
			r.observed.Numbers = append(r.observed.Numbers, observe.Number{Name: name, Value: value})
		}
	}
}

func (f *formulas) showNewDirection(slope, dd float64) {
	in := f.frame.Inputs()
	in[formula.NewSlope], in[formula.NewDD] = slope, dd
}

func (f *formulas) initialStep() float64 {
	f.showNewDirection(f.run.slope, f.run.dd)
	return f.frame.Number(formula.InitialStep)
}

func (*formulas) stepped() {}

func (f *formulas) restarted() {
	if len(f.products) > 0 {
		f.h.Reset()
	}
}

// nextDirection makes one pass for a direction of up to three terms, and one more for each further term.
func (f *formulas) nextDirection() newDirection {
	r := f.run
	theta, beta, gamma, others := f.frame.Direction()
	to := Direction{Theta: theta, Beta: beta, Gamma: gamma}
	if len(others) == 0 {
		return r.setDirection(to)
	}
	t := newDirection{theta: theta, beta: beta, hasWeights: true}
	if gamma != 0 {
		r.setDirection(to)
		to = Direction{Beta: 1}
	}
	for _, term := range others {
		to.Gamma = term.Weight
		t.slope, t.dd = r.passes.directionWith(r.d, r.g, f.vector(term.Vector), to)
		to = Direction{Beta: 1}
	}
	return t
}

// vector returns any vector but y, which is never stored.
func (f *formulas) vector(v formula.Vector) []float64 {
	if v >= formula.FirstProduct {
		return f.products[v-formula.FirstProduct]
	}
	return f.vectors[v]
}

// exists reports whether a vector has a value. Those of a step have none at the start.
func (f *formulas) exists(v formula.Vector) bool {
	if v == formula.Y {
		v = formula.GPrev
	}
	return f.vector(v) != nil
}

// Dot implements [formula.Run].
func (f *formulas) Dot(u, v formula.Vector) float64 {
	if v == formula.Y {
		u, v = v, u
	}
	switch {
	case !f.exists(u) || !f.exists(v):
		return math.NaN()
	case u == formula.Y:
		return f.run.passes.innerProducts(f.vectors[formula.G], f.vectors[formula.GPrev], f.vector(v)).DY
	}
	return f.run.passes.innerProducts(f.vector(u), f.vector(v), f.vector(v)).GP
}

// Norms implements [formula.Run]. It forms the sum in short blocks, to need no further vector.
func (f *formulas) Norms(sum []formula.Term) (square, maxAbs float64) {
	if first := sum[0]; len(sum) == 1 && first.Vector != formula.Y && f.exists(first.Vector) {
		v := f.vector(first.Vector)
		p := f.run.passes.innerProducts(v, v, v)
		return first.Weight * first.Weight * p.GG, math.Abs(first.Weight) * p.MaxG
	}
	for from, n := 0, len(f.run.x); from < n; from += blockLength {
		block := f.block(0, n-from)
		f.add(block, from, sum)
		p := vec.InnerProducts(block, block, block)
		square, maxAbs = square+p.GG, max(maxAbs, p.MaxG)
	}
	return square, maxAbs
}

const blockLength = 512

// block returns the block with a number, cut to the elements that are left.
func (f *formulas) block(number, left int) []float64 {
	if size := max(1, f.rule.CarriedVectors) * blockLength; len(f.blocks) < size {
		f.blocks = vec.Make(size)
	}
	return f.blocks[number*blockLength:][:min(blockLength, left)]
}

func (f *formulas) carriedVectors() [][]float64 {
	return f.vectors[formula.FirstCarried:][:f.rule.CarriedVectors]
}

// Carry implements [formula.Run]. It forms a block of every sum before it stores any.
func (f *formulas) Carry(sums [][]formula.Term) {
	for from, n := 0, len(f.run.x); from < n; from += blockLength {
		for k, sum := range sums {
			f.add(f.block(k, n-from), from, sum)
		}
		for k, carried := range f.carriedVectors() {
			copy(carried[from:], f.block(k, n-from))
		}
	}
}

// add sets dst to the elements of a sum of vectors that begin at from.
func (f *formulas) add(dst []float64, from int, sum []formula.Term) {
	clear(dst)
	for _, term := range sum {
		switch {
		case term.Weight == 0:
		case !f.exists(term.Vector):
			dst[0] = math.NaN()
		case term.Vector == formula.Y:
			vec.Direction(dst, f.vectors[formula.G][from:], f.vectors[formula.GPrev][from:], 0, 1, term.Weight)
		default:
			vec.AddScaled(dst, dst, term.Weight, f.vector(term.Vector)[from:])
		}
	}
}

// Precondition implements [formula.Run].
func (f *formulas) Precondition(product formula.Vector, sum []formula.Term) {
	dst := f.vector(product)
	if first := sum[0]; len(sum) == 1 && first.Weight == 1 && first.Vector != formula.Y && f.exists(first.Vector) {
		f.h.Apply(dst, f.vector(first.Vector))
		return
	}
	f.add(dst, 0, sum)
	f.h.Apply(dst, dst)
}

// MaxRecentF implements [formula.Run].
func (f *formulas) MaxRecentF(m float64) float64 {
	k := f.run.counts.Iterations
	m = min(m, float64(k+1))
	if !(m >= 1 && m <= formula.MaxRecent) {
		return math.NaN()
	}
	largest := math.Inf(-1)
	for back := range int(m) {
		largest = max(largest, f.recent[(k-back)%formula.MaxRecent])
	}
	return largest
}
