package separable

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/compiler/block"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// An Evaluator computes an objective. It allocates nothing, and is not safe for concurrent use.
type Evaluator struct {
	// Interrupt, once closed, makes a long evaluation give up and return NaN.
	Interrupt <-chan struct{}

	plan               *plan
	unrolled           *unrolledRunner
	terms, inner, rows []job
	// arguments holds t, and values the inner elements. The two others hold the
	// derivatives of f by those.
	arguments, argumentSlopes []float64
	values, valueSlopes       []float64
	total                     [1]float64
	batches                   int
	// point and gradient have room for all variables. They are nil unless some are fixed.
	point, gradient []float64
}

// A job is a batch with the memory that it runs in.
type job struct {
	*batch
	value, gradient  *block.Runner
	columns, outputs [][]float64
	// buffers receive the variables that are not contiguous in x.
	buffers [][]float64
}

// NewEvaluator returns an evaluator. The first one takes about as long as decoding did.
func (o *Objective) NewEvaluator() *Evaluator {
	e := newEvaluator(o.plan())
	if o.fixed != nil {
		e.point, e.gradient = vec.Make(o.free+len(o.fixed)), vec.Make(o.free+len(o.fixed))
		copy(e.point[o.free:], o.fixed)
	}
	return e
}

func newEvaluator(p *plan) *Evaluator {
	if p.unrolled != nil {
		return &Evaluator{unrolled: p.unrolled.newRunner()}
	}
	e := &Evaluator{
		plan:      p,
		arguments: vec.Make(len(p.offsets)), argumentSlopes: vec.Make(len(p.offsets)),
		values: vec.Make(p.innerCount), valueSlopes: vec.Make(p.innerCount),
	}
	// The batches of one function run in turn, and so share their runners and buffers.
	shared := collect(p.functions, func(f *function) job {
		return job{
			value: f.value.NewRunner(max(f.longest, block.MinFusedLength)), gradient: f.gradient.NewRunner(max(f.longest, block.MinFusedLength)),
			buffers: makeVectors(len(f.slopeOf), f.longest), outputs: makeVectors(f.slopeCount, f.longest),
		}
	})
	newJob := func(b *batch, value []float64, slopes ...[]float64) job {
		j := shared[b.function.number]
		j.batch, j.outputs = b, append([][]float64{value}, slopes...)
		j.columns = append(append(make([][]float64, len(b.function.slopeOf)), b.fixed...), b.weights)
		return j
	}
	e.terms = collect(p.terms, func(b *batch) job { return newJob(b, e.total[:], shared[b.function.number].outputs...) })
	e.inner = collect(p.inner, func(b *batch) job {
		return newJob(b, e.values[b.first:], makeVectors(b.function.slopeCount, b.size)...)
	})
	e.rows = collect(p.rows, func(b *batch) job {
		j := newJob(b, e.total[:], e.argumentSlopes[b.first:])
		j.columns[0] = e.arguments[b.first:]
		return j
	})
	return e
}

func makeVectors(count, length int) [][]float64 {
	// The gap keeps the vectors from sharing their low address bits, which slows down loads.
	spacing := (length+7)&^7 + 8
	memory, vectors := vec.Make(count*spacing), make([][]float64, count)
	for k := range vectors {
		vectors[k] = memory[k*spacing:][:length]
	}
	return vectors
}

// Evaluate returns f(x) and, unless grad is nil, stores the gradient there. The value
// has the same bits either way.
func (e *Evaluator) Evaluate(x, grad []float64) float64 {
	if e.point == nil {
		return e.evaluate(x, grad)
	}
	copy(e.point, x)
	if grad == nil {
		return e.evaluate(e.point, nil)
	}
	f := e.evaluate(e.point, e.gradient)
	copy(grad, e.gradient)
	return f
}

func (e *Evaluator) evaluate(x, grad []float64) float64 {
	if e.unrolled != nil {
		return e.unrolled.evaluate(x, grad)
	}
	p, needsSlopes := e.plan, grad != nil
	e.total[0] = p.constant
	clear(grad)
	for k := range e.terms {
		j := &e.terms[k]
		if !e.run(j, x, needsSlopes) {
			return math.NaN()
		}
		if needsSlopes {
			j.scatter(grad, j.weights)
		}
	}
	for k := range e.inner {
		if !e.run(&e.inner[k], x, needsSlopes) {
			return math.NaN()
		}
	}
	copy(e.arguments, p.offsets)
	p.linear.addProduct(e.arguments, x)
	p.uses.addProduct(e.arguments, e.values)
	for k := range e.rows {
		if !e.run(&e.rows[k], nil, needsSlopes) {
			return math.NaN()
		}
	}
	if needsSlopes {
		p.linear.addTransposedProduct(grad, e.argumentSlopes)
		clear(e.valueSlopes)
		p.uses.addTransposedProduct(e.valueSlopes, e.argumentSlopes)
		for k := range e.inner {
			j := &e.inner[k]
			j.scatter(grad, e.valueSlopes[j.first:])
		}
	}
	return e.total[0]
}

// batchesBetweenPolls is less than a millisecond's work for usual functions.
const batchesBetweenPolls = 128

// run evaluates one batch, and returns false if the evaluation is interrupted.
func (e *Evaluator) run(j *job, x []float64, needsSlopes bool) bool {
	e.batches++
	if e.batches%batchesBetweenPolls == 0 {
		select {
		case <-e.Interrupt:
			return false
		default:
		}
	}
	for k := range j.variables {
		j.columns[k] = j.variables[k].gather(j.buffers[k], x)
	}
	if needsSlopes {
		j.gradient.Run(j.size, j.columns, j.outputs)
	} else {
		j.value.Run(j.size, j.columns, j.outputs)
	}
	return true
}

// scatter adds the gradients of a batch of elements, each times its weight, to grad.
func (j *job) scatter(grad, weights []float64) {
	for k := range j.variables {
		j.variables[k].scatter(grad, weights, j.outputs[1+j.function.slopeOf[k]])
	}
}
