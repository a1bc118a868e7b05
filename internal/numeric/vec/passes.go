package vec

import "math"

// AddScaled sets dst = x + αd, rounding once.
func AddScaled(dst, x []float64, alpha float64, d []float64) {
	x, d = x[:len(dst)], d[:len(dst)]
	if hasVectorCode(dst) {
		addScaledAVX2(&dst[0], &x[0], &d[0], alpha, len(dst))
		return
	}
	for i := range dst {
		dst[i] = math.FMA(alpha, d[i], x[i])
	}
}

// Products are what an iteration needs to know of the gradient g, the previous
// gradient p, the direction d and y = g − p. Those with y are accumulated from
// y itself, because differences of the others cancel. The vector code writes the fields by position.
type Products struct {
	GG, GP, GD, GY, PY, DY, YY float64
	// MaxG is ‖g‖∞.
	MaxG float64
}

// Compute sets the products in one pass.
func (products *Products) Compute(g, p, d []float64) {
	p, d = p[:len(g)], d[:len(g)]
	if hasVectorCode(g) {
		productsAVX2(&products.GG, &g[0], &p[0], &d[0], len(g))
	} else {
		*products = plainProducts(g, p, d)
	}
	if math.IsNaN(products.GG) {
		products.MaxG = math.NaN() // the comparisons pass over a NaN
	}
}

// InnerProducts is [Products.Compute] for a new value.
func InnerProducts(g, p, d []float64) (products Products) {
	products.Compute(g, p, d)
	return products
}

func plainProducts(g, p, d []float64) Products {
	var lanes [8][4]float64
	for i := range g {
		lane, y := i&3, g[i]-p[i]
		lanes[0][lane] = math.FMA(g[i], g[i], lanes[0][lane])
		lanes[1][lane] = math.FMA(g[i], p[i], lanes[1][lane])
		lanes[2][lane] = math.FMA(g[i], d[i], lanes[2][lane])
		lanes[3][lane] = math.FMA(g[i], y, lanes[3][lane])
		lanes[4][lane] = math.FMA(p[i], y, lanes[4][lane])
		lanes[5][lane] = math.FMA(d[i], y, lanes[5][lane])
		lanes[6][lane] = math.FMA(y, y, lanes[6][lane])
		size := math.Abs(g[i])
		if size > lanes[7][lane] {
			lanes[7][lane] = size
		}
	}
	return Products{
		GG: sumQuad(&lanes[0]), GP: sumQuad(&lanes[1]), GD: sumQuad(&lanes[2]), GY: sumQuad(&lanes[3]),
		PY: sumQuad(&lanes[4]), DY: sumQuad(&lanes[5]), YY: sumQuad(&lanes[6]),
		MaxG: max(lanes[7][0], lanes[7][1], lanes[7][2], lanes[7][3]),
	}
}

// directionLanes holds the lanes of gᵀd and of dᵀd.
type directionLanes [2][totalLanes]float64

// Direction sets d = −θg + βd + γ(g − p) and returns gᵀd and dᵀd of the new d,
// in one pass. If γ is 0, it does not read p.
func Direction(d, g, p []float64, theta, beta, gamma float64) (gd, dd float64) {
	g, p = g[:len(d)], p[:len(d)]
	switch {
	case !hasVectorCode(d):
	case gamma == 0:
		return twoTermAVX2(&d[0], &g[0], &p[0], -theta, beta, gamma, len(d))
	default:
		return threeTermAVX2(&d[0], &g[0], &p[0], -theta, beta, gamma, len(d))
	}
	var lanes directionLanes
	for i := range d {
		v := math.FMA(beta, d[i], float64(-theta*g[i]))
		if gamma != 0 {
			v = math.FMA(gamma, g[i]-p[i], v)
		}
		d[i] = v
		lane := i % totalLanes
		lanes[0][lane] = math.FMA(g[i], v, lanes[0][lane])
		lanes[1][lane] = math.FMA(v, v, lanes[1][lane])
	}
	return sumLanes(&lanes[0]), sumLanes(&lanes[1])
}

// DirectionWith is like [Direction], for d = −θg + βd + γw.
func DirectionWith(d, g, w []float64, theta, beta, gamma float64) (gd, dd float64) {
	g, w = g[:len(d)], w[:len(d)]
	if hasVectorCode(d) {
		return plainTermAVX2(&d[0], &g[0], &w[0], -theta, beta, gamma, len(d))
	}
	var lanes directionLanes
	for i := range d {
		d[i] = math.FMA(gamma, w[i], math.FMA(beta, d[i], float64(-theta*g[i])))
		lane := i % totalLanes
		lanes[0][lane] = math.FMA(g[i], d[i], lanes[0][lane])
		lanes[1][lane] = math.FMA(d[i], d[i], lanes[1][lane])
	}
	return sumLanes(&lanes[0]), sumLanes(&lanes[1])
}
