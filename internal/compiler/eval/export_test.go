package eval

// NewEvaluators returns one evaluator without tables and one with them.
func (o *Objective) NewEvaluators(n int) []*Evaluator {
	return []*Evaluator{o.evaluatorOf(o.plain, n), o.evaluatorOf(o.tabled, n)}
}
