package sweep

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/cgsweep/cgsweep/configs"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// loadFolder writes the files into a new folder, and loads its sweep.yaml.
func loadFolder(t *testing.T, files map[string]string) (*Sweep, error) {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return Load(filepath.Join(dir, "sweep.yaml"))
}

func mustLoadFolder(t *testing.T, files map[string]string) *Sweep {
	t.Helper()
	s, err := loadFolder(t, files)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func leastSquares(matrix, vector string) string {
	return fmt.Sprintf(`methods: hz
stop: {tolerance: 1e-10}
problems:
  - name: fit
    data:
      A: %s
      b: %s
    dimensions: cols(A)
    f: sum(i = 1..rows(b), (sum(j = 1..n, A[i, j]*x[j]) - b[i])^2)
    start: 0
    measures:
      size: sqrt(sum(j = 1..n, x[j]^2))
`, matrix, vector)
}

// asText joins the entries of a row with between, and ends each row with after.
func asText(m mat.Matrix, between, after string) (text string) {
	rows, _ := m.Dims()
	for i := range rows {
		text += strings.ReplaceAll(strings.Trim(fmt.Sprint(mat.Row(nil, i, m)), "[]"), " ", between) + after
	}
	return text
}

func asNumPy(m mat.Matrix) string {
	rows, cols := m.Dims()
	header := fmt.Sprintf("%-117s\n", fmt.Sprintf("{'descr': '<f8', 'fortran_order': True, 'shape': (%d, %d), }", rows, cols))
	file := []byte("\x93NUMPY\x01\x00\x76\x00" + header)
	for j := range cols {
		file, _ = binary.Append(file, binary.LittleEndian, mat.Col(nil, j, m))
	}
	return string(file)
}

func asSparse(m mat.Matrix) string {
	rows, cols := m.Dims()
	var entries []string
	for k := range rows * cols {
		if v := m.At(k%rows, k/rows); v != 0 {
			entries = append(entries, fmt.Sprintln(k%rows+1, k/rows+1, v))
		}
	}
	return "%%MatrixMarket matrix coordinate real general\n" + fmt.Sprintln(rows, cols, len(entries)) + strings.Join(entries, "")
}

func TestLeastSquaresFromEachFormatAgreesWithTheDirectSolution(t *testing.T) {
	const rows, cols = 37, 9
	random := rand.New(rand.NewPCG(1, 6))
	a, b := mat.NewDense(rows, cols, nil), mat.NewVecDense(rows, nil)
	for i := range rows {
		b.SetVec(i, random.NormFloat64())
		for range 3 {
			a.Set(i, random.IntN(cols), random.NormFloat64())
		}
	}
	var want mat.VecDense
	if err := want.SolveVec(a, b); err != nil {
		t.Fatal(err)
	}

	german := strings.NewReplacer(".", ",")
	writtenOut := leastSquares("[["+strings.TrimSuffix(asText(a, ", ", "], ["), ", [")+"]", "["+asText(b.T(), ", ", "]"))
	for name, files := range map[string]map[string]string{
		"CSV":            {"A": asText(a, ",", "\n"), "data/b": asText(b, "", "\n")},
		"decimal commas": {"A": german.Replace(asText(a, ";", "\r\n")), "data/b": german.Replace(asText(b, "", "\r\n"))},
		"b as a row":     {"A": asText(a, " ", "\n"), "data/b": asText(b.T(), ",", "\n")},
		"NumPy":          {"A": asNumPy(a), "data/b": asNumPy(b)},
		"Matrix Market":  {"A": asSparse(a), "data/b": asSparse(b)},
		"written out":    {"sweep.yaml": writtenOut},
	} {
		t.Run(name, func(t *testing.T) {
			if files["sweep.yaml"] == "" {
				files["sweep.yaml"] = leastSquares("A", `data\b`)
			}
			var x []float64
			runner := task.Runner{OnSolution: func(last []float64) { x = slices.Clone(last) }}
			outcome, err := runner.Run(t.Context(), compile(t, mustLoadFolder(t, files))[0], nil)
			if err != nil || outcome.Status != solver.Converged {
				t.Fatalf("got %+v, %v", outcome, err)
			}
			if !mat.EqualApprox(mat.NewVecDense(len(x), x), &want, 1e-9) {
				t.Errorf("got %v, want %v", x, want.RawVector().Data)
			}
			if size := outcome.Measures.Values()[0]; math.Abs(size-want.Norm(2)) > 1e-9 {
				t.Errorf("the measure is %v, want %v", size, want.Norm(2))
			}
		})
	}
}

func TestTheRegressionStudyFindsTheMinimaThatSciPyFinds(t *testing.T) {
	s, err := Load("regression")
	if err != nil {
		t.Fatal(err)
	}
	// From scipy.optimize.minimize in SciPy, with Nelder–Mead and then BFGS.
	minima := map[string]float64{"least-squares": 108.90279489038711, "robust": 15.054708440317432, "logistic": 9.116042595116793}
	for i, outcome := range runAll(t, s) {
		name := s.Problems[s.Task(i).Problem].Label
		if outcome.Status != solver.Converged || math.Abs(float64(outcome.F)-minima[name]) > 1e-10 {
			t.Errorf("%s: got %+v, want f = %v", name, outcome, minima[name])
		}
		if accuracy := outcome.Measures.Values()[0]; name == "logistic" && accuracy != 19.0/24 {
			t.Errorf("the accuracy is %v", accuracy)
		}
	}
}

func TestAChangedFileIsANewProblemAndARenamedOneIsNot(t *testing.T) {
	picture, _ := configs.StudyFile("images/houses.png")
	other, _ := configs.StudyFile("images/rings.png")
	for name, c := range map[string]struct {
		sweep           func(file string) string
		before, changed string
	}{
		"data":  {func(file string) string { return leastSquares(file, "[1, 2]") }, "1,2\n3,4\n", "1,2\n3,5\n"},
		"image": {func(file string) string { return "methods: hz\nproblems: {noise: 0.1, restore: " + file + "}" }, string(picture), string(other)},
	} {
		id := func(file, content string) messages.ID {
			return compile(t, mustLoadFolder(t, map[string]string{"sweep.yaml": c.sweep(file), file: content}))[0].ID()
		}
		if first := id("a.csv", c.before); first != id("moved/b.txt", c.before) || first == id("a.csv", c.changed) {
			t.Errorf("%s: the id depends on the name or not on the content", name)
		}
	}
}

func TestASubmittedSweepNeedsOnlyItsSuppliedFiles(t *testing.T) {
	loaded := mustLoadFolder(t, map[string]string{"sweep.yaml": leastSquares("A.csv", "b.csv"), "A.csv": "1,2\n3,4\n", "b.csv": "5\n6\n"})
	again, err := ParseWith(loaded.File, []byte(loaded.Source), loaded.Files(), loaded.Content)
	if err != nil || !reflect.DeepEqual(again, loaded) {
		t.Errorf("got %+v, %v, want %+v", again, err, loaded)
	}

	// Files of these names in the working folder must not be read.
	t.Chdir(t.TempDir())
	if err := os.WriteFile("b.csv", []byte("5\n6\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	_, err = ParseWith(loaded.File, []byte(loaded.Source), loaded.Files()[:1], loaded.Content)
	if err == nil || !strings.Contains(err.Error(), "7:10: cannot read b.csv: the file was not supplied") {
		t.Errorf("without one file: got %v", err)
	}
	_, err = ParseWith(loaded.File, []byte(loaded.Source), loaded.Files(), func(file problem.File) ([]byte, error) {
		content, err := loaded.Content(file)
		return bytes.ReplaceAll(content, []byte("6"), []byte("7")), err
	})
	if err == nil || !strings.Contains(err.Error(), "b.csv: the supplied content does not match") {
		t.Errorf("with other content: got %v", err)
	}
}

func TestMistakesInFilesAreRefusedWithBothPlaces(t *testing.T) {
	const indexed = "methods: hz\nproblems:\n  - name: p\n    data: {I: b.csv}\n    dimensions: 3\n    start: 0\n    f: sum(k = 1..rows(I), x[I[k]]^2)"
	for _, c := range []struct{ sweep, b, want string }{
		{leastSquares("A.csv", "b.csv"), "5\nsix\n", `sweep.yaml:7:10: data.b of problem "fit": b.csv: line 2, column 1: "six" is not a number`},
		{leastSquares("A.csv", "B.cvs"), "5\n6\n", "sweep.yaml:7:10: cannot read B.cvs: "},
		{leastSquares("A.csv", "b.cvs"), "5\n6\n", `b.cvs; did you mean "b.csv"?`},
		{leastSquares("A.csv", "b.csv"), "5\n6\n7\n", `f of problem "fit": A[i, j]`},
		{indexed, "1\n4\n2\n", "I[2]"},
		{indexed, "1\n2\n0\n", "I[3]"},
		{indexed, "1.5\n2\n3\n", "I[1]"},
		{"methods: hz\nproblems: {restore: b.csv, noise: 0.5}", "1\n", "sweep.yaml:2:21: restore of problem \"b\": b.csv: this is no PNG, JPEG"},
		{"methods: hz\nproblems: {restore: b.csv, noise: 70}", "1\n", "sweep.yaml:2:35: noise is the share"},
	} {
		_, err := loadFolder(t, map[string]string{"sweep.yaml": c.sweep, "A.csv": "1,2\n3,4\n", "b.csv": c.b})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q:\n got %v\nwant %s", c.b, err, c.want)
		}
	}
}

func TestEachShareOfNoiseIsAProblemWhoseRestorationBeatsTheFilter(t *testing.T) {
	picture, _ := configs.StudyFile("images/houses.png")
	s := mustLoadFolder(t, map[string]string{"photos/houses.png": string(picture), "sweep.yaml": `
methods: hz
dimensions: 10
stop: {tolerance: 0.01}
problems: {restore: photos/houses.png, noise: [0.1, 0.7]}`})
	if len(s.Problems) != 2 || s.Problems[1].Label != "houses noise=0.7" || len(s.Skips) > 0 {
		t.Fatalf("got %+v", s)
	}
	for i, outcome := range runAll(t, s) {
		p := s.Problems[i]
		if share := float64(p.Dimensions[0]) / (256 * 256); math.Abs(share-p.Spec.Noise) > 0.01 {
			t.Errorf("%s: the share of unknown pixels is %v", p.Label, share)
		}
		instance, err := compile(t, s)[i].Problem.Instance(p.Dimensions[0])
		if err != nil {
			t.Fatal(err)
		}
		before, after := instance.Measures(instance.Start(0))[0], outcome.Measures.Values()[0]
		if outcome.Status != solver.Converged || after <= before {
			t.Errorf("%s: %s, with a PSNR of %v after %v", p.Label, outcome.Status, after, before)
		}
	}
}

func TestTheManualsLineFit(t *testing.T) {
	page := manual(t, "guides/data.md")
	block := func(language string) string {
		return regexp.MustCompile("(?s)```" + language + "\n(.*?)```").FindStringSubmatch(page)[1]
	}
	s := mustLoadFolder(t, map[string]string{"sweep.yaml": block("yaml"), "features.csv": block("csv")})
	for _, outcome := range runAll(t, s) {
		// The line 0.7 + 2.2·year has the residuals −0.3, −0.1, 1.1 and −0.7.
		if got := outcome.Measures.Values(); s.Warnings != nil || !floats.EqualApprox(got, []float64{math.Sqrt(1.8 / 4), 2.2}, 1e-6) {
			t.Errorf("got the measures %v and the warnings %q", got, s.Warnings)
		}
	}
}

func TestTheManualsLogisticRegressionsAndRandomData(t *testing.T) {
	files := map[string]string{
		"flowers.csv": "id,length,width,species\n1,1,0,setosa\n2,0,2,virginica\n",
		"flowers.svm": "+1 1:1\n-1 2:2\n",
	}
	examples := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(manual(t, "guides/data.md"), -1)
	for _, example := range examples[1:3] {
		files["sweep.yaml"] = example[1]
		s := mustLoadFolder(t, files)
		// For λ = 1 the two variables separate. They solve x = 1/(1 + exp(x)) and x = 2/(1 + exp(2x)).
		const first, second = 0.401058137541547, 0.521298457000279
		want := math.Log1p(math.Exp(-first)) + math.Log1p(math.Exp(-2*second)) + (first*first+second*second)/2
		if got := runAll(t, s)[1]; math.Abs(float64(got.F)-want) > 1e-10 || s.Warnings != nil || strings.Count(example[1], "\n") >= 15 {
			t.Errorf("%sgot %+v and the warnings %q, want f = %v", example[1], got, s.Warnings, want)
		}
	}
	if s := mustParse(t, examples[3][1]); s.Instances() != 3 || s.Problems[2].Label != "least-squares seed=3" || s.Warnings != nil {
		t.Errorf("got %+v and the warnings %q", s.Problems, s.Warnings)
	}
}
