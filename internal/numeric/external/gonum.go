package external

import "gonum.org/v1/gonum/optimize"

// A Gonum is one of gonum's solvers.
type Gonum struct {
	// Vectors is the number of vectors that the library allocates.
	Vectors int
	// method spells out the defaults that optimize.Minimize would choose. That function
	// passes each evaluation between goroutines. Driving the same code on one thread
	// gives the same iterates, and a CPU time that can be compared with ours.
	method func() *optimize.LinesearchMethod
}

// GonumSolvers holds gonum's solvers by name.
var GonumSolvers = map[string]*Gonum{
	"gonum-cg": {6, func() *optimize.LinesearchMethod {
		return &optimize.LinesearchMethod{
			Linesearcher: &optimize.MoreThuente{CurvatureFactor: 0.1},
			NextDirectioner: &optimize.CG{
				Variant: &optimize.HestenesStiefel{}, InitialStep: &optimize.FirstOrderStepSize{},
				IterationRestartFactor: 6, AngleRestartThreshold: -0.9,
			},
		}
	}},
	"gonum-lbfgs": {34, func() *optimize.LinesearchMethod {
		return &optimize.LinesearchMethod{Linesearcher: &optimize.Bisection{}, NextDirectioner: &optimize.LBFGS{Store: 15}}
	}},
}

// maxTrials ends one of gonum's searches, which have no limit of their own and can go
// on for ever once they meet a NaN.
const maxTrials = 2000

// Minimize implements [Solver].
func (g *Gonum) Minimize(host Host) error {
	at := &optimize.Location{F: host.AtStart()}
	at.X, at.Gradient = host.Point()
	method := g.method()
	trials := 0
	op, goesOn := advance(method.Init, at)
	for goesOn && trials <= maxTrials {
		if op == optimize.MajorIteration {
			trials = 0
			goesOn = host.Iterate(at.X)
		} else {
			trials++
			at.F, goesOn = host.Evaluate(op&optimize.GradEvaluation != 0)
		}
		if goesOn {
			op, goesOn = advance(method.Iterate, at)
		}
	}
	return nil
}

// advance reports failure where gonum returns an error, and where it panics on a
// step that is not positive.
func advance(step func(*optimize.Location) (optimize.Operation, error), at *optimize.Location) (op optimize.Operation, ok bool) {
	defer func() { _ = recover() }()
	op, err := step(at)
	return op, err == nil
}
