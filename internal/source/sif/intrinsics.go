package sif

import "github.com/cgsweep/cgsweep/internal/numeric/vec"

// An intrinsic is a function that Fortran has built in.
type intrinsic struct {
	// arguments is their number, or 0 for two or more.
	arguments int
	call      func(line int, arguments []value) value
}

// genericNames maps the older names of Fortran 77, which fix a type, to the generic ones.
var genericNames = map[string]string{
	"DABS": "ABS", "IABS": "ABS", "DSQRT": "SQRT", "DEXP": "EXP", "DLOG": "LOG", "ALOG": "LOG",
	"DLOG10": "LOG10", "ALOG10": "LOG10", "DSIN": "SIN", "DCOS": "COS", "DTAN": "TAN",
	"DASIN": "ASIN", "DACOS": "ACOS", "DATAN": "ATAN", "DATAN2": "ATAN2", "DSINH": "SINH", "DCOSH": "COSH", "DTANH": "TANH",
	"DMAX1": "MAX", "AMAX1": "MAX", "MAX0": "MAX", "DMIN1": "MIN", "AMIN1": "MIN", "MIN0": "MIN",
	"DSIGN": "SIGN", "ISIGN": "SIGN", "DMOD": "MOD", "AMOD": "MOD", "DDIM": "DIM", "IDIM": "DIM",
	"IFIX": "INT", "IDINT": "INT", "IDNINT": "NINT", "DINT": "AINT", "DNINT": "ANINT",
	"DERF": "ERF", "DERFC": "ERFC", "FLOAT": "DBLE", "DFLOAT": "DBLE", "REAL": "DBLE", "SNGL": "DBLE",
}

var intrinsics = map[string]intrinsic{
	"SQRT": elementary(vec.Sqrt), "EXP": elementary(vec.Exp), "LOG": elementary(vec.Log), "LOG10": elementary(vec.Log10),
	"SIN": elementary(vec.Sin), "COS": elementary(vec.Cos), "TAN": elementary(vec.Tan),
	"ASIN": elementary(vec.Asin), "ACOS": elementary(vec.Acos), "ATAN": elementary(vec.Atan), "ATAN2": elementary(vec.Atan2),
	"SINH": elementary(vec.Sinh), "COSH": elementary(vec.Cosh), "TANH": elementary(vec.Tanh),
	"MAX": extreme(vec.Max), "MIN": extreme(vec.Min),

	"ABS":         {1, func(_ int, a []value) value { return a[0].abs() }},
	"DBLE":        {1, func(line int, a []value) value { return a[0].convert(line, realValue) }},
	"INT":         {1, func(_ int, a []value) value { return a[0].truncate() }},
	"AINT":        {1, func(line int, a []value) value { return a[0].truncate().convert(line, realValue) }},
	"NINT":        {1, func(_ int, a []value) value { return a[0].round() }},
	"ANINT":       {1, func(line int, a []value) value { return a[0].round().convert(line, realValue) }},
	"SIGN":        {2, func(_ int, a []value) value { return a[0].withSignOf(a[1]) }},
	"MOD":         {2, func(line int, a []value) value { return binary(line, vec.Remainder, a[0], a[1]) }},
	"ERF":         {1, func(_ int, a []value) value { return erf(a[0]) }},
	"ERFC":        {1, func(_ int, a []value) value { return erfc(a[0]) }},
	"ERFC_SCALED": {1, func(_ int, a []value) value { return scaledErfc(a[0]) }},
	"DIM": {2, func(line int, a []value) value {
		difference := binary(line, vec.Sub, a[0], a[1])
		return difference.with(difference.kind, vec.Max, 0)
	}},
}

func elementary(op vec.Op) intrinsic {
	return intrinsic{op.Arity(), func(_ int, a []value) value { return operate(realValue, op, a...) }}
}

func extreme(op vec.Op) intrinsic {
	return intrinsic{0, func(line int, a []value) value {
		result := a[0]
		for _, next := range a[1:] {
			result = binary(line, op, result, next)
		}
		return result
	}}
}

func (v value) abs() value { return operate(v.kind, vec.Abs, v) }

func (v value) withSignOf(other value) value {
	return operate(v.kind, vec.Select, other.isNegative(), v.abs().negate(), v.abs())
}

// round returns the nearest integer. A half goes away from 0.
func (v value) round() value {
	whole := v.truncate()
	twiceTheRest := operate(realValue, vec.Sub, v, whole).with(realValue, vec.Mul, 2)
	return operate(integerValue, vec.Add, whole, twiceTheRest.truncate())
}

func callIntrinsic(line int, name string, arguments []value) value {
	f, known := intrinsics[name]
	if generic, isOld := genericNames[name]; isOld {
		f, known = intrinsics[generic], true
	}
	switch {
	case !known:
		return faulty(arguments[0].graph, line, "%s is not a known function; these are %s", name, listKeys(intrinsics))
	case f.arguments == 0 && len(arguments) < 2:
		fail(line, "%s needs at least 2 arguments", name)
	case f.arguments > 0 && len(arguments) != f.arguments:
		fail(line, "the number of arguments of %s must be %d, not %d", name, f.arguments, len(arguments))
	}
	for _, argument := range arguments {
		argument.convert(line, realValue)
	}
	return f.call(line, arguments)
}
