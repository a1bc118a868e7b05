package sif

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// The error functions come from the midpoint rule with the step h = ½, applied to
//
//	exp(x²)·erfc(x) = (x/π) ∫ exp(−t²)/(t² + x²) dt.
//
// For x < π/h, the poles at t = ±ix add 2·exp(x²)/(1 + exp(2πx/h)). The error of the
// rule is about exp(−π²/h²) = 7e-18.
const erfcStep, erfcPoints = 0.5, 13

func midpointSum(x value) value {
	square, sum := operate(realValue, vec.Mul, x, x), constant(x.graph, realValue, 0)
	for k := erfcPoints - 0.5; k > 0; k-- {
		t := float64(k * erfcStep)
		weight := constant(x.graph, realValue, -t*t).exp()
		sum = operate(realValue, vec.Add, sum, operate(realValue, vec.Div, weight, square.with(realValue, vec.Add, t*t)))
	}
	return operate(realValue, vec.Mul, x.with(realValue, vec.Mul, 2*erfcStep/math.Pi), sum)
}

// poleTerm returns factor·2/(1 + exp(2πx/h)) for x < π/h, and 0 beyond.
func poleTerm(x, factor value) value {
	divisor := x.with(realValue, vec.Mul, 2*math.Pi/erfcStep).exp().with(realValue, vec.Add, 1)
	term := operate(realValue, vec.Div, factor.with(realValue, vec.Mul, 2), divisor)
	return operate(realValue, vec.Select, x.with(logicalValue, vec.Less, math.Pi/erfcStep), term, constant(x.graph, realValue, 0))
}

func scaledErfc(x value) value {
	return operate(realValue, vec.Add, midpointSum(x), poleTerm(x, operate(realValue, vec.Mul, x, x).exp()))
}

func dampedMidpointSum(x value) value {
	return operate(realValue, vec.Mul, midpointSum(x), operate(realValue, vec.Mul, x, x).negate().exp())
}

func erfc(x value) value {
	return operate(realValue, vec.Add, dampedMidpointSum(x), poleTerm(x, constant(x.graph, realValue, 1)))
}

// erf uses 1 − 2/(1 + exp(2πx/h)) = tanh(πx/h), which stays accurate near 0.
func erf(x value) value {
	return operate(realValue, vec.Sub, operate(realValue, vec.Tanh, x.with(realValue, vec.Mul, math.Pi/erfcStep)), dampedMidpointSum(x))
}

func (v value) exp() value { return operate(realValue, vec.Exp, v) }
