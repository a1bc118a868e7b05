package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A form says how a loop holds the elements that it handles at once. A kernel may begin with a
// loop in a wide form, which runs only with AVX-512 and gives the same bits as the loops after it.
type form struct {
	registers int
	// isWide selects the 32 registers of AVX-512, with 8 lanes, in place of the 16 of AVX2.
	isWide bool
	// isRest is the form for the last one to three elements. Its other lanes repeat some of them.
	isRest bool
}

var (
	plainForm = form{registers: 1}
	// current is the form of the loop that is being emitted.
	current = plainForm
)

func wideForm(registers int) form { return form{registers: registers, isWide: true} }

func (f form) lanes() int {
	if f.isWide {
		return 2 * lanes
	}
	return lanes
}

func (f form) elements() int { return f.registers * f.lanes() }

func (f form) label(name string) string {
	if f.isRest {
		return name + "Rest"
	}
	return fmt.Sprintf("%s%dx%d", name, f.registers, f.lanes())
}

func (f form) register() reg.VecVirtual {
	if f.isWide {
		return ZMM()
	}
	return YMM()
}

// fit returns an AVX2 register in the width of the current form.
func fit(v reg.VecVirtual) reg.Register {
	if current.isWide {
		return v.AsZ()
	}
	return v
}

func skipWithoutAVX512(label string) {
	CMPB(NewDataAddr(Symbol{Name: "·useAVX512"}, 0), U8(0))
	JEQ(LabelRef(label))
}

// byFourVectors emits the loops over 16 elements, with the code of part for each register.
// Its argument counts the vectors past the cursor, and also selects the register of each sum:
// the wide loop keeps two neighbouring sums in the first of them. The sums must start at 0.
func (c cursor) byFourVectors(scalars, sums []reg.VecVirtual, part func(ahead int)) {
	const fewestToGain = 32
	CMPQ(c.n, U8(fewestToGain))
	JL(LabelRef("narrow"))
	skipWithoutAVX512("narrow")
	for _, scalar := range scalars {
		VBROADCASTSD(scalar.AsX(), scalar.AsZ())
	}
	current = wideForm(2)
	c.loop(current.elements(), "wide", "afterWide", func() {
		part(0)
		part(2)
	})
	current = plainForm
	for k := 0; k < len(sums); k += 2 {
		VEXTRACTF64X4(U8(1), sums[k].AsZ(), sums[k+1])
	}
	Label("narrow")
	c.byFourNarrowVectors(part)
}

func (c cursor) byFourNarrowVectors(part func(ahead int)) {
	c.each(unroll*lanes, func() {
		for ahead := range unroll {
			part(ahead)
		}
	})
}
