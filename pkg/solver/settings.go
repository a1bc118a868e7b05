package solver

import (
	"cmp"
	"time"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/precondition"
)

// NumericsVersion changes whenever any run may give other bits than before.
// It is part of every task's id, so results of different versions never mix.
const NumericsVersion = 3

// Stop says when a run ends.
type Stop struct {
	// Tolerance is the gradient norm at or below which a run has converged.
	Tolerance float64 `json:"tolerance"`
	Norm      Norm    `json:"norm"`
	// MaxIterations of 0 only evaluates the start.
	MaxIterations int `json:"max_iterations"`
	// MaxEvaluations bounds the calls of the objective; 0 means no limit.
	MaxEvaluations int `json:"max_evaluations,omitempty"`
	// Timeout bounds the elapsed time; 0 means no limit.
	Timeout time.Duration `json:"timeout_ns,omitempty"`
	// When, if set, is a test written as a formula. It ends the run with [StopRule].
	When string `json:"when,omitempty"`
}

// A Carry is a number or a vector that formulas keep from step to step. Both fields are formulas.
// Next is evaluated once a step, from the old values, after the new direction is chosen.
type Carry struct {
	Start string `json:"start" yaml:"start"`
	Next  string `json:"next" yaml:"next"`
}

// Settings are everything but the method that decides a run. Start from
// [DefaultSettings], because a zero is a default only where a field says so.
type Settings struct {
	// Sigma and Delta are the curvature and decrease constants, 0 < δ < σ < 1.
	Sigma float64 `json:"sigma"`
	Delta float64 `json:"delta"`
	// C and Params are the constants that formulas name.
	C           float64            `json:"c"`
	Params      map[string]float64 `json:"params,omitempty"`
	LineSearch  LineSearch         `json:"line_search"`
	InitialStep InitialStep        `json:"initial_step"`
	Restart     Restart            `json:"restart"`
	Decrease    Decrease           `json:"decrease"`
	Stop        Stop               `json:"stop"`

	// Search, if set, is the line search, and LineSearch is only its name. [Search.Apply] sets both.
	Search *Search `json:"search,omitempty"`
	// Rho is the factor of a backtracking search, 0 < ρ < 1. Zero means 0.5.
	Rho float64 `json:"rho,omitempty"`
	// Acceleration is [NoAcceleration] if it is empty.
	Acceleration Acceleration `json:"acceleration,omitempty"`
	// Carry maps names to the values that any formula of the run may use.
	Carry map[string]Carry `json:"carry,omitempty"`
	// Preconditioner is the H of the formulas, and Pairs the number of pairs (s, y) that
	// it keeps. Their zero values mean "lbfgs" and 11.
	Preconditioner Preconditioner `json:"preconditioner,omitempty"`
	Pairs          int            `json:"pairs,omitempty"`
	// Safeguard is [Descent] if it is empty.
	Safeguard Safeguard `json:"safeguard,omitempty"`
	// Claims maps names to tests of each direction that the method gives. They may use
	// d_new, and change nothing but [Result.Claims].
	Claims map[string]string `json:"claims,omitempty"`
}

// WithDefaults returns the settings with each zero that means a default replaced by it.
func (s Settings) WithDefaults() Settings {
	s.Rho, s.Preconditioner, s.Pairs = s.rho(), s.preconditioner(), s.pairs()
	s.Acceleration = cmp.Or(s.Acceleration, NoAcceleration)
	s.Safeguard = cmp.Or(s.Safeguard, Descent)
	return s
}

func (s *Settings) rho() float64 { return cmp.Or(s.Rho, 0.5) }
func (s *Settings) pairs() int   { return cmp.Or(s.Pairs, 11) }

func (s *Settings) preconditioner() Preconditioner {
	return cmp.Or(s.Preconditioner, Preconditioner(precondition.LBFGS))
}

func (s *Settings) constants() formula.Constants {
	return formula.Constants{Sigma: s.Sigma, Delta: s.Delta, C: s.C, Rho: s.rho()}
}

// DefaultSettings returns the settings of a method that has none of its own.
func DefaultSettings() Settings {
	return Settings{
		Sigma:       0.1,
		Delta:       1e-4,
		LineSearch:  StrongWolfe,
		InitialStep: Quadratic,
		Restart:     NoRestart,
		Decrease:    Slopes,
		Stop:        Stop{Tolerance: 1e-6, Norm: NormInf, MaxIterations: 10_000},
	}
}
