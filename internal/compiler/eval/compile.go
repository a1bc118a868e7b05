package eval

import (
	"github.com/cgsweep/cgsweep/internal/compiler/block"
	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// A compiler turns the outermost scope into statements.
type compiler struct {
	*planner
	program
	// If tabled is set, values that depend on the index of a closed loop but not on x
	// are computed once and stored in tables.
	tabled bool

	setupCode   *code
	slots       map[*expr.Node]slot
	bufferIDs   map[*buffer]int
	tables      map[rangedNode]*buffer
	windowCodes map[*window]*windowCode
	valuePasses map[*expr.Node]*pass
	loops       map[*pass]*loop
}

// code is a list of statements that is being built.
type code struct {
	statements []statement
	computed   map[*expr.Node]bool
	ran        map[*pass]bool
	fused      map[*expr.Node]*pass
}

func newCode(fused map[*expr.Node]*pass) *code {
	return &code{computed: map[*expr.Node]bool{}, ran: map[*pass]bool{}, fused: fused}
}

func (k *code) emit(s statement) { k.statements = append(k.statements, s) }

func newCompiler(p *planner, tabled bool) *compiler {
	c := &compiler{
		planner: p, tabled: tabled, setupCode: newCode(nil),
		slots:     map[*expr.Node]slot{},
		bufferIDs: map[*buffer]int{}, tables: map[rangedNode]*buffer{}, windowCodes: map[*window]*windowCode{},
		valuePasses: map[*expr.Node]*pass{}, loops: map[*pass]*loop{},
	}
	c.layout = block.NewLayout()
	c.layout.NewSlot(0) // for DimensionInput
	return c
}

func (c *compiler) finish() *program {
	c.setup, c.extentWindows, c.program.hasData = c.setupCode.statements, c.extents, c.planner.hasData
	finished := c.program
	return &finished
}

func (c *compiler) slot(n *expr.Node) slot {
	if n.Kind == expr.Input {
		return slot(n.Ref)
	}
	s, ok := c.slots[n]
	if !ok {
		s = c.layout.NewSlot(n.Number())
		c.slots[n] = s
	}
	return s
}

// compute makes sure that k, or the set-up before it, leaves n in its slot.
func (c *compiler) compute(k *code, n *expr.Node) slot {
	if !n.Varying {
		k = c.setupCode
	}
	if k.computed[n] {
		return c.slot(n)
	}
	k.computed[n] = true
	switch n.Kind {
	case expr.Apply:
		var operands [3]slot
		for i, operand := range n.Operands() {
			operands[i] = c.compute(k, operand)
		}
		k.emit(statement{kind: applyStatement, op: n.Op, dst: c.slot(n), a: operands[0], b: operands[1], c: operands[2]})
	case expr.Element:
		k.emit(statement{kind: loadStatement, dst: c.slot(n), a: c.compute(k, n.Args[0])})
	case expr.Entry:
		k.emit(statement{kind: entryStatement, data: n.Data, dst: c.slot(n), a: c.compute(k, n.Args[0]), b: c.compute(k, n.Args[1])})
	case expr.Sum:
		if p := k.fused[n]; p != nil {
			c.run(k, p)
		} else {
			c.run(k, c.valuePass(n))
		}
	case expr.Placeholder:
		if p := c.results[n]; p != nil {
			c.run(k, p)
		} else {
			c.windowCode(c.extents[n])
		}
	default:
		// Constants and inputs are in their slots from the start.
	}
	return c.slot(n)
}

func (c *compiler) valuePass(sum *expr.Node) *pass {
	if c.valuePasses[sum] == nil {
		c.valuePasses[sum] = valuePass(sum)
	}
	return c.valuePasses[sum]
}

func (c *compiler) run(k *code, p *pass) {
	if !k.ran[p] {
		k.ran[p] = true
		c.runLoop(k, c.loop(p))
	}
}

func (c *compiler) runLoop(k *code, l *loop) {
	for _, input := range l.inputs {
		c.compute(k, input)
	}
	k.emit(statement{kind: loopStatement, loop: l})
}

// effects adds to k what the outermost scope adds to the gradient.
func (c *compiler) effects(k *code, scope *pass) {
	for _, p := range scope.calls {
		c.run(k, p)
	}
	for _, s := range scope.scatters {
		k.emit(statement{kind: scatterStatement, a: c.compute(k, s.to.Args[0]), b: c.compute(k, s.value)})
	}
}

func (c *compiler) loop(p *pass) *loop {
	if c.loops[p] == nil {
		c.loops[p] = buildLoop(c, p, c.tabled && p.closed)
	}
	return c.loops[p]
}

func (c *compiler) buffer(a *buffer) int {
	id, ok := c.bufferIDs[a]
	if !ok {
		lo, hi := c.compute(c.setupCode, a.lo), c.compute(c.setupCode, a.hi)
		id = len(c.buffers)
		c.buffers, c.bufferIDs[a] = append(c.buffers, a), id
		c.setupCode.emit(statement{kind: allocateStatement, buffer: id, a: lo, b: hi})
	}
	return id
}

// table returns a buffer that the set-up fills with n over the range of p.
func (c *compiler) table(p *pass, n *expr.Node) *buffer {
	key := rangedNode{n, p.lo, p.hi}
	if c.tables[key] == nil {
		table := &buffer{p.lo, p.hi}
		c.tables[key] = table
		fill := &pass{depth: p.depth, lo: p.lo, hi: p.hi, closed: true, stores: []store{{table, n}}}
		c.runLoop(c.setupCode, buildLoop(c, fill, false))
	}
	return c.tables[key]
}

// windowFrom returns the window whose terms begin at lo, or nil if lo is another bound.
func (c *compiler) windowFrom(lo *expr.Node) *windowCode {
	if w := c.extents[lo]; w != nil {
		return c.windowCode(w)
	}
	return nil
}

func (c *compiler) windowCode(w *window) *windowCode {
	if code := c.windowCodes[w]; code != nil {
		return code
	}
	code := &windowCode{window: w, id: c.program.windows, from: c.slot(w.first), to: c.slot(w.last)}
	c.program.windows++
	c.windowCodes[w] = code
	code.valuesBuffer = c.buffer(w.values)
	if w.sum.Varying {
		code.adjointsBuffer = c.buffer(w.adjoints)
	}
	code.lo, code.hi, code.outer = c.slot(w.values.lo), c.slot(w.values.hi), c.windowFrom(w.values.lo)
	c.setupCode.emit(statement{kind: windowStatement, window: code})
	if w.terms != nil {
		code.termsBuffer, code.fillLoop = c.buffer(w.terms), c.loop(w.fill)
	}
	return code
}
