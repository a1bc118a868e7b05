package race

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/cgsweep/cgsweep/internal/task/tunable"
)

// An observation is how well one candidate did on one batch. Lower is better.
type observation struct {
	positions []float64
	batch     int
	value     float64
}

// A model is a Gaussian process for the observations y of positions u on batches b:
//
//	y = m(u) + a_b + h_b(u) + noise
//
// The smooth function m is what all problems share, and is what the model predicts. The
// constant a_b is the difficulty of a batch, and the smooth function h_b is what only its
// problems prefer. Both m and h_b have the Matérn 3/2 kernel.
type model struct {
	parameters []tunable.Parameter
	// scales holds a length for each parameter, and then the variances of the noise and of h,
	// as shares of that of m. They are learnt, and priors holds their first values.
	scales, priors []float64

	observations []observation
	weights      mat.VecDense
}

const (
	priorLength, priorNoise, priorPreference = 0.8, 0.05, 0.2
	// priorVariance is that of the logarithm of each scale.
	priorVariance = 1.5
	// constantVariance leaves the mean and each a_b almost free.
	constantVariance = 3
	// nameDistance is how far apart any two names of a list are.
	nameDistance = 0.5
	// mostObservations keeps a fit, whose work is cubic, to a fraction of a second.
	mostObservations = 300
)

func newModel(method tunable.Method) *model {
	priors := append(slices.Repeat([]float64{priorLength}, len(method.Parameters)), priorNoise, priorPreference)
	return &model{parameters: method.Parameters, priors: priors, scales: slices.Clone(priors)}
}

func (m *model) kernel(u, v []float64) float64 {
	square := 0.0
	for k := range u {
		difference := u[k] - v[k]
		if difference != 0 && m.parameters[k].Names != nil {
			difference = nameDistance
		}
		difference /= m.scales[k]
		square += difference * difference
	}
	r := math.Sqrt(3 * square)
	return (1 + r) * math.Exp(-r)
}

// fit takes the observations, the oldest first. It doubles or halves each scale where that
// makes them more likely. One such step for each round is enough, since the scales are kept.
func (m *model) fit(observations []observation) {
	m.observations = observations[max(0, len(observations)-mostObservations):]
	best := m.solve()
	for k, old := range m.scales {
		kept := old
		for _, trial := range []float64{2 * old, old / 2} {
			m.scales[k] = trial
			misfit := m.solve()
			if misfit < best {
				best, kept = misfit, trial
				break
			}
		}
		m.scales[k] = kept
	}
	m.solve()
}

// solve sets the weights, and returns the negative logarithm of the posterior density of the scales.
func (m *model) solve() float64 {
	n, noise, preference := len(m.observations), m.scales[len(m.parameters)], m.scales[len(m.parameters)+1]
	covariance, y := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for i, a := range m.observations {
		for j, b := range m.observations[:i+1] {
			likeness := m.kernel(a.positions, b.positions)
			shared := likeness + constantVariance
			if a.batch == b.batch {
				shared += preference*likeness + constantVariance
			}
			covariance.SetSym(i, j, shared)
		}
		covariance.SetSym(i, i, covariance.At(i, i)+noise)
		y.SetVec(i, a.value)
	}
	var factor mat.Cholesky
	m.weights.Reset()
	if !factor.Factorize(covariance) || factor.SolveVecTo(&m.weights, y) != nil {
		m.weights = *mat.NewVecDense(n, nil)
		return math.Inf(1) // the noise is too small
	}
	const leastVariance = 1e-12 // for observations that are all equal
	variance := mat.Dot(y, &m.weights)/float64(n) + leastVariance
	misfit := (float64(n)*math.Log(variance) + factor.LogDet()) / 2
	for k, scale := range m.scales {
		misfit += math.Pow(math.Log(scale/m.priors[k]), 2) / (2 * priorVariance)
	}
	return misfit
}

// predict returns m at some positions, apart from a constant.
func (m *model) predict(positions []float64) float64 {
	value := 0.0
	for i, o := range m.observations {
		value += m.weights.AtVec(i) * m.kernel(positions, o.positions)
	}
	// The last digits differ between CPUs, and must not decide a tie.
	return math.Round(value*1e9) / 1e9
}
