package separable

import (
	"bufio"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/cgsweep/cgsweep/internal/source/sif"
)

// A referenceRow holds values that the Fortran CUTEst computed; see testdata/README.md.
type referenceRow struct {
	Problem      string
	Params       map[string]float64
	N            int
	Tolerance    float64
	Start, Moved summary
}

type summary struct {
	F        float64
	Norm2    float64 `json:"g_2"`
	NormInf  float64 `json:"g_inf"`
	Weighted float64 `json:"g_weighted"`
}

func summarize(e *Evaluator, x []float64) summary {
	grad := make([]float64, len(x))
	s := summary{F: e.Evaluate(x, grad)}
	for k, g := range grad {
		s.Norm2, s.NormInf = math.Hypot(s.Norm2, g), max(s.NormInf, math.Abs(g))
		s.Weighted += g * float64(5*(k+1)%13-6)
	}
	return s
}

func moved(start []float64) []float64 {
	x := make([]float64, len(start))
	for k, v := range start {
		x[k] = v + max(math.Abs(v), 0.125)*float64(7*(k+1)%11-5)/1024
	}
	return x
}

func referenceRows(t testing.TB) (rows []referenceRow) {
	t.Helper()
	file, err := os.Open("testdata/cutest-values.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for lines := bufio.NewScanner(file); lines.Scan(); {
		var row referenceRow
		if err := json.Unmarshal(lines.Bytes(), &row); err != nil {
			t.Fatal(err)
		}
		rows = append(rows, row)
	}
	return rows
}

// readFromFolder parses a file of the folder $MASTSIF, and skips the test if that is not set.
func readFromFolder(t testing.TB, problem string) *sif.File {
	t.Helper()
	folder := os.Getenv("MASTSIF")
	if folder == "" {
		t.Skip("set MASTSIF to the folder sif of GrattonToint/S2MPJ")
	}
	content, err := os.ReadFile(filepath.Join(folder, problem+".SIF"))
	if err != nil {
		t.Fatal(err)
	}
	file, err := sif.Read(content)
	if err != nil {
		t.Fatalf("%s: %v", problem, err)
	}
	return file
}

func TestValuesMatchTheFortranCUTEst(t *testing.T) {
	rows := referenceRows(t)
	if len(rows) != 356 {
		t.Fatalf("found %d rows, want 356", len(rows))
	}
	for _, row := range rows {
		m, err := readFromFolder(t, row.Problem).Decode(row.Params)
		if err != nil {
			t.Errorf("%s %v: %v", row.Problem, row.Params, err)
			continue
		}
		if len(m.Start) != row.N {
			t.Errorf("%s %v: n is %d, want %d", row.Problem, row.Params, len(m.Start), row.N)
			continue
		}
		e := New(m).NewEvaluator()
		check := func(point string, x []float64, want summary) {
			got := summarize(e, x)
			near := func(a, b, size float64) bool { return math.Abs(a-b) <= row.Tolerance*size }
			if !near(got.F, want.F, math.Abs(want.F)) || !near(got.Norm2, want.Norm2, want.Norm2) || !near(got.NormInf, want.NormInf, want.Norm2) ||
				!near(got.Weighted, want.Weighted, math.Sqrt(float64(row.N))*want.Norm2) {
				t.Errorf("%s %v at %s: got %+v, want %+v", row.Problem, row.Params, point, got, want)
			}
			if f := e.Evaluate(x, nil); f != got.F {
				t.Errorf("%s %v at %s: f is %v without the gradient, and %v with it", row.Problem, row.Params, point, f, got.F)
			}
		}
		check("the start", m.Start, row.Start)
		check("the moved point", moved(m.Start), row.Moved)
	}
}

func TestCUTEstsDerivativesRaiseNoFalseAlarm(t *testing.T) {
	for _, row := range referenceRows(t) {
		m, err := readFromFolder(t, row.Problem).Decode(row.Params)
		if err != nil {
			t.Fatal(err)
		}
		if warnings := m.CheckDerivatives(); warnings != nil {
			t.Errorf("%s %v: %q", row.Problem, row.Params, warnings)
		}
	}
}
