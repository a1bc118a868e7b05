package vec

import "testing"

func BenchmarkElementary(b *testing.B) {
	const n = 256
	src, dst, other := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range src {
		src[i] = 0.1013 + float64(i)/50
	}
	perElement := func(name string, run func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/n, "ns/element")
		})
	}
	for _, op := range []Op{Mul, Max, Select, Exp, Log, Log1p, Softplus, Pow, Tan, Atan, Tanh, Expm1, Sinh, Asin, Atan2, Log10, Mod} {
		kernel := NewKernel(Shape{Op: op})
		perElement(op.String(), func() { kernel.Run(n, dst, src, src, src) })
	}
	perElement("sincos", func() { SinCos(dst, other, src) })
	for i := range src {
		src[i] *= 1e12
	}
	perElement("sincos of huge arguments", func() { SinCos(dst, other, src) })
}
