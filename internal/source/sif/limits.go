package sif

import (
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
)

// A work counts lines that are run, and those among them that store an entry. The counts
// are floats because nested loops overflow an int.
type work struct{ steps, entries float64 }

func (w work) plus(other work) work { return work{w.steps + other.steps, w.entries + other.entries} }

func (w work) times(count int64) work {
	return work{float64(w.steps * float64(count)), float64(w.entries * float64(count))}
}

// ownWork returns the work of one pass through a loop, without the loops inside it.
func (l *loop) ownWork() work { return work{float64(max(1, len(l.body))), countEntries(l.body)} }

// changedIn adds the integer parameters that a statement changes to names.
func changedIn(s statement, names map[string]bool) map[string]bool {
	if s.loop != nil {
		for _, inner := range s.loop.body {
			changedIn(inner, names)
		}
	}
	if s.loop != nil || strings.HasPrefix(s.code(), "I") {
		names[s.field(field2)] = true
	}
	return names
}

// leastWork returns the work of a loop that is about to run, as far as the ranges of
// the loops are already known.
func (r *runner) leastWork(s statement, changing map[string]bool) work {
	known := []*integer{r.integer(s.field(field3)), r.integer(s.field(field5)), {value: 1, isSet: true}}
	if s.loop.step != nil {
		known[2] = r.integer(s.loop.step.field(field3))
	}
	if slices.ContainsFunc(known, func(p *integer) bool { return !p.isSet || changing[p.name] }) {
		return work{}
	}
	pass := s.loop.ownWork()
	for _, inner := range s.loop.body {
		if inner.loop != nil {
			pass = pass.plus(r.leastWork(inner, changing))
		}
	}
	return pass.times(passes(known[0].value, known[1].value, known[2].value))
}

// countEntries counts the statements that store something: all but loops and the
// assignments to parameters without an index.
func countEntries(body []statement) (count float64) {
	for _, s := range body {
		if code := s.code(); s.loop == nil && (!isAssignment(code) || code[0] == 'A') {
			count++
		}
	}
	return count
}

// charge counts work before it is done.
func (r *runner) charge(c card, next work) {
	r.check(c, next)
	r.done = r.done.plus(next)
}

// check fails if the next work would exceed a limit.
func (r *runner) check(c card, next work) {
	total := r.done.plus(next)
	r.exceeded = total.steps > MaxSteps || total.entries > MaxEntries
	if !r.exceeded {
		return
	}
	if total.entries > MaxEntries {
		c.fail("the problem is too large: its loops make more than the limit of %s entries", humanize.Comma(MaxEntries))
	}
	c.fail("the problem is too large: its loops run more than the limit of %s lines", humanize.Comma(MaxSteps))
}

// checkSize fails quickly if the file would exceed a limit. It runs only the loops and
// the assignments on which their ranges depend.
func (f *File) checkSize(chosen map[int]float64) {
	needed := f.loopParameters()
	r := &runner{parameters: newParameters(chosen)}
	r.compile = func(c card) action {
		if isAssignment(c.code()) && needed[assigned(c)] {
			return r.assignment(c)
		}
		return nil
	}
	err := catch(func() {
		for _, section := range f.sections {
			r.run(section.body)
		}
	})
	// Any other error is met again in the full run, after those of earlier lines.
	if r.exceeded {
		panic(err)
	}
}

// A family is an integer parameter, or the real parameters whose names may be the same
// once their indices are filled in, such as X1 and X(I).
type family struct {
	name   string
	isReal bool
}

func realFamily(name string) family {
	name, _, _ = strings.Cut(name, "(")
	return family{strings.TrimRight(name, "0123456789,-"), true}
}

func assigned(c card) family {
	if c.code()[0] == 'I' {
		return family{name: c.field(field2)}
	}
	return realFamily(c.field(field2))
}

// operands returns at least the parameters that an assignment reads.
func operands(c card) (read []family) {
	for _, f := range [...]field{field2, field3, field5} {
		name := c.field(f)
		if _, list, hasIndices := strings.Cut(name, "("); hasIndices && c.code()[0] == 'A' {
			list, _, _ = strings.Cut(list, ")")
			for index := range strings.SplitSeq(list, ",") {
				read = append(read, family{name: strings.Trim(index, " ")})
			}
		}
		switch code := c.code(); {
		case f == field2 || name == "":
		case code[0] == 'I' && code != "IR" || code[1] == 'I':
			read = append(read, family{name: name})
		default:
			read = append(read, realFamily(name))
		}
	}
	return read
}

// loopParameters returns the parameters on which the range of some loop depends.
func (f *File) loopParameters() map[family]bool {
	var pending []family
	assignments := map[family][]card{}
	var visit func([]statement)
	visit = func(body []statement) {
		for _, s := range body {
			if s.loop != nil {
				pending = append(pending, family{name: s.field(field3)}, family{name: s.field(field5)})
				if s.loop.step != nil {
					pending = append(pending, family{name: s.loop.step.field(field3)})
				}
				visit(s.loop.body)
			} else if isAssignment(s.code()) {
				target := assigned(s.card)
				assignments[target] = append(assignments[target], s.card)
			}
		}
	}
	for _, section := range f.sections {
		visit(section.body)
	}

	needed := map[family]bool{}
	for len(pending) > 0 {
		next := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if !needed[next] {
			needed[next] = true
			for _, c := range assignments[next] {
				pending = append(pending, operands(c)...)
			}
		}
	}
	return needed
}
