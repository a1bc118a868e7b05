package task

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/configs"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// problemsWithFiles has a problem for each way in which files reach an objective.
func problemsWithFiles() (map[string]problem.Definition, problem.Contents) {
	contents := map[string][]byte{}
	file := func(content []byte) problem.File {
		f := problem.NewFile("file", content)
		contents[f.Hash] = content
		return f
	}
	const rows, cols = 601, 23
	var dense, sparse, labels, indices strings.Builder
	nonZeros := 0
	for i := range rows {
		for j := range cols {
			fmt.Fprintf(&dense, "%de-3 ", (i*i+31*j*j+7*i*j)%1999-999)
			if (i+j*j)%7 == 0 {
				nonZeros++
				fmt.Fprintf(&sparse, "%d %d %de-2\n", i+1, j+1, (13*i+j)%199-99)
			}
		}
		dense.WriteByte('\n')
		fmt.Fprintln(&labels, 2*(i*i%5%2)-1)
		fmt.Fprintln(&indices, 1+i*i%cols)
	}
	fit := func(matrix, f string) problem.Definition {
		return problem.Definition{
			Data: map[string]problem.Data{
				"A": {File: file([]byte(matrix))}, "b": {File: file([]byte(labels.String()))}, "I": {File: file([]byte(indices.String()))},
			},
			Dimension: "cols(A)", F: f, Start: problem.Point{Formula: "A[1, i] + 1/i"},
			Where:    map[string]string{"Ax": "sum(j = 1..n, A[k, j]*x[j])"},
			Measures: map[string]string{"error": "sum(k = 1..rows(A), abs(Ax - b[k]))"},
		}
	}
	market := fmt.Sprintf("%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n%s", rows, cols, nonZeros, &sparse)
	return map[string]problem.Definition{
		"dense":   fit(dense.String(), "sum(k = 1..rows(A), softplus(-b[k]*Ax))"),
		"sparse":  fit(market, "sum(k = 1..rows(A), (Ax - b[k])^2)"),
		"indexed": fit(dense.String(), "sum(k = 2..rows(I), (x[I[k]]*x[I[k-1]] - b[k])^2)"),
		"PNG":     {Restore: file(testkit.OrPanic(configs.StudyFile("images/houses.png"))), Noise: 0.7},
		"JPEG":    {Restore: file(testkit.OrPanic(os.ReadFile("testdata/colour.jpg"))), Noise: 0.3},
	}, func(f problem.File) ([]byte, error) { return contents[f.Hash], nil }
}

// The integration tests run this on other CPUs too, because of how its name begins.
func TestBitsArePinnedToTheNumericsVersionWithFiles(t *testing.T) {
	want := map[string]string{
		"dense": "53bb6d83aab5ddd1", "sparse": "4a78ef7f5022a95e", "indexed": "22b24a41c7f3c29d",
		"PNG": "81588b235e210d92", "JPEG": "62d58585ec0e04b1",
	}
	// The measure ssim is newer than the hashes, which stay as they were released.
	wantSSIM := map[string]float64{"PNG": 0.5914893035834979, "JPEG": 0.8283522642239435}
	definitions, contents := problemsWithFiles()
	for name, d := range definitions {
		p := testkit.OrPanic(NewProblemWith(d, contents))
		instance := testkit.OrPanic(p.Instance(p.Dimension))
		x, grad := instance.Start(1), make([]float64, p.Dimension)
		f := instance.Evaluate(x, grad)
		measures := instance.Measures(x)
		if ssim, isImage := wantSSIM[name]; isImage {
			if measures[1] != ssim {
				t.Errorf("%s: the SSIM is %v, want %v", name, measures[1], ssim)
			}
			measures = measures[:1]
		}
		sum := sha256.Sum256(fmt.Appendf(nil, "%x %x %x %x", x, f, grad, measures))
		if got := fmt.Sprintf("%x", sum[:8]); got != want[name] {
			t.Errorf("%s: got %s, want %s; if the change is intended, see docs/project/contributing.md", name, got, want[name])
		}
	}
}

func TestAnOutlineHasTheSameTasksWithoutTheData(t *testing.T) {
	definitions, contents := problemsWithFiles()
	s := testkit.OrPanic(NewSolver(builtInSpec("default")))
	for name, d := range definitions {
		p := testkit.OrPanic(NewProblemWith(d, contents))
		whole, outline := Task{s, p, p.Dimension, 0}, Task{s, p.Outline([]int{p.Dimension}), p.Dimension, 0}
		if outline.Problem.compiled != nil || outline.ID() != whole.ID() || outline.Memory() != whole.Memory() || outline.Cost() != whole.Cost() {
			t.Errorf("%s: the outline differs from the problem, or holds it", name)
		}
	}
}
