//go:build !purego

package vec

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// fenced returns memory with an inaccessible page on either side, so that a
// stray read or write faults.
func fenced(t *testing.T, elements int) []float64 {
	page := os.Getpagesize()
	size := (elements*8/page + 1) * page
	memory, err := unix.Mmap(-1, 0, size+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(memory) })
	if err := unix.Mprotect(memory[page:page+size], unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(&memory[page])), size/8)
}

// A twinCase runs a kernel on four slices of n·spread − (spread − 1) elements,
// and returns any results that it does not store.
type twinCase struct {
	spread int
	run    func(n int, v [4][]float64) []float64
}

func twinCases() map[string]twinCase {
	cases := map[string]twinCase{
		"sincos": {1, func(_ int, v [4][]float64) []float64 { SinCos(v[0], v[1], v[2]); return nil }},
		"prefix": {1, func(_ int, v [4][]float64) []float64 { AddPrefixSums(v[0], v[1], 0.3); return nil }},
		"suffix": {1, func(_ int, v [4][]float64) []float64 { AddSuffixSums(v[0], v[1], 0.3); return nil }},
		"scaled": {1, func(_ int, v [4][]float64) []float64 { AddScaled(v[0], v[1], 0.3, v[2]); return nil }},
		"products": {1, func(_ int, v [4][]float64) []float64 {
			p := InnerProducts(v[0], v[1], v[2])
			return []float64{p.GG, p.GP, p.GD, p.GY, p.PY, p.DY, p.YY, p.MaxG}
		}},
	}
	cases["finite"] = twinCase{1, func(_ int, v [4][]float64) []float64 { return []float64{truth(AllFinite(v[0]))} }}
	cases["root"] = twinCase{1, func(n int, v [4][]float64) []float64 {
		if n > 0 {
			NewKernel(Shape{Op: Pow, Scalars: B}).Run(n, v[0], v[1], []float64{0.5}, v[2])
		}
		return nil
	}}
	cases["matrix"] = twinCase{5, func(n int, v [4][]float64) []float64 {
		if n > 1 {
			m, last := Matrix{Values: v[0], Stride: n, FirstColumn: 1}, func(v []float64, k int) []float64 { return v[len(v)-k:] }
			columns := n - min(n-1, 4+n%2) // the last row ends at or near the end of the values
			rows := (len(v[0])-1-columns)/n + 1
			m.Multiply(last(v[1], rows), last(v[2], columns))
			m.AddTransposed(last(v[3], columns), last(v[1], rows))
		}
		return nil
	}}
	for _, gamma := range []float64{0, 0.7} {
		cases[fmt.Sprint("direction", gamma)] = twinCase{1, func(_ int, v [4][]float64) []float64 {
			gd, dd := Direction(v[0], v[1], v[2], 1.1, 0.3, gamma)
			return []float64{gd, dd}
		}}
		cases[fmt.Sprint("direction with", gamma)] = twinCase{1, func(_ int, v [4][]float64) []float64 {
			gd, dd := DirectionWith(v[0], v[1], v[2], 1.1, 0.3, gamma)
			return []float64{gd, dd}
		}}
	}
	for stride := 2; stride <= 4; stride++ {
		cases[fmt.Sprint("strided", stride)] = twinCase{stride, func(n int, v [4][]float64) []float64 {
			Gather(v[0][len(v[0])-n:], v[1], 0, stride)
			ScatterAdd(v[2], v[3][len(v[3])-n:], 0, stride)
			return nil
		}}
	}
	for op := Copy; op <= Select; op++ {
		for tail := Store; tail <= Total; tail++ {
			for scalars := range A | B | C + 1 {
				shape := Shape{op, tail, scalars}
				isFunction := slices.Contains([]Op{Exp, Log, Log1p, Softplus, Tan, Atan, Tanh}, op) && shape == Shape{Op: op}
				if avx2Kernel(shape) == nil && !isFunction && (op != Pow || tail != Store || scalars > B) {
					continue
				}
				cases[fmt.Sprint(shape)] = twinCase{1, func(n int, v [4][]float64) []float64 {
					if n > 0 {
						NewKernel(shape).Run(n, v[0], v[1], v[2], v[3])
					}
					return nil
				}}
			}
		}
	}
	return cases
}

// inEachForm runs a test with the AVX-512 loops, if this CPU has them, and without.
func inEachForm(t *testing.T, test func(t *testing.T)) {
	if !useAVX2 {
		t.Skip("this CPU has no AVX2 or no FMA")
	}
	hasAVX512 := useAVX512
	defer func() { useAVX2, useAVX512 = true, hasAVX512 }()
	if hasAVX512 {
		t.Run("AVX-512", test)
	}
	useAVX2, useAVX512 = true, false
	t.Run("AVX2", test)
}

// The generator takes the registers from 16 on when it runs out of others, and those exist only with AVX-512.
func TestTheAVX2LoopsUseSixteenRegisters(t *testing.T) {
	code, err := os.ReadFile("kernels_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	if line := regexp.MustCompile(`.*\b[XY](1[6-9]|[23]\d)\b.*`).Find(code); line != nil {
		t.Errorf("this needs AVX-512: %s", line)
	}
}

