package eval

// NewEvaluators returns one evaluator without tables and one with them.
func (o *Objective) NewEvaluators(n int) []*Evaluator {
	f := o.formFor(n)
	return []*Evaluator{f.evaluatorOf(f.plain, n), f.evaluatorOf(f.tabled, n)}
}
