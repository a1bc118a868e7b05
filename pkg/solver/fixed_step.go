package solver

// fixedStep is [NoSearch]. It takes the first trial, and halves it only while f or the
// gradient is not finite there.
type fixedStep struct{}

func (s fixedStep) find(l *line, alpha float64) (point, Status) {
	return backtracking{test: s}.backtrack(l, alpha, 0.5)
}

func (fixedStep) decreases(*line, point) bool { return true }

func (fixedStep) needsGradient() bool { return true }
