// Package vec holds the vector kernels and elementary functions that every
// task is computed with.
//
// Each kernel has a plain Go form, called its twin, and, on amd64, an AVX2 form that is chosen at
// run time unless the build tag purego is set. Many of those begin with a wider loop for AVX-512.
// All give the same bits, on every CPU, because they round in the same places and add in the same order:
//
//   - A product that feeds a sum is either an explicit [math.FMA] or is
//     converted with float64(…), which stops the compiler from fusing it.
//   - A sum runs in a fixed number of interleaved lanes, which are then added
//     in a fixed order.
//   - Nothing calls a function of package math whose result is not fixed by
//     IEEE 754.
//
// Only the sign and payload of a NaN may differ.
package vec

import "math"

//go:generate go run -C gen . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -table ../shapes_amd64.go -pkg vec

// An Op is an operation on up to three numbers.
type Op uint8

// The operations. Comparisons give 1 or 0, and whatever is not 0 counts as true.
const (
	None Op = iota

	Copy
	Abs
	Sqrt
	Floor
	Trunc // rounds towards 0
	Sign
	Exp
	Expm1
	Log
	Log1p
	Log10
	Softplus // log(1 + e^a)
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Tanh

	Add
	Sub
	Mul
	Div
	Pow
	Atan2     // the angle of the point (b, a)
	Mod       // a − b·floor(a/b)
	Remainder // a − b·trunc(a/b), which is MOD in Fortran
	Min
	Max
	Less
	LessEqual
	Equal
	NotEqual
	And
	Or

	// Select gives b where a is true, and c elsewhere.
	Select
)

// opNames are part of every task's id, so a released name never changes.
var opNames = [...]string{
	None: "none", Copy: "copy", Abs: "abs", Sqrt: "sqrt", Floor: "floor", Exp: "exp", Log: "log",
	Sin: "sin", Cos: "cos", Tan: "tan", Tanh: "tanh",
	Trunc: "trunc", Sign: "sign", Expm1: "expm1", Log1p: "log1p", Log10: "log10", Softplus: "softplus",
	Asin: "asin", Acos: "acos", Atan: "atan", Sinh: "sinh", Cosh: "cosh", Atan2: "atan2", Mod: "mod", Remainder: "remainder",
	Add: "add", Sub: "sub", Mul: "mul", Div: "div", Pow: "pow", Min: "min", Max: "max",
	Less: "less", LessEqual: "less_equal", Equal: "equal", NotEqual: "not_equal", And: "and", Or: "or",
	Select: "if",
}

// String returns the operation's name, which stays the same when operations are added.
func (op Op) String() string { return opNames[op] }

// Arity returns the number of operands.
func (op Op) Arity() int {
	switch {
	case op < Add:
		return 1
	case op < Select:
		return 2
	}
	return 3
}

// Commutes reports whether the order of the two operands does not matter.
func (op Op) Commutes() bool {
	return op == Add || op == Mul || op == Min || op == Max || op == Equal || op == NotEqual || op == And || op == Or
}

// Apply returns the operation's value, ignoring the operands that it lacks.
func (op Op) Apply(a, b, c float64) float64 {
	switch op {
	case Abs:
		return math.Abs(a)
	case Sqrt:
		return math.Sqrt(a)
	case Floor:
		return math.Floor(a)
	case Exp:
		return exp(a)
	case Log:
		return log(a)
	case Sin:
		sin, _ := sinCos(a)
		return sin
	case Cos:
		_, cos := sinCos(a)
		return cos
	case Tan:
		return tan(a)
	case Tanh:
		return tanh(a)
	case Trunc:
		return math.Trunc(a)
	case Sign:
		return sign(a)
	case Expm1:
		return expm1(a)
	case Log1p:
		return log1p(a)
	case Log10:
		return log10(a)
	case Softplus:
		return softplus(a)
	case Asin:
		return asin(a)
	case Acos:
		return acos(a)
	case Atan:
		return atan(a)
	case Sinh:
		return sinh(a)
	case Cosh:
		return cosh(a)
	case Atan2:
		return atan2(a, b)
	case Mod:
		return mod(a, b)
	case Remainder:
		return remainder(a, b)
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return float64(a * b)
	case Div:
		return a / b
	case Pow:
		return pow(a, b)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Less:
		return truth(a < b)
	case LessEqual:
		return truth(a <= b)
	case Equal:
		return truth(a == b)
	case NotEqual:
		return truth(a != b)
	case And:
		return truth(a != 0 && b != 0)
	case Or:
		return truth(a != 0 || b != 0)
	case Select:
		if a != 0 {
			return b
		}
		return c
	}
	return a
}

func sign(a float64) float64 {
	if math.IsNaN(a) {
		return a
	}
	return truth(a > 0) - truth(a < 0)
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
