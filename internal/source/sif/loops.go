package sif

// A runner runs statements, and keeps them within the limits.
type runner struct {
	*parameters
	// compile returns the action of a card, or nil if it has nothing to do.
	compile  func(card) action
	done     work
	exceeded bool
}

func passes(first, last, step int64) int64 {
	if step == 0 || step > 0 && first > last || step < 0 && first < last {
		return 0
	}
	return (last-first)/step + 1
}

func (r *runner) run(body []statement) {
	for k, s := range body {
		r.charge(s.card, work{1, countEntries(body[k : k+1])})
		if s.loop != nil {
			r.check(s.card, r.leastWork(s, changedIn(s, map[string]bool{})))
		}
		if act := r.action(s); act != nil {
			act()
		}
	}
}

func (r *runner) action(s statement) action {
	if s.loop == nil {
		return r.compile(s.card)
	}
	const what = "the name of an integer parameter"
	index := r.integer(s.name(field2, what))
	from, to := r.integer(s.name(field3, what)), r.integer(s.name(field5, what))
	by, stepLine := &integer{value: 1, isSet: true}, s.line
	if s.loop.step != nil {
		by, stepLine = r.integer(s.loop.step.name(field3, what)), s.loop.step.line
	}
	var body []action
	for _, inner := range s.loop.body {
		if act := r.action(inner); act != nil {
			body = append(body, act)
		}
	}
	pass := s.loop.ownWork()
	return func() {
		first, last, step := from.get(s.line), to.get(s.line), by.get(stepLine)
		if step == 0 {
			fail(stepLine, "the step of the loop over %q is 0", index.name)
		}
		count := passes(first, last, step)
		r.charge(s.card, pass.times(count))
		if len(body) == 0 && count > 0 {
			first, count = first+(count-1)*step, 1
		}
		for k := range count {
			index.value, index.isSet = first+k*step, true
			for _, act := range body {
				act()
			}
		}
	}
}