func TestKernelsEqualTheirTwins(t *testing.T) { inEachForm(t, compareWithTwins) }

func compareWithTwins(t *testing.T) {
	const longest, margin = 800, 4
	random := rand.New(rand.NewPCG(9, 10))
	ordinary, awkward := make([]float64, 10*longest), make([]float64, 10*longest)
	specials := []float64{0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), math.NaN(), 5e-324, 1e300, -720, 709.5, 1e10, 1, -1, 0.5, 2, 3}
	for i := range ordinary {
		ordinary[i] = random.NormFloat64() * math.Exp(2*random.NormFloat64())
		awkward[i] = math.Abs(ordinary[i])
		if random.IntN(30) == 0 {
			awkward[i] = specials[random.IntN(len(specials))]
		}
	}
	var memory [4][]float64
	for k := range memory {
		memory[k] = fenced(t, 5*longest+2*margin)
	}

	// outcome places the slices gap elements from one fence, and returns them
	// with their margins.
	outcome := func(c twinCase, n, gap int, atEnd bool, data, out []float64) []float64 {
		length := max(0, n*c.spread-(c.spread-1))
		var v, surroundings [4][]float64
		for k, m := range memory {
			first := gap
			if atEnd {
				first = len(m) - gap - length
			}
			v[k], surroundings[k] = m[first:first+length:first+length], m[max(0, first-margin):min(len(m), first+length+margin)]
			copy(surroundings[k], data[k*longest+n:])
		}
		out = append(out[:0], c.run(n, v)...)
		for _, s := range surroundings {
			out = append(out, s...)
		}
		return out
	}

	var fast, plain []float64
	for name, c := range twinCases() {
		for n := range longest {
			// Short slices take every placement; long ones take them in turn.
			for placement := range 8 {
				if n > 70 && placement != (n+n/16)%8 {
					continue
				}
				data := ordinary
				if (n/3+placement)%3 == 0 {
					data = awkward
				}
				useAVX2 = true
				fast = outcome(c, n, placement/2, placement%2 == 1, data, fast)
				useAVX2 = false
				plain = outcome(c, n, placement/2, placement%2 == 1, data, plain)
				if !slices.EqualFunc(fast, plain, same) {
					t.Fatalf("%s differs from its twin at n = %d, placement %d", name, n, placement)
				}
			}
		}
	}
}

func TestTheVectorCodeReducesHugeArgumentsToTheSameBits(t *testing.T) {
	inEachForm(t, compareHugeArguments)
}

func compareHugeArguments(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	src := make([]float64, 1<<18)
	for i := range src {
		src[i] = math.Ldexp(2*random.Float64()-1, random.IntN([]int{40, 70, 1025}[i%3]))
	}
	// No float64 is nearer to a multiple of π/2 than the last of these.
	copy(src[len(src)-4:], []float64{trigLimit, math.Nextafter(trigLimit, math.Inf(1)), math.MaxFloat64, 6381956970095103 * 0x1p797})
	sin, cos := make([]float64, len(src)), make([]float64, len(src))
	if done := fastSinCos(sin, cos, src); done != len(src)-4 {
		t.Errorf("the vector code stopped after %d of %d arguments", done, len(src))
	}
	// The widest loops stop at the largest numbers, so they get many starts.
	var tangents []float64
	for at := 0; at < len(src); at += 64 {
		SinCos(sin[at:], cos[at:], src[at:at+64])
		tangents = append(tangents, applyToAll(Tan, src[at:at+64])...)
	}
	for i, x := range src {
		wantSin, wantCos := sinCos(x)
		if !same(sin[i], wantSin) || !same(cos[i], wantCos) || !same(tangents[i], tan(x)) {
			t.Fatalf("at %v: got %v, %v and %v, want %v, %v and %v", x, sin[i], cos[i], tangents[i], wantSin, wantCos, tan(x))
		}
	}
}

func TestTheVectorCodeTakesWholePowersToTheSameBits(t *testing.T) {
	inEachForm(t, compareWholePowers)
}

func compareWholePowers(t *testing.T) {
	var xs, ys []float64
	for _, x := range []float64{0, math.Copysign(0, -1), 1, -1.37, 0.731, 1e-9, -3e7, math.Inf(-1), math.NaN(), 5e-324, math.Pi, 2} {
		for y := -MaxProductPower; y <= MaxProductPower; y++ {
			xs, ys = append(xs, x), append(ys, float64(y))
		}
	}
	got := make([]float64, len(xs))
	if done := fastPower(got, operand{xs, -1}, operand{ys, -1}); done != len(xs) {
		t.Fatalf("the vector code stopped after %d of %d powers", done, len(xs))
	}
	for i := range got {
		if !same(got[i], pow(xs[i], ys[i])) {
			t.Errorf("%v^%v is %v, want %v", xs[i], ys[i], got[i], pow(xs[i], ys[i]))
		}
	}
}
