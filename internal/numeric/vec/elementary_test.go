package vec

import (
	"math"
	"math/big"
	"math/rand/v2"
	"sync"
	"testing"
)

// The references below are plain series in many-digit arithmetic.

const (
	referenceBits = 160
	reductionBits = 1300
)

func precise(x float64) *big.Float { return big.NewFloat(x).SetPrec(referenceBits) }

// series returns Σ first·ratio^k / Π divisor(k), until the terms stop mattering.
func series(first, ratio *big.Float, divisor func(k float64) float64) *big.Float {
	sum, term := new(big.Float).Copy(first), new(big.Float).Copy(first)
	for k := 1.0; term.Sign() != 0 && term.MantExp(nil) > sum.MantExp(nil)-int(sum.Prec()); k++ {
		term.Mul(term, ratio).Quo(term, big.NewFloat(divisor(k)))
		sum.Add(sum, term)
	}
	return sum
}

// referencePi is from the arithmetic-geometric mean.
var referencePi = sync.OnceValue(func() *big.Float {
	number := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(reductionBits) }
	a, b, t := number(1), number(0).Sqrt(number(0.5)), number(0.25)
	for k := range 12 {
		mean := number(0).Add(a, b)
		mean.SetMantExp(mean, -1)
		b.Sqrt(b.Mul(a, b))
		gap := number(0).Sub(a, mean)
		t.Sub(t, gap.SetMantExp(gap.Mul(gap, gap), k))
		a = mean
	}
	return a.Quo(a.Mul(a, a), t)
})

func referenceExp(x *big.Float) *big.Float {
	const halvings = 12
	e := series(precise(1), precise(0).SetMantExp(x, -halvings), func(k float64) float64 { return k })
	for range halvings {
		e.Mul(e, e)
	}
	return e
}

// referenceLog improves package math's value by Newton's method.
func referenceLog(x float64) *big.Float {
	fraction, exponent := math.Frexp(x)
	y := precise(math.Log(fraction) + float64(exponent)*math.Ln2)
	for range 2 {
		step := precise(0).Quo(precise(x), referenceExp(y))
		y.Add(y, step.Sub(step, precise(1)))
	}
	return y
}

func referenceSinCos(x float64) (sin, cos *big.Float) {
	turn := new(big.Float).SetMantExp(referencePi(), 1)
	turns, _ := new(big.Float).Quo(big.NewFloat(x), turn).Int(nil)
	turn.Mul(turn, new(big.Float).SetInt(turns))
	r := precise(0).Sub(big.NewFloat(x), turn)
	ratio := precise(0).Mul(r, r)
	ratio.Neg(ratio)
	return series(r, ratio, func(k float64) float64 { return 2 * k * (2*k + 1) }),
		series(precise(1), ratio, func(k float64) float64 { return 2 * k * (2*k - 1) })
}

// referenceLogOf is like referenceLog, for an argument that has more digits.
func referenceLogOf(x *big.Float) *big.Float {
	rounded, _ := x.Float64()
	lost := precise(0).Sub(x, precise(rounded))
	return lost.Add(lost.Quo(lost, precise(rounded)), referenceLog(rounded))
}

func referenceLog1p(x *big.Float) *big.Float {
	if x.MantExp(nil) < -30 { // x − x²/2 + x³/3 − …
		return series(x, precise(0).Neg(x), func(k float64) float64 { return (k + 1) / k })
	}
	return referenceLogOf(precise(0).Add(x, precise(1)))
}

func referenceExpm1(x float64) *big.Float {
	if math.Abs(x) < 1 {
		return series(precise(x), precise(x), func(k float64) float64 { return k + 1 })
	}
	return precise(0).Sub(referenceExp(precise(x)), precise(1))
}

