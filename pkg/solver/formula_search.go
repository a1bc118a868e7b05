package solver

import "github.com/cgsweep/cgsweep/internal/compiler/formula"

// formulaTests are the tests of a [Search].
type formulaTests struct{ *formulas }

func (f *formulas) search(procedure LineSearch) lineSearch {
	if procedure == Backtracking {
		return backtracking{formulaTests{f}}
	}
	return bisection{formulaTests{f}}
}

func (t formulaTests) needsGradient() bool {
	return t.rule.DecreaseUsesGradient || t.rule.CurvatureUsesGradient
}

// decreases shows the trial to the formulas as if the step had been taken.
func (t formulaTests) decreases(_ *line, trial point) bool {
	r, in := t.run, t.frame.Inputs()
	in[formula.PP], in[formula.PD], in[formula.DD], in[formula.K] = r.products.GG, r.slope, r.dd, float64(r.counts.Iterations)
	in[formula.Alpha], in[formula.F], in[formula.FPrev] = trial.alpha, trial.f, r.f
	if p := &r.trialProducts; t.needsGradient() {
		in[formula.GG], in[formula.GP], in[formula.GD], in[formula.GY] = p.GG, p.GP, p.GD, p.GY
		in[formula.PY], in[formula.DY], in[formula.YY], in[formula.MaxG] = p.PY, p.DY, p.YY, p.MaxG
	}
	t.showVectors(r.trialX, r.trialG, r.g, r.d)
	t.frame.Forget()
	return t.frame.Holds(formula.Decrease)
}

// isFlatEnough is only asked about the trial that decreases has seen last.
func (t formulaTests) isFlatEnough(*line, point) bool { return t.frame.Holds(formula.Curvature) }

func (t formulaTests) isPastMinimum(p point) bool { return t.rule.CurvatureUsesGradient && p.slope > 0 }
