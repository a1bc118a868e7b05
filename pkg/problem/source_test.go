package problem

import (
	"math"
	"os"
	"testing"

	"go.yaml.in/yaml/v3"
)

func fromYAML(t *testing.T, text string) (d Definition) {
	t.Helper()
	if err := yaml.Unmarshal([]byte(text), &d); err != nil {
		t.Fatal(err)
	}
	return d
}

func TestIdentityDependsOnlyOnWhatIsComputed(t *testing.T) {
	base := fromYAML(t, `{name: a, f: "sum(i = 1..n, 2*x[i]^2)", start: 1}`)
	for text, want := range map[string][2]bool{
		`{name: b, title: T, f: "sum(k=1..n,2*x[k]^2)", start: 1, measures: {m: "x[1]"}, solution: 0}`: {true, true},
		`{name: a, f: "sum(i = 1..n, c*x[i]^2)", params: {c: 2}, start: 1}`:                            {true, true},
		`{name: a, f: "sum(i = 1..n, c*x[i]^2)", params: {c: 3}, start: 1}`:                            {false, true},
		`{name: a, f: "sum(i = 1..n, 2*x[i]^2)", start: 2}`:                                            {true, false},
	} {
		a, b := base.Identity(), fromYAML(t, text).Identity()
		if got := [2]bool{a.Function == b.Function, a.Start == b.Start}; got != want {
			t.Errorf("%s: the function and the start are the same: %v, want %v", text, got, want)
		}
	}
	for name, with := range map[string]func(File) Definition{
		"sif":   func(f File) Definition { return Definition{SIF: f} },
		"image": func(f File) Definition { return Definition{Restore: f, Noise: 0.5} },
		"data":  func(f File) Definition { return Definition{F: "v[1]*x[1]", Data: map[string]Data{"v": {File: f}}} },
	} {
		first := with(NewFile("a", []byte("1"))).Identity()
		if with(NewFile("b", []byte("1"))).Identity() != first || with(NewFile("a", []byte("2"))).Identity() == first {
			t.Errorf("%s: the identity follows the name of the file, or not its content", name)
		}
	}
}

func TestAMeasureOfAnySourceMayUseF(t *testing.T) {
	for path, with := range map[string]func(File) Definition{
		"../../internal/source/sif/testdata/CHAIN.SIF": func(f File) Definition { return Definition{SIF: f} },
		"../../configs/studies/images/spheres.png":     func(f File) Definition { return Definition{Restore: f, Noise: 0.01} },
	} {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		d := with(NewFile(path, content))
		d.Measures = map[string]string{"a": "f/n + x[1]"}
		if d.Noise > 0 {
			d.Measures["b"] = "psnr - 1"
		}
		p, err := CompileWith(d, func(File) ([]byte, error) { return content, nil })
		if err != nil {
			t.Fatal(err)
		}
		in, _ := p.Instance(p.Dimension())
		for k := range 2 {
			x, got := in.Start(k), map[string]float64{}
			for i, value := range in.Measures(x) {
				got[p.Measures()[i]] = value
			}
			if want := in.Evaluate(x, nil)/float64(len(x)) + x[0]; got["a"] != want || d.Noise > 0 && got["b"] != got["psnr"]-1 {
				t.Errorf("%s: got %v, want a = %v", path, got, want)
			}
		}
		x := in.Start(0)
		x[1] = math.NaN()
		if got := in.Measures(x); !math.IsNaN(got[len(got)-1]) {
			t.Errorf("%s: got %v where f is NaN", path, got)
		}
	}
}

func TestAMeasureThatFailsIsAnErrorOfTheInstance(t *testing.T) {
	content, err := os.ReadFile("../../internal/source/sif/testdata/CHAIN.SIF")
	if err != nil {
		t.Fatal(err)
	}
	d := Definition{SIF: NewFile("CHAIN.SIF", content), Measures: map[string]string{"a": "x[floor(f)]"}}
	p, err := CompileWith(d, func(File) ([]byte, error) { return content, nil })
	if err != nil {
		t.Fatal(err)
	}
	in, _ := p.Instance(p.Dimension())
	x := in.Start(0)
	x[0] = 1000
	if in.Evaluate(x, nil) < 1000 || in.Err() != nil {
		t.Fatalf("f is no index outside x, or has failed: %v", in.Err())
	}
	if values := in.Measures(x); !math.IsNaN(values[0]) || in.Err() == nil {
		t.Errorf("got %v and the error %v", values, in.Err())
	}
}