// referenceAngle improves package math's value by one step of Newton's method.
func referenceAngle(y, x *big.Float) *big.Float {
	roughY, _ := y.Float64()
	roughX, _ := x.Float64()
	angle := math.Atan2(roughY, roughX)
	sin, cos := referenceSinCos(angle)
	times := func(a, b *big.Float) *big.Float { return precise(0).Mul(a, b) }
	across, along := precise(0).Sub(times(y, cos), times(x, sin)), precise(0).Add(times(x, cos), times(y, sin))
	return across.Add(across.Quo(across, along), precise(angle))
}

// otherSide returns √(1 − x²).
func otherSide(x float64) *big.Float {
	square := precise(0).Mul(precise(x), precise(x))
	return square.Sqrt(square.Sub(precise(1), square))
}

func ulps(got float64, want *big.Float) float64 {
	rounded, _ := want.Float64()
	if math.IsInf(rounded, 0) && got == rounded {
		return 0
	}
	if math.IsNaN(got) {
		return math.Inf(1)
	}
	unit := math.Nextafter(math.Abs(rounded), math.Inf(1)) - math.Abs(rounded)
	miss := precise(0).Sub(precise(got), want)
	size, _ := miss.Quo(miss, precise(unit)).Float64()
	return math.Abs(size)
}

func applyToAll(op Op, src []float64) []float64 {
	dst, other := make([]float64, len(src)), make([]float64, len(src))
	switch op {
	case Sin:
		SinCos(dst, other, src)
	case Cos:
		SinCos(other, dst, src)
	default:
		NewKernel(Shape{Op: op}).Run(len(src), dst, src, other, other)
	}
	return dst
}

func TestElementaryFunctionsHaveTheirStatedAccuracy(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	sample := func(draws ...func() float64) (xs []float64) {
		for _, draw := range draws {
			for range 600 {
				xs = append(xs, draw())
			}
		}
		return xs
	}
	between := func(lo, hi float64) func() float64 {
		return func() float64 { return lo + (hi-lo)*random.Float64() }
	}
	powers := func(lo, hi int) func() float64 {
		return func() float64 { return math.Ldexp(1+random.Float64(), lo+random.IntN(hi-lo)) }
	}
	belowOne := func(sign float64) func() float64 {
		return func() float64 { return sign * (1 - powers(-53, -1)()) }
	}
	nearAxis := func() float64 { return float64(random.IntN(1<<random.IntN(40))+1) * (math.Pi / 2) }
	// The last is the float64 that lies closest to a multiple of π/2.
	angles := append(sample(between(-7, 7), powers(-40, 32), powers(28, 1023), nearAxis), 1e22, math.MaxFloat64, 6381956970095103*0x1p797)

	for name, c := range map[string]struct {
		op        Op
		arguments []float64
		reference func(float64) *big.Float
		limit     float64
	}{
		"exp": {Exp, sample(between(-1, 1), between(-750, 712), powers(-60, 0)), func(x float64) *big.Float { return referenceExp(precise(x)) }, 2},
		"log": {Log, sample(between(0.5, 2), between(0.999, 1.001), powers(-1074, 1023)), referenceLog, 2},
		"sin": {Sin, angles, func(x float64) *big.Float { sin, _ := referenceSinCos(x); return sin }, 2},
		"cos": {Cos, angles, func(x float64) *big.Float { _, cos := referenceSinCos(x); return cos }, 2},
		"tan": {Tan, angles, func(x float64) *big.Float { sin, cos := referenceSinCos(x); return sin.Quo(sin, cos) }, 2},
		"tanh": {Tanh, sample(between(-2, 2), between(-25, 25), powers(-40, 0)), func(x float64) *big.Float {
			e := referenceExp(precise(2 * x))
			return precise(0).Quo(precise(0).Sub(e, precise(1)), precise(0).Add(e, precise(1)))
		}, 3},
		"expm1": {Expm1, sample(between(-1.5, 1.5), between(-45, 45), powers(-200, 9)), referenceExpm1, 2},
		"log1p": {Log1p, sample(between(-1, 2), between(-1e-8, 1e-8), powers(-300, 1023), belowOne(-1)), func(x float64) *big.Float { return referenceLog1p(precise(x)) }, 2},
		"log10": {Log10, sample(between(0.5, 2), powers(-1074, 1023)), func(x float64) *big.Float {
			return precise(0).Quo(referenceLog(x), referenceLog(10))
		}, 1},
		"softplus": {Softplus, sample(between(-3, 3), between(-40, 40), between(-750, 700)), func(x float64) *big.Float {
			return referenceLog1p(referenceExp(precise(x)))
		}, 2},
		"sinh": {Sinh, sample(between(-2, 2), between(-25, 25), between(705, 711), powers(-200, 0)), func(x float64) *big.Float {
			difference := precise(0).Sub(referenceExpm1(x), referenceExpm1(-x))
			return difference.SetMantExp(difference, -1)
		}, 2},
		"cosh": {Cosh, sample(between(-2, 2), between(-25, 25), between(705, 711)), func(x float64) *big.Float {
			sum := precise(0).Add(referenceExp(precise(x)), referenceExp(precise(-x)))
			return sum.SetMantExp(sum, -1)
		}, 2},
		"atan": {Atan, sample(between(-3, 3), between(0.4, 0.6), powers(-100, 100)), func(x float64) *big.Float { return referenceAngle(precise(x), precise(1)) }, 2},
		"asin": {Asin, sample(between(-1, 1), powers(-100, -1), belowOne(1)), func(x float64) *big.Float { return referenceAngle(precise(x), otherSide(x)) }, 3},
		"acos": {Acos, sample(between(-1, 1), belowOne(-1), belowOne(1)), func(x float64) *big.Float { return referenceAngle(otherSide(x), precise(x)) }, 3},
	} {
		t.Run(name, func(t *testing.T) {
			worst := 0.0
			for i, got := range applyToAll(c.op, c.arguments) {
				miss := ulps(got, c.reference(c.arguments[i]))
				if miss > c.limit {
					t.Errorf("%s(%x) = %x is off by %.2f ulp", name, c.arguments[i], got, miss)
				}
				worst = max(worst, miss)
			}
			t.Logf("worst error %.2f ulp", worst)
		})
	}
}

