package solver

import "github.com/cgsweep/cgsweep/internal/compiler/formula"

// formulaTests are the tests of a [Search].
type formulaTests struct{ *formulas }

func (f *formulas) search(procedure LineSearch) lineSearch {
	var next trialChooser
	if f.has(formula.NextTrial) {
		next = formulaTests{f}
	}
	if procedure == Backtracking {
		return backtracking{formulaTests{f}, next}
	}
	return bisection{formulaTests{f}, next}
}

func (t formulaTests) needsGradient() bool { return t.rule.SearchUsesGradient }

func (t formulaTests) decreases(l *line, trial point) bool {
	t.showTrial(l, trial)
	return t.frame.Holds(formula.Decrease)
}

func (t formulaTests) trialAfter(l *line, rejected point) float64 {
	t.showTrial(l, rejected)
	return t.frame.Number(formula.NextTrial)
}

// showTrial shows the trial to the formulas as if the step had been taken.
func (t formulaTests) showTrial(l *line, trial point) {
	r, in := t.run, t.frame.Inputs()
	in[formula.PP], in[formula.PD], in[formula.DD], in[formula.K] = r.products.GG, r.slope, r.dd, float64(r.counts.Iterations)
	in[formula.Alpha], in[formula.F], in[formula.FPrev] = trial.alpha, trial.f, r.f
	if p := &r.trialProducts; t.needsGradient() {
		in[formula.GG], in[formula.GP], in[formula.GD], in[formula.GY] = p.GG, p.GP, p.GD, p.GY
		in[formula.PY], in[formula.DY], in[formula.YY], in[formula.MaxG] = p.PY, p.DY, p.YY, p.MaxG
	}
	if t.rule.ReadsInterval {
		in[formula.Trials], in[formula.Bracketed] = float64(l.trials.count), 0
		if finite(l.hi.alpha) {
			in[formula.Bracketed] = 1
		}
		in[formula.Lo], in[formula.FLo], in[formula.SlopeLo] = l.lo.alpha, l.lo.f, l.lo.slope
		in[formula.Hi], in[formula.FHi], in[formula.SlopeHi] = l.hi.alpha, l.hi.f, l.hi.slope
	}
	t.showVectors(r.trialX, r.trialG, r.g, r.d)
	t.frame.Forget()
}

// isFlatEnough is only asked about the trial that decreases has seen last.
func (t formulaTests) isFlatEnough(*line, point) bool { return t.frame.Holds(formula.Curvature) }

func (t formulaTests) isPastMinimum(p point) bool { return t.rule.CurvatureUsesGradient && p.slope > 0 }
