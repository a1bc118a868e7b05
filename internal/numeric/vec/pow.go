package vec

import "math"

// MaxProductPower is the largest whole exponent that is computed by products.
const MaxProductPower = 64

// The vector code reads this table.
var powConstants = [...]float64{MaxProductPower}

func pow(x, y float64) float64 {
	whole := y == math.Floor(y)
	switch {
	case whole && math.Abs(y) <= MaxProductPower:
		return powByProducts(x, int(y))
	case x == 1:
		return 1
	case math.IsNaN(x) || math.IsNaN(y) || x < 0 && !whole:
		return math.NaN()
	case math.Signbit(x):
		half := float64(y * 0.5)
		if whole && half != math.Floor(half) {
			return -pow(-x, y)
		}
		return pow(-x, y)
	case y == 0.5:
		return math.Sqrt(x)
	}
	rough := float64(y * log(x))
	if !(math.Abs(rough) < 750) {
		return exp(rough)
	}
	high, low := preciseLog(x)
	product := float64(y * high)
	return expOfSum(product, math.FMA(y, low, math.FMA(y, high, -product)))
}

func powByProducts(x float64, k int) float64 {
	switch {
	case k < 0:
		return 1 / powByProducts(x, -k)
	case k == 0:
		return 1
	case k%2 == 1:
		return float64(powByProducts(x, k-1) * x)
	}
	root := powByProducts(x, k/2)
	return float64(root * root)
}