func TestPowIsAccurate(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 1000 {
		x, y := math.Exp(random.NormFloat64()*4), random.NormFloat64()*10
		logarithm := referenceLog(x)
		if miss := ulps(pow(x, y), referenceExp(logarithm.Mul(logarithm, precise(y)))); miss > 2 {
			t.Errorf("%v^%v is off by %.2f ulp", x, y, miss)
		}
	}
}

func TestAtan2IsAccurate(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 14))
	for k := range 1500 {
		scale := []float64{1, 1e-310, 1e307}[k%3]
		y, x := random.NormFloat64()*scale, random.NormFloat64()*scale
		if miss := ulps(atan2(y, x), referenceAngle(precise(y), precise(x))); miss > 2 {
			t.Errorf("atan2(%v, %v) is off by %.2f ulp", y, x, miss)
		}
	}
}

func TestLog10IsExactAtPowersOfTen(t *testing.T) {
	for k := range 23 {
		if got := log10(math.Pow10(k)); got != float64(k) {
			t.Errorf("log10(1e%d) = %v", k, got)
		}
	}
}

func TestRemaindersAreExact(t *testing.T) {
	for _, c := range [][3]float64{{7, 3, 1}, {-7, 3, 2}, {7, -3, -2}, {-7, -3, -1}, {-6, 3, 0}, {5.5, 2, 1.5}, {1e22, 7, 4}} {
		if got := mod(c[0], c[1]); !same(got, c[2]) {
			t.Errorf("mod(%v, %v) = %v, want %v", c[0], c[1], got, c[2])
		}
	}
	random := rand.New(rand.NewPCG(15, 16))
	for range 20_000 {
		b := random.NormFloat64()
		a := b * math.Floor(math.Ldexp(random.NormFloat64(), random.IntN(60))) // close to a multiple
		if got, want := remainder(a, b), math.Mod(a, b); !same(got, want) {
			t.Fatalf("remainder(%v, %v) = %v, want %v", a, b, got, want)
		}
	}
}

