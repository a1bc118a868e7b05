package formula

import "math"

// A claim is judged by a running error analysis (Higham, Accuracy and Stability of
// Numerical Algorithms, section 3.3). The error of an inner product uᵀv is at most
// γ‖u‖‖v‖, whatever the product itself is. These errors pass through the formulas of the
// method into θ, β and γ, from there into d_new, and then through the claim.

// underflow is the least error of an inner product, whose terms may have become 0.
const underflow = 1e-300

// productError is γ. An inner product is summed in at least four separate parts.
func (f *Frame) productError() float64 { return 0x1p-52 * (16 + float64(f.slots[N]/8)) }

func lengthOf(square float64) float64 { return math.Sqrt(square + underflow) }

// length returns the norm of a vector that the run holds, or held before the new direction.
func (f *Frame) length(v Vector) float64 {
	switch v {
	case G:
		return lengthOf(f.slots[GG])
	case GPrev:
		return lengthOf(f.slots[PP])
	case D:
		return lengthOf(f.slots[DD])
	case Y:
		return lengthOf(f.slots[YY])
	case DNew:
		return lengthOf(f.slots[NewDD])
	}
	return lengthOf(f.run.Dot(v, v))
}

// boundErrors sets a bound on the rounding error of each slot of a routine that has run.
func (f *Frame) boundErrors(rt *routine) {
	if len(f.errors) == 0 {
		f.errors = append(f.errors, make([]float64, len(f.slots))...)
	}
	gamma, e := f.productError(), f.errors
	product := func(u, v float64) float64 { return float64(gamma*u*v) + underflow }
	g, p, d, y := f.length(G), f.length(GPrev), f.length(D), f.length(Y)
	e[GG], e[GP], e[GD], e[GY], e[PP] = product(g, g), product(g, p), product(g, d), product(g, y), product(p, p)
	e[PD], e[PY], e[DD], e[DY], e[YY] = product(p, d), product(p, y), product(d, d), product(d, y), product(y, y)
	for _, in := range [...]Input{MaxG, Alpha, F, FPrev} {
		e[in] = gamma * math.Abs(f.slots[in])
	}
	for _, c := range f.rule.carries {
		// A whole number is most likely a count, which is exact.
		e[c.slot] = 0
		if v := f.slots[c.slot]; v != math.Floor(v) {
			e[c.slot] = gamma * math.Abs(v)
		}
	}

	ofDirection, ofSlope := f.boundDirectionErrors()
	dNew := f.length(DNew)
	e[NewSlope] = product(g, dNew) + ofSlope
	e[NewDD] = product(dNew, dNew) + float64(ofDirection*(dNew+dNew+ofDirection))
	f.boundRequestErrors(rt, ofDirection)
	rt.code.BoundErrors(f.slots, e)
}

// boundDirectionErrors returns the errors of d_new, in norm, and of gᵀd_new. They come
// from the errors of its weights, and from the rounding of its elements.
func (f *Frame) boundDirectionErrors() (ofDirection, ofSlope float64) {
	gamma, g := f.productError(), f.length(G)
	rt := f.rule.parts[Direction]
	if rt == nil {
		ofDirection = gamma * (g + f.length(DNew))
		return ofDirection, ofDirection * g
	}
	f.boundRequestErrors(rt, 0)
	rt.code.BoundErrors(f.slots, f.errors)
	for k, slot := range rt.code.Outputs {
		var length, slope float64
		if k < 3 {
			length = f.length([...]Vector{G, D, Y}[k])
			slope = math.Abs(f.slots[[...]Input{GG, GD, GY}[k]]) + float64(gamma*g*length)
		} else {
			length = f.length(f.rule.otherTerms[k-3])
			slope = g * length
		}
		rounding := float64(gamma * math.Abs(f.slots[slot]) * length)
		ofDirection += rounding + float64(f.errors[slot]*length)
		ofSlope += float64(rounding*g) + float64(f.errors[slot]*slope)
	}
	return ofDirection, ofSlope
}

func (f *Frame) boundRequestErrors(rt *routine, ofDirection float64) {
	gamma := f.productError()
	errorOf := func(v Vector) float64 {
		if v == DNew {
			return float64(gamma*f.length(v)) + ofDirection
		}
		return gamma * f.length(v)
	}
	for _, q := range rt.requests {
		answer, bound := math.Abs(f.slots[q.slot]), 0.0
		switch q.kind {
		case dotRequest:
			u, v := q.vectors[0], q.vectors[1]
			bound = float64(errorOf(u)*f.length(v)) + float64(errorOf(v)*f.length(u))
		case squareRequest, maxAbsRequest:
			for k, v := range q.vectors {
				bound += float64(math.Abs(f.slots[q.arguments.code.Outputs[k]]) * errorOf(v))
			}
			if q.kind == squareRequest {
				bound *= float64(2*math.Sqrt(answer)) + bound
			}
		}
		f.errors[q.slot] = bound + float64(gamma*answer) + underflow
	}
}
