package vec

import "math"

// The vector code reads this table: no bit, the sign bit, and the lower half of a word.
var maskConstants = [...]uint64{0, 1 << 63, 1<<32 - 1}

// applyElementary runs the vector code until it meets an argument outside its
// range, computes the next four elements one by one, and then goes on.
func applyElementary(op Op, dst, src []float64) {
	for i := 0; i < len(src); {
		i += fastElementary(op, dst[i:], src[i:])
		for end := min(i+4, len(src)); i < end; i++ {
			dst[i] = op.Apply(src[i], 0, 0)
		}
	}
}

// SinCos sets sin and cos from src, at the cost of one of them. Either may be src.
func SinCos(sin, cos, src []float64) {
	sin, cos = sin[:len(src)], cos[:len(src)]
	for i := 0; i < len(src); {
		i += fastSinCos(sin[i:], cos[i:], src[i:])
		for end := min(i+4, len(src)); i < end; i++ {
			sin[i], cos[i] = sinCos(src[i])
		}
	}
}

// applyPower is like applyElementary.
func applyPower(dst []float64, x, y operand) {
	if x.mask != 0 && y.mask == 0 && y.values[0] == 0.5 {
		// Of all square roots, only that of −0 differs from the power, by its sign.
		for i := fastRoots(dst, x.values); i < len(dst); i++ {
			dst[i] = math.Abs(math.Sqrt(x.values[i]))
		}
		return
	}
	for i := 0; i < len(dst); {
		i += fastPower(dst[i:], x.from(i), y.from(i))
		for end := min(i+4, len(dst)); i < end; i++ {
			dst[i] = pow(x.at(i), y.at(i))
		}
	}
}

// applySoftplus does the steps of softplus one after the other, on pieces of src.
func applySoftplus(dst, src []float64) {
	var buffer [128]float64
	for at := 0; at < len(src); at += len(buffer) {
		piece := src[at:min(at+len(buffer), len(src))]
		t := buffer[:len(piece)]
		for i, x := range piece {
			t[i] = -math.Abs(x)
		}
		applyElementary(Exp, t, t)
		applyElementary(Log1p, t, t)
		for i, x := range piece {
			dst[at+i] = max(x, 0) + t[i]
		}
	}
}