func TestSpecialValuesAgreeWithPackageMath(t *testing.T) {
	specials := []float64{0, math.Copysign(0, -1), 1, -1, 2, -2, 1e308, -1e308, math.Inf(1), math.Inf(-1), math.NaN()}
	agree := func(got, want float64) bool { return same(got, want) || math.Abs(got/want-1) < 1e-15 }
	for _, x := range specials {
		for op, f := range map[Op]func(float64) float64{
			Expm1: math.Expm1, Log1p: math.Log1p, Log10: math.Log10, Sinh: math.Sinh, Cosh: math.Cosh,
			Asin: math.Asin, Acos: math.Acos, Atan: math.Atan,
		} {
			for _, got := range applyToAll(op, []float64{x, x, x, x, x}) {
				if !agree(got, f(x)) {
					t.Errorf("%v(%v) = %v, want %v", op, x, got, f(x))
				}
			}
		}
		for _, y := range specials {
			if !agree(atan2(y, x), math.Atan2(y, x)) || !same(remainder(y, x), math.Mod(y, x)) {
				t.Errorf("at %v, %v, atan2 is %v and the remainder %v", y, x, atan2(y, x), remainder(y, x))
			}
		}
	}
}

func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func TestSpecialValues(t *testing.T) {
	inf, nan, minusZero := math.Inf(1), math.NaN(), math.Copysign(0, -1)
	for _, c := range []struct {
		op      Op
		x, want float64
	}{
		{Exp, 0, 1}, {Exp, inf, inf}, {Exp, -inf, 0}, {Exp, nan, nan}, {Exp, 1e300, inf}, {Exp, -1e300, 0}, {Exp, 709.79, inf},
		{Log, 1, 0}, {Log, 0, -inf}, {Log, minusZero, -inf}, {Log, -1, nan}, {Log, inf, inf}, {Log, -inf, nan}, {Log, nan, nan},
		{Sin, 0, 0}, {Sin, minusZero, minusZero}, {Sin, inf, nan}, {Sin, nan, nan}, {Sin, 5e-324, 5e-324},
		{Cos, 0, 1}, {Cos, -inf, nan}, {Cos, nan, nan},
		{Tan, minusZero, minusZero}, {Tan, inf, nan}, {Tan, nan, nan},
		{Softplus, inf, inf}, {Softplus, -inf, 0}, {Softplus, 1e300, 1e300}, {Softplus, nan, nan}, {Softplus, 0, math.Ln2},
		{Sign, -3, -1}, {Sign, minusZero, 0}, {Sign, 5e-324, 1}, {Sign, nan, nan}, {Trunc, -2.5, -2},
		{Tanh, inf, 1}, {Tanh, -inf, -1}, {Tanh, minusZero, minusZero}, {Tanh, nan, nan},
	} {
		for _, got := range applyToAll(c.op, []float64{c.x, c.x, c.x, c.x, c.x}) {
			if !same(got, c.want) {
				t.Errorf("%v at %v gives %v, want %v", c.op, c.x, got, c.want)
			}
		}
	}
	for _, x := range []float64{0, minusZero, 1, -1, 2, -2, 0.5, inf, -inf, nan} {
		for _, y := range []float64{0, 1, -1, 2, -3, 0.5, -0.5, 1101, -1101, 1e300, inf, -inf, nan} {
			if math.IsInf(x, -1) && math.Abs(y) == 0.5 {
				continue // a root of a negative number is NaN here, however large
			}
			got, want := pow(x, y), math.Pow(x, y)
			if got != want && !same(got, want) && !(math.Abs(got/want-1) < 1e-15) {
				t.Errorf("%v^%v = %v, want %v", x, y, got, want)
			}
		}
	}
}
