//go:build !purego && !nofuse

package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomLoop writes to slices 0 to 19, which hold vectors; slices 20 to 39 are scalars,
// and slice 40 takes a total.
func randomLoop(random *rand.Rand) []Instruction {
	instructions, vectors := make([]Instruction, 1+random.IntN(30)), 2+random.IntN(19)
	for k := range instructions {
		in := &instructions[k]
		in.Op = []Op{Copy, Sqrt, Add, Add, Sub, Sub, Mul, Mul, Div}[random.IntN(9)]
		in.Tail, in.Dst, in.Keep = Tail(random.IntN(int(Total))), random.IntN(vectors), true
		if random.IntN(3) == 0 {
			in.Op, in.Tail = []Op{Abs, Floor, Min, Max, Less, LessEqual, Equal, NotEqual, And, Or, Select}[random.IntN(11)], Store
		}
		for position, slice := range []*int{&in.A, &in.B, &in.C} {
			*slice = random.IntN(vectors)
			if random.IntN(4) == 0 {
				*slice += 20
				in.Scalars |= A << position
			}
		}
	}
	if sum := &instructions[random.IntN(len(instructions))]; random.IntN(2) == 0 && sum.Op != Select {
		sum.Tail, sum.Dst = Total, 40
	}
	// A value that is overwritten later need not be stored.
	for k, in := range instructions {
		instructions[k].Keep = !slices.ContainsFunc(instructions[k+1:], func(later Instruction) bool { return later.Dst == in.Dst })
	}
	return instructions
}

func TestFusedLoopsEqualTheirKernels(t *testing.T) { inEachForm(t, compareFusedLoops) }

func compareFusedLoops(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	var memory [41][]float64
	for k := range memory {
		memory[k] = fenced(t, 64)
	}
	fused := 0
	const attempts = 1500
	for attempt := range attempts {
		instructions, n := randomLoop(random), 1+attempt%40
		loop := Fuse(instructions)
		if loop == nil {
			continue
		}
		fused++
		var got, want [][]float64
		for k, m := range memory {
			length := n
			if k >= 20 {
				length = 1
			}
			v := m[:length]
			if attempt%3 > 0 {
				v = m[len(m)-length:]
			}
			for i := range v {
				v[i] = 0.5 + random.Float64()
				if random.IntN(4) == 0 {
					v[i] = []float64{0, math.Copysign(0, -1), 1, -1.5, math.NaN(), math.Inf(1)}[random.IntN(4+attempt%2*2)]
				}
			}
			got, want = append(got, v), append(want, slices.Clone(v))
		}
		loop.Run(n, got)
		for _, in := range instructions {
			NewKernel(in.Shape).runPlain(n, want[in.Dst], want[in.A], want[in.B], want[in.C])
		}
		for k := range got {
			if !slices.EqualFunc(got[k], want[k], same) {
				t.Fatalf("%+v leaves slice %d as %v, want %v", instructions, k, got[k], want[k])
			}
		}
	}
	if fused < attempts*3/4 || fused == attempts {
		t.Errorf("%d of %d loops were fused; most should be, and some run out of registers", fused, attempts)
	}
}
