// Package block runs expression graphs on vectors, in blocks of 512 elements.
//
// The operations of a graph become steps, each a vector kernel over one block.
// Their intermediate results share a few registers, which stay in the first-level
// cache. Where the CPU allows it, each run of simple steps is also fused into one
// loop of machine code, which gives the same bits.
//
// [Compile] is the simple way in: it turns input columns into output columns.
// A [Builder] is for callers that move the data of each block themselves.
package block

// Size is the number of elements that each step handles at once. Sums are formed
// block by block, so changing it changes results.
const Size = 512

// A Slot is a position in a machine's scalars.
type Slot int32

// A View is a position in a machine's table of slices. The operands of steps are views.
type View int32

type viewKind uint8

const (
	movingView   viewKind = iota // the caller points it at other memory for each block
	scalarView                   // of a slot
	registerView                 // of a block of scratch memory
	rampView                     // of 0, 1, 2, …
)

type viewSource struct {
	kind viewKind
	ref  int
}

// A Layout describes the memory of a [Machine]. All the code that runs on one machine
// is built with one layout. After that it is never changed, so machines can share it.
type Layout struct {
	// scalars holds the first value of each slot.
	scalars []float64
	views   []viewSource
	viewIDs map[viewSource]View
	// registers numbers the registers of all levels.
	registers map[register]int
	fusions   []*fusion
}

// Code of one level never runs at the same time, and so shares its registers.
type register struct{ level, number int }

// NewLayout returns a layout with no slots.
func NewLayout() *Layout {
	l := &Layout{viewIDs: map[viewSource]View{}, registers: map[register]int{}}
	l.view(viewSource{kind: rampView}) // view 0, which unused operands name
	return l
}

// NewSlot adds a scalar with the given first value. Slots are numbered from 0.
func (l *Layout) NewSlot(value float64) Slot {
	l.scalars = append(l.scalars, value)
	return Slot(len(l.scalars) - 1)
}

// NewView adds a view that the caller points at the right memory for each block.
func (l *Layout) NewView() View { return l.newView(viewSource{kind: movingView}) }

// Scalar returns the operand that has the value of a slot in all its elements.
func (l *Layout) Scalar(s Slot) Operand { return Operand{l.view(viewSource{scalarView, int(s)}), true} }

// Ramp returns the operand 0, 1, 2, ….
func (l *Layout) Ramp() Operand { return Operand{View: l.view(viewSource{kind: rampView})} }

// Memory returns the bytes of a machine that handles whole blocks.
func (l *Layout) Memory() int64 { return l.memory(Size) }

func (l *Layout) memory(longest int) int64 {
	return 8 * int64((len(l.registers)+1)*registerSpacing(longest)+len(l.scalars)+3*len(l.views))
}

func (l *Layout) newView(source viewSource) View {
	l.views = append(l.views, source)
	return View(len(l.views) - 1)
}

func (l *Layout) view(source viewSource) View {
	v, ok := l.viewIDs[source]
	if !ok {
		v = l.newView(source)
		l.viewIDs[source] = v
	}
	return v
}

func (l *Layout) register(r register) View {
	if _, ok := l.registers[r]; !ok {
		l.registers[r] = len(l.registers)
	}
	return l.view(viewSource{registerView, l.registers[r]})
}
