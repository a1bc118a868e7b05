package vec

// Operands is a set of a kernel's operands.
type Operands uint8

// The operands of a kernel.
const (
	A Operands = 1 << iota
	B
	C
)

// A Tail is what a fused kernel does with t, the value of its operation. The
// result is rounded as if t had been stored, so fusing changes no bit.
type Tail uint8

// The tails.
const (
	Store  Tail = iota // dst = t
	PlusC              // dst = t + c
	MinusC             // dst = t − c
	CMinus             // dst = c − t
	TimesC             // dst = t·c
	Square             // dst = t·t
	Total              // dst[0] += Σ t
)

// A Shape describes an element-by-element kernel.
type Shape struct {
	Op   Op
	Tail Tail
	// Scalars are the operands whose first element stands for all.
	Scalars Operands
}

// A Kernel applies a shape to slices.
type Kernel struct {
	shape Shape
	// masks turn an element's position into its position in dst, a, b and c:
	// all ones for a vector, zero for a scalar or an operand that is not used.
	masks [4]int
	fast  func(dst, a, b, c *float64, n int)
}

// NewKernel returns the fastest kernel for a shape. For an operation that
// commutes, that needs a scalar operand to be b.
func NewKernel(shape Shape) *Kernel {
	k := &Kernel{shape: shape, fast: fastKernel(shape)}
	for i, isVector := range []bool{
		shape.Tail != Total,
		shape.Scalars&A == 0,
		shape.Scalars&B == 0 && shape.Op.Arity() > 1,
		shape.Scalars&C == 0 && shape.usesC(),
	} {
		if isVector {
			k.masks[i] = -1
		}
	}
	return k
}

// Shape returns what the kernel computes.
func (k *Kernel) Shape() Shape { return k.shape }

// Run computes n > 0 elements. Operands that are not used must still hold one
// element. dst may be one of the operands, but must not overlap one otherwise.
func (k *Kernel) Run(n int, dst, a, b, c []float64) {
	if k.fast == nil {
		k.runPlain(n, dst, a, b, c)
		return
	}
	last := n - 1
	_, _, _, _ = dst[last&k.masks[0]], a[last&k.masks[1]], b[last&k.masks[2]], c[last&k.masks[3]]
	k.fast(&dst[0], &a[0], &b[0], &c[0], n)
}

// An operand is read at i&mask.
type operand struct {
	values []float64
	mask   int
}

func (o operand) at(i int) float64   { return o.values[i&o.mask] }
func (o operand) from(i int) operand { return operand{o.values[i&o.mask:], o.mask} }

// totalLanes is the number of interleaved partial sums of a Total.
const totalLanes = 16

func (k *Kernel) runPlain(n int, dst, aValues, bValues, cValues []float64) {
	a, b, c := operand{aValues, k.masks[1]}, operand{bValues, k.masks[2]}, operand{cValues, k.masks[3]}
	if k.shape.Tail == Store {
		applyEach(k.shape.Op, dst[:n], a, b, c)
		return
	}
	var (
		buffer [4 * totalLanes]float64
		lanes  [totalLanes]float64
		rest   []float64
	)
	for at := 0; at < n; at += len(buffer) {
		values := buffer[:min(len(buffer), n-at)]
		applyArithmetic(k.shape.Op, values, a.from(at), b.from(at))
		if k.shape.Tail == Total {
			rest = addToLanes(&lanes, values)
		} else {
			applyTail(k.shape.Tail, dst[at:at+len(values)], operand{values, -1}, c.from(at))
		}
	}
	if k.shape.Tail == Total {
		sum := sumLanes(&lanes)
		for _, v := range rest {
			sum += v
		}
		dst[0] += sum
	}
}

// addToLanes adds groups of 16 values to all lanes, then groups of 4 to the
// first four, and returns what is left.
func addToLanes(lanes *[totalLanes]float64, values []float64) []float64 {
	for _, width := range [...]int{totalLanes, 4} {
		for ; len(values) >= width; values = values[width:] {
			for i, v := range values[:width] {
				lanes[i] += v
			}
		}
	}
	return values
}

func sumLanes(lanes *[totalLanes]float64) float64 {
	var quad [4]float64
	for i := range quad {
		quad[i] = (lanes[i] + lanes[i+4]) + (lanes[i+8] + lanes[i+12])
	}
	return sumQuad(&quad)
}

func sumQuad(q *[4]float64) float64 { return (q[0] + q[2]) + (q[1] + q[3]) }

func applyTail(tail Tail, dst []float64, t, c operand) {
	switch tail {
	case PlusC:
		applyArithmetic(Add, dst, t, c)
	case MinusC:
		applyArithmetic(Sub, dst, t, c)
	case CMinus:
		applyArithmetic(Sub, dst, c, t)
	case TimesC:
		applyArithmetic(Mul, dst, t, c)
	default:
		applyArithmetic(Mul, dst, t, t)
	}
}

func applyEach(op Op, dst []float64, a, b, c operand) {
	switch {
	case op == Select:
		for i := range dst {
			if a.at(i) != 0 {
				dst[i] = b.at(i)
			} else {
				dst[i] = c.at(i)
			}
		}
	case op == Pow:
		applyPower(dst, a, b)
	case a.mask == 0:
		applyArithmetic(op, dst, a, b)
	case op == Softplus:
		applySoftplus(dst, a.values[:len(dst)])
	case op == Exp, op == Log, op == Log1p, op == Tan, op == Atan, op == Tanh:
		applyElementary(op, dst, a.values[:len(dst)])
	default:
		applyArithmetic(op, dst, a, b)
	}
}

func applyArithmetic(op Op, dst []float64, a, b operand) {
	switch op {
	case Add:
		for i := range dst {
			dst[i] = a.at(i) + b.at(i)
		}
	case Sub:
		for i := range dst {
			dst[i] = a.at(i) - b.at(i)
		}
	case Mul:
		for i := range dst {
			dst[i] = a.at(i) * b.at(i)
		}
	default:
		for i := range dst {
			dst[i] = op.Apply(a.at(i), b.at(i), 0)
		}
	}
}
