package sif_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/source/separable"
	"github.com/cgsweep/cgsweep/internal/source/sif"
)

// columns turns lines such as XN|G(I)|X(I)|1.0 into cards, with each field in its columns.
func columns(text string) string {
	var file strings.Builder
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if strings.Contains(line, "|") {
			f := append(strings.Split(line, "|"), "", "", "", "")
			line = fmt.Sprintf(" %-3s%-10s%-10s%-15s%-10s%s", f[0], f[1], f[2], f[3], f[4], f[5])
		}
		file.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return file.String()
}

func sample(t testing.TB, name string) string {
	t.Helper()
	content, err := os.ReadFile("testdata/" + name + ".SIF")
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func parse(t testing.TB, text string) *sif.File {
	t.Helper()
	file, err := sif.Read([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func decode(text string, params map[string]float64) (*sif.Model, error) {
	file, err := sif.Read([]byte(text))
	if err != nil {
		return nil, err
	}
	return file.Decode(params)
}

func mustDecode(t testing.TB, text string, params map[string]float64) *sif.Model {
	t.Helper()
	m, err := decode(text, params)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func isNear(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

// checkObjective compares a model with f at its start, and its gradient with differences of f.
func checkObjective(t *testing.T, m *sif.Model, f func(x []float64) float64) {
	t.Helper()
	x, grad := slices.Clone(m.Start), make([]float64, len(m.Start))
	if got, want := separable.New(m).NewEvaluator().Evaluate(x, grad), f(x); !isNear(got, want, 1e-13) {
		t.Errorf("n = %d: f is %v, want %v", len(x), got, want)
	}
	for k, own := range m.Start {
		const h = 1e-5
		x[k] = own + h
		above := f(x)
		x[k] = own - h
		if want := (above - f(x)) / (2 * h); !isNear(grad[k], want, 1e-5) {
			t.Errorf("n = %d: g[%d] is %v, want %v", len(x), k, grad[k], want)
		}
		x[k] = own
	}
}

func TestTheChainIsTheFormulaInItsComment(t *testing.T) {
	for _, n := range []int{2, 5, 30, 600} {
		const alpha = 2.5
		m := mustDecode(t, sample(t, "CHAIN"), map[string]float64{"N": float64(n), "alpha": alpha})
		if len(m.Start) != n || !isNear(m.Start[0], math.Sin(1), 1e-15) || m.Start[1] != 1.5 {
			t.Fatalf("n = %d: the start is %v", n, m.Start)
		}
		checkObjective(t, m, func(x []float64) float64 {
			f, mean := x[0]*x[0]+0.5*x[0]*x[n-1]+3*x[n-1]-7, -2.0
			for k, v := range x {
				i := k + 1
				if i < n {
					f += alpha * (x[i] - v*v) * (x[i] - v*v)
				}
				f += math.Pow(v-1, 4)*float64(i)/float64(n) + 0.1*math.Cos(v-2*x[(3*i-1)%n])
				if t := v + 0.5; (n-i)%2 == 0 {
					f += t*t - math.Pow(max(0, t-1), 2)
				}
				mean += (v + v*v) / float64(n)
			}
			return f + mean*mean
		})
	}
}

func TestTheFitIsTheFormulaInItsComment(t *testing.T) {
	checkObjective(t, mustDecode(t, sample(t, "FIT"), nil), func(x []float64) (f float64) {
		for i := 1.0; i <= 20; i++ {
			t := i / 20
			f += math.Log(math.Cosh(x[0]*math.Atan(x[1]*t) + math.Pow(1+x[2]*x[2], t) - 2*math.Atan(3*t) - math.Pow(1.25, t)))
		}
		return f
	})
}

func TestGroupsMayComeBeforeVariables(t *testing.T) {
	m := mustDecode(t, columns(`NAME
		ROWS
		N|COST
		E|COST
		N|HALF|'SCALE'|2.0
		COLUMNS
		|U|COST|3.0|HALF|1.0
		|V|HALF|5.0|HALF|1.0
		RHS
		|B|COST|4.0
		BOUNDS
		FR|B|U
		LO|B|V|-1.0D+20
		START POINT
		|S|U|2.0|V|-1.0
		QMATRIX
		|U|U|4.0|V|1.0
		ENDATA`), nil)
	checkObjective(t, m, func(x []float64) float64 { return 3*x[0] - 4 + (x[0]+6*x[1])/2 + 2*x[0]*x[0] + x[0]*x[1] })
}

func TestParameterArithmetic(t *testing.T) {
	for lines, want := range map[string]float64{
		"IA|K|7|-9;RI|R|K":                  -2,
		"IS|K|7|3;RI|R|K":                   -4,
		"IM|K|7|3;RI|R|K":                   21,
		"ID|K|7|-20;RI|R|K":                 -2,
		"I=|K|7;I+|K|K||2;I*|K|K||2;RI|R|K": 18,
		"I-|K|2||7;I/|K|K||2;RI|R|K":        -2,
		"RE|T||-2.9;IR|K|T;RI|R|K":          -2,
		"RE|R||1.5D+2":                      150,
		"RE|R||- 1.5-2":                     -0.015,
		"RA|R|HALF|1.0":                     1.5,
		"RS|R|HALF|2.0":                     1.5,
		"RD|R|HALF|2.0":                     4,
		"R=|T|HALF;RM|T|T|8.0;R-|R|HALF||T": -3.5,
		"RF|R|LOG10|1000.0":                 3,
		"R(|R|ARCSIN||HALF":                 math.Pi / 6,
		"R(|R|ARCCOS||HALF":                 math.Pi / 3,
		"R(|R|HYPSIN||HALF":                 math.Sinh(0.5),
		// An array's name is its expanded name, and may end in a digit.
		"AE|A(7,,2)||3.0;R=|R|A7,2": 3,
		"RE|A27||4.0;A=|R|A2(7)":    4,
		"AI|A(2)|7;AS|R|A(2)|1.0":   -6,
		// ND ends all loops, and a loop that starts beyond its end does not run.
		"RE|R||0.0;DO|I|2||7;DI|I|2;DO|J|I||7;RA|R|R|1.0;ND|": 12,
		"RE|R||0.0;DO|I|7||2;RA|R|R|1.0;OD|I":                 0,
	} {
		text := "NAME;IE|2||2;IE|7||7;RE|HALF||0.5;" + lines + ";VARIABLES;|X;GROUPS;N|F;BOUNDS;FR|B|X;START POINT;Z|S|X||R;ENDATA"
		m, err := decode(columns(strings.ReplaceAll(text, ";", "\n")), nil)
		if err != nil || !isNear(m.Start[0], want, 1e-15) {
			t.Errorf("%s: got %v, %v; want %v", lines, m, err, want)
		}
	}
}

// withExpression returns a problem whose f is an expression in X, which starts at 2.5.
func withExpression(assignments, expression string) string {
	return columns(strings.ReplaceAll("NAME;VARIABLES;|X;GROUPS;N|F|X|1.0;BOUNDS;FR|B|X;START POINT;|S|X|2.5;GROUP TYPE;GV|T|X;GROUP USES;T|F|T;ENDATA;"+
		"GROUPS;TEMPORARIES;R|R;I|K;L|L;INDIVIDUALS;T|T;"+assignments+";F|||"+expression+";G|||0.0;ENDATA", ";", "\n"))
}

func TestFortranExpressions(t *testing.T) {
	check := func(assignments, expression string, want float64) {
		m, err := decode(withExpression(assignments, expression), nil)
		if err != nil {
			t.Errorf("%s %s: %v", assignments, expression, err)
		} else if got := separable.New(m).NewEvaluator().Evaluate(m.Start, nil); !isNear(got, want, 1e-15) {
			t.Errorf("%s %s is %v, want %v", assignments, expression, got, want)
		}
	}
	for expression, want := range map[string]float64{
		"7 / 2 * X": 7.5, "X * 7 / 2": 8.75, "(-7) / 2": -3, "7. / 2": 3.5, "2 ** (-1)": 0, "2.0 ** -1": 0.5, "X ** (1/2)": 1,
		"-X ** 2": -6.25, "2 ** 3 ** 2": 512, "1 - X - 1": -2.5, "10 / X / 2": 2, "X * -2 + -1": -6, "(-X) ** 3": -15.625,
		"1.D1 + .5e-1 + 1 0": 20.05, "0.1": 0.1, "d sqrt( x * 10 )": 5,
		"INT(-X)": -2, "NINT(X)": 3, "NINT(-X)": -3, "NINT(0.49999999999999994)": 0, "AINT(X) / 4": 0.5, "INT(X) / 4": 0, "DBLE(7) / 2": 3.5,
		"MOD(-7, 4)": -3, "MOD(X, 1.0)": 0.5, "SIGN(3.0, -X)": -3, "SIGN(-3.0, X - X)": 3, "DIM(X, 1.0) + DIM(1.0, X)": 1.5,
		"MAX(1.0, X, 2.0)": 2.5, "MIN(7, 9) / 2": 3, "ABS(-7) / 2": 3, "ATAN2(X, -X)": 0.75 * math.Pi, "LOG10(4 * X)": 1,
	} {
		check("", expression, want)
	}
	check("A|K||X * 3", "K / 2", 3)
	check("A|R||7 / 2;A|R||R + 1", "R / 8", 0.5)
	check("A|R||UNKNOWN * 2;H|||R", "X", 2.5)
	for condition, want := range map[string]float64{
		"X .LT. 2.5": 0, "X .LE. 2.5": 1, "3.GT.X": 1, "X >= 3": 0, "X .EQ. 2.5D0": 1, "X /= 2.5": 0, ".NOT. X > 3": 1,
		".TRUE. .OR. X > 3 .AND. .FALSE.": 1, "X > 3 .EQV. .FALSE.": 1, "X > 3 .NEQV. X > 4": 0,
	} {
		check("A|L||"+condition+";I|L|R|1.0;E|L|R|0.0", "R", want)
		check("A|L||"+condition+";A|R||1.0;E|L|R|R - 1.0", "R", want)
	}
}

func TestTheErrorFunctionsAreAccurate(t *testing.T) {
	for expression, reference := range map[string]func(float64) float64{
		"ERF(X)": math.Erf, "ERFC(X)": math.Erfc, "ERFC_SCALED(X)": func(x float64) float64 { return math.Exp(x*x) * math.Erfc(x) },
	} {
		e := separable.New(mustDecode(t, withExpression("", expression), nil)).NewEvaluator()
		// The squares of these points are exact.
		points := []float64{0x1p-40, -0x1p-600}
		for x := -25.0; x <= 25; x += 1.0 / 32 {
			points = append(points, x)
		}
		for _, x := range points {
			if got, want := e.Evaluate([]float64{x}, nil), reference(x); !(math.Abs(got-want) <= 4e-15*math.Abs(want)) {
				t.Fatalf("%s at %v is %v, want %v", expression, x, got, want)
			}
		}
	}
}

func TestTheFileStatesItsClassAndParameters(t *testing.T) {
	file := parse(t, sample(t, "CHAIN"))
	if got := fmt.Sprint(file.Class, file.Warnings, len(file.Parameters)); got != "OUR2-AN-V-0[] 2" {
		t.Fatalf("got %s", got)
	}
	n, alpha := file.Parameters[0], file.Parameters[1]
	if n.Name != "N" || !n.IsInteger || n.Default != 30 || !slices.Equal(n.Suggested, []float64{4, 30, 1000}) || alpha.IsInteger || alpha.Default != 10 {
		t.Errorf("got %+v", file.Parameters)
	}
	for want, params := range map[string]map[string]float64{
		`the file has no parameter "M"; it has N, ALPHA`:  {"M": 1},
		"the parameter N must be a whole number, not 2.5": {"N": 2.5},
		`"N" and "n" are the same parameter`:              {"N": 3, "n": 3},
		"the parameter ALPHA must be a finite number":     {"ALPHA": math.Inf(1)},
	} {
		if _, err := file.Decode(params); err == nil || err.Error() != want {
			t.Errorf("%v: got %v, want %s", params, err, want)
		}
	}
}

func TestOnlyTheContentDecidesTheDigest(t *testing.T) {
	text := sample(t, "CHAIN")
	want := mustDecode(t, text, nil)
	for name, same := range map[string]string{
		"CRLF":              strings.ReplaceAll(text, "\n", "\r\n"),
		"byte-order mark":   "\ufeff" + text,
		"trailing blanks":   strings.ReplaceAll(text, "\n", " \t\n"),
		"another code page": strings.Replace(text, "A scalable", "\xc7\xe0\xe4\xe0\xf7\xe0 \x81", 1),
		"comment":           strings.Replace(text, "A scalable", "Un probl\xe8me", 1),
	} {
		if parse(t, same).Digest != parse(t, text).Digest || !reflect.DeepEqual(mustDecode(t, same, nil), want) {
			t.Errorf("%s: the problem differs", name)
		}
	}
	for _, change := range [][2]string{{"-0.5", "-0.6"}, {"V + V", "V * 2"}, {" DI I         -2\n", ""}} {
		if parse(t, strings.Replace(text, change[0], change[1], 1)).Digest == parse(t, text).Digest {
			t.Errorf("the digest ignores %q", change[0])
		}
	}
}

func TestNumbersOutsideTheirColumnsAreReadAsCUTEstDoesWithAWarning(t *testing.T) {
	text := columns("NAME\nVARIABLES\n|X1\n|X2\n|X3\nGROUPS\nN|F\nBOUNDS\nFR|B|'DEFAULT'\nSTART POINT\nIE|1||1") +
		" X  S         X(1)     -1.2\n" +
		"    S         X2        1.2345678901E5\n" +
		"    S         X3        1.23456789012\n" +
		" RE R\nENDATA\n"
	want := []string{
		"line 12: the number -1.2 is not inside columns 25 to 36, so the value is 1.2, as CUTEst reads it",
		"line 13: the number 1.2345678901E5 is not inside columns 25 to 36, so the value is 1.2345678901, as CUTEst reads it",
		"line 15: there is no number in columns 25 to 36, so the value is 0, as CUTEst reads it",
	}
	if got := parse(t, text).Warnings; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if got := mustDecode(t, text, nil).Start; !slices.Equal(got, []float64{1.2, 1.2345678901, 1.2345678901}) {
		t.Errorf("the start is %v", got)
	}
}

func TestFindKnowsTheNamesOfAllEditions(t *testing.T) {
	files := []string{"a/10FOLDTRLS.SIF", "a/BAmL1SPLS.SIF", "a/CHAIN.SIF", "a/chain.sif", "a/FIT.txt", "a/MINE.sif", "a/DIXMAANA1.SIF", "a/DIXMAANE.SIF"}
	for name, want := range map[string]string{
		"n10FOLDTRLS": files[0], "BA-L1SPLS": files[1], "CHAIN": files[2], "chain": files[3], "mine.SIF": files[5],
		"DIXMAANA.SIF": files[6], "DIXMAANE1": files[7],
		"CHAINS": `the folder of SIF files has no problem "CHAINS"; did you mean "CHAIN"?`, "FIT": `the folder of SIF files has no problem "FIT"`,
	} {
		got, err := sif.Find(name, files)
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

// FuzzDecode checks that any text gives a model that can be evaluated, or an error with a place.
func FuzzDecode(f *testing.F) {
	f.Add(sample(f, "CHAIN"))
	f.Add(sample(f, "FIT"))
	f.Add(withExpression("A|L||X .GT. 1 .AND. .NOT. X == 2;I|L|K|NINT(X)", "MOD(K, 2) ** -X"))
	f.Fuzz(checkAnyText)
}

func checkAnyText(t *testing.T, text string) {
	m, err := decode(text, nil)
	if err != nil {
		if fault, ok := errors.AsType[*sif.Error](err); !ok || fault.Cause == "" || fault.Line > len(text) {
			t.Fatalf("the error %#v has no cause or place", err)
		}
		return
	}
	if objective := separable.New(m); objective.Cost() < 1e6 {
		m.CheckDerivatives()
		e := objective.NewEvaluator()
		if with, without := e.Evaluate(m.Start, make([]float64, len(m.Start))), e.Evaluate(m.Start, nil); with != without && !math.IsNaN(with) {
			t.Fatalf("f is %v with the gradient, and %v without it", with, without)
		}
	}
}

// Changes to whole lines and fields reach deeper into the reader than changes to bytes.
func TestShuffledLinesAndFieldsCauseNoPanic(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	original := slices.DeleteFunc(strings.Split(sample(t, "CHAIN"), "\n"), func(line string) bool { return line == "" || line[0] == '*' })
	starts := []int{1, 4, 14, 24, 39, 49, 61}
	for range 1000 {
		lines := slices.Clone(original)
		for range 1 + random.IntN(3) {
			to, from := random.IntN(len(lines)), random.IntN(len(lines))
			switch k := random.IntN(len(starts) + 1); k {
			case len(starts):
				lines = slices.Delete(lines, to, to+1)
			case len(starts) - 1:
				lines = slices.Insert(lines, to, lines[from])
			default:
				old, other := fmt.Sprintf("%-61s", lines[to]), fmt.Sprintf("%-61s", lines[from])
				lines[to] = old[:starts[k]] + other[starts[k]:starts[k+1]] + old[starts[k+1]:]
			}
		}
		checkAnyText(t, strings.Join(lines, "\n"))
	}
}

// BenchmarkDecode should take the same time and memory for each variable at every size.
func BenchmarkDecode(b *testing.B) {
	file := parse(b, sample(b, "CHAIN"))
	for _, n := range []float64{1e4, 1e5, 1e6} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := file.Decode(map[string]float64{"N": n}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
