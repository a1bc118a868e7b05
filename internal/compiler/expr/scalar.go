package expr

import "github.com/cgsweep/cgsweep/internal/numeric/vec"

// ScalarCode computes nodes one number at a time, with the same bits as the vector
// kernels. It is never changed, so goroutines can share it.
//
//	slots := slices.Clone(code.Slots) // once
//	copy(slots, inputs)
//	code.Run(slots)
//	first := slots[code.Outputs[0]]
type ScalarCode struct {
	// Slots holds room for the inputs, and then the constants and room for each operation.
	Slots []float64
	// Outputs holds the slot of each output.
	Outputs    []int
	operations []operation
}

// An operation sets slot dst to op of the slots a, b and c.
type operation struct {
	op           vec.Op
	dst, a, b, c int32
}

// NewScalarCode compiles outputs that consist of constants, operations, and inputs
// or columns. Input or column k is read from slot k, and k must be less than inputs.
func NewScalarCode(inputs int, outputs ...*Node) *ScalarCode {
	code := &ScalarCode{Slots: make([]float64, inputs)}
	slots := map[*Node]int32{}
	for _, n := range Reachable(nil, outputs...) {
		if n.Kind == Input || n.Kind == Column {
			slots[n] = int32(n.Ref)
			continue
		}
		slots[n] = int32(len(code.Slots))
		code.Slots = append(code.Slots, n.Number())
		if n.Kind == Apply {
			code.operations = append(code.operations, operation{n.Op, slots[n], slots[n.Args[0]], slots[n.Args[1]], slots[n.Args[2]]})
		}
	}
	for _, n := range outputs {
		code.Outputs = append(code.Outputs, int(slots[n]))
	}
	return code
}

// Run computes the outputs in a copy of Slots whose inputs have been set.
func (c *ScalarCode) Run(slots []float64) {
	for _, o := range c.operations {
		// The most common operations are spared a call.
		switch a, b := slots[o.a], slots[o.b]; o.op {
		case vec.Add:
			slots[o.dst] = a + b
		case vec.Sub:
			slots[o.dst] = a - b
		case vec.Mul:
			slots[o.dst] = float64(a * b)
		case vec.Div:
			slots[o.dst] = a / b
		case vec.Less:
			slots[o.dst] = truthOf(a < b)
		case vec.LessEqual:
			slots[o.dst] = truthOf(a <= b)
		case vec.Equal:
			slots[o.dst] = truthOf(a == b)
		default:
			slots[o.dst] = o.op.Apply(a, b, slots[o.c])
		}
	}
}
