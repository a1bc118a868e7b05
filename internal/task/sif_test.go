package task

import (
	"crypto/sha256"
	"fmt"
	"os"
	"testing"

	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// The name makes TestIntegrationBitsAreTheSameOnEveryCPU run this test too. The sizes are
// unrolled, fit into one batch, and need several batches.
func TestBitsArePinnedToTheNumericsVersionForSIFFiles(t *testing.T) {
	for _, c := range []struct {
		file, parameter string
		size            float64
		want            string
	}{
		{"CHAIN.SIF", "N", 2, "70de26dca762c968"},
		{"CHAIN.SIF", "N", 30, "35f28e118cc161fe"},
		{"CHAIN.SIF", "N", 1100, "96623c4d2c00ac15"},
		{"FIT.SIF", "M", 1, "8c29fc770d754c2c"},
		{"FIT.SIF", "M", 21, "0b25c194f86f071d"},
		{"FIT.SIF", "M", 700, "00d30f194577bfe8"},
	} {
		content := testkit.Must(os.ReadFile("../source/sif/testdata/" + c.file))(t)
		d := problem.Definition{SIF: problem.NewFile(c.file, content), Params: map[string]float64{c.parameter: c.size}}
		p := testkit.Must(problem.CompileWith(d, func(problem.File) ([]byte, error) { return content, nil }))(t)
		instance, grad, hash := testkit.Must(p.Instance(p.Dimension()))(t), make([]float64, p.Dimension()), sha256.New()
		for start := range 20 {
			x := instance.Start(start)
			fmt.Fprintf(hash, "%x %x ", instance.Evaluate(x, nil), instance.Evaluate(x, grad))
			fmt.Fprintf(hash, "%x %x\n", x, grad)
		}
		if got := fmt.Sprintf("%x", hash.Sum(nil)[:8]); got != c.want {
			t.Errorf("%s at size %v has the hash %s; if that change is intended, see docs/project/contributing.md", c.file, c.size, got)
		}
	}
}
