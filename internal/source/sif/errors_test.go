package sif_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/source/separable"
	"github.com/cgsweep/cgsweep/internal/source/sif"
)

// small is a correct file that each case changes in one place.
const small = `NAME
IE|1||1
IE|N||3|$-PARAMETER
VARIABLES
DO|I|1||N
X|X(I)
OD|I
GROUPS
N|G|X1|1.0
BOUNDS
FR|B|'DEFAULT'
ELEMENT TYPE
EV|SQ|V
EP|SQ|P
ELEMENT USES
T|E|SQ
V|E|V||X2
P|E|P|2.0
GROUP USES
E|G|E
ENDATA
ELEMENTS
TEMPORARIES
R|W
INDIVIDUALS
T|SQ
A|W||P * V
F|||W * V
G|V||2 * W
ENDATA`

func changed(t *testing.T, old, replacement string) *sif.Error {
	t.Helper()
	if !strings.Contains(small, old) {
		t.Fatalf("the file has no %q", old)
	}
	_, err := decode(columns(strings.Replace(small, old, strings.ReplaceAll(replacement, ";", "\n"), 1)), nil)
	fault, ok := errors.AsType[*sif.Error](err)
	if !ok {
		t.Fatalf("%s: got the error %v", replacement, err)
	}
	return fault
}

func TestABrokenFileGetsItsLineAndCause(t *testing.T) {
	mustDecode(t, columns(small), nil)
	_, functions, _ := strings.Cut(small, "ELEMENTS")
	for _, c := range []struct{ old, replacement, want string }{
		{small, "", "the file has no line NAME"},
		{"NAME", "<html>", "line 1: a SIF file must start with a line NAME"},
		{small, "NAME;VARIABLES", "line 2: the file ends before its ENDATA line"},
		{"BOUNDS", "BOUND", `line 10: "BOUND" is not the name of a section`},
		{"BOUNDS", "FREE FORMAT", "line 10: the free format is not supported"},
		{"X|X(I)", "X|X\t(I)", "line 6: the line has a tab"},
		{"X1|1.0", "X1|−1.0", "line 9: the line has the character '−'"},
		{"X|X(I)", "X X|(I)", "line 6: column 4 must be empty"},
		{"X1|1.0", "X1|1,5", `line 9: columns 25 to 36 must hold a number, but they hold "1,5"`},
		{"X1|1.0", "X1|1E999", "line 9: columns 25 to 36 must hold a number"},
		{"X1|1.0", "X4|1.0", `line 9: the variable "X4" is not defined`},
		{"X1|1.0", "'SCALE'|0.0", `line 9: the group "G" is divided by its scale, which is 0`},
		{"N|G|X1", "Q|G|X1", `line 9: the code "Q" in columns 2 and 3 has no meaning in the section GROUPS`},
		{"N|G|X1|1.0", "ZN|G|X1||C", `line 9: the real parameter "C" is not defined`},
		{"N|G|X1|1.0", "N|F;DN|G|F|1.0", "line 10: a group that combines two others is not supported"},
		{"IE|1||1", "IE|1||1.5", "line 2: an integer parameter needs a whole number"},
		{"IE|1||1", "IE|0||0;ID|1|0|1", `line 3: the parameter "1" is computed by a division by zero`},
		{"IE|1||1", "RF|R|SQRT|-1.0", `line 2: the parameter "R" is not a finite number`},
		{"IE|1||1", "RF|R|ROOT|1.0", `line 2: "ROOT" is not a function for parameters`},
		{"IE|1||1", "IE|1||999999999;I*|1|1||1", `line 3: the parameter "1" is larger than the limit`},
		{"IE|1||1", "", `line 5: the integer parameter "1" has no value`},
		{"X|X(I)", "X|X(I", `line 6: the name "X(I" has no closing bracket`},
		{"OD|I", "", "line 5: this loop has no OD or ND line before GROUPS in line 8"},
		{"OD|I", "OD|I;OD|I", "line 8: this OD line has no loop to end"},
		{"DO|I|1||N", "IE|0||0;DO|I|1||N;DI|I|0", `line 7: the step of the loop over "I" is 0`},
		{"DO|I|1||N", strings.Repeat("DO|I|1||N;", 11), "line 15: loops may be nested at most 10 deep"},
		{"T|E|SQ", "T|E|CUBE", `line 16: the element type "CUBE" is not defined`},
		{"T|E|SQ", "", `line 17: the element "E" has no type`},
		{"V|E|V||X2", "V|E|U||X2", `line 17: the type "SQ" has no variable U`},
		{"V|E|V||X2", "", `line 16: the element "E" has no value for its variable V`},
		{"P|E|P|2.0", "", `line 16: the element "E" has no value for its parameter P`},
		{"EP|SQ|P", "EP|SQ|V", `line 14: the type "SQ" already has the name V`},
		{"EP|SQ|P", "EP|SQ|P;IV|SQ|U", `line 27: the internal variable U of the type "SQ" has no line with the code R`},
		{"E|G|E", "E|G|F", `line 20: the element "F" is not defined`},
		{"ELEMENTS" + functions, "", `line 13: the element type "SQ" has no function`},
		{"2 * W\nENDATA", "2 * W", "line 22: the part ELEMENTS has no ENDATA line"},
		{"R|W", "", "line 27: W is not declared in the section TEMPORARIES"},
		{"A|W||P * V", "", "line 28: W has no value here"},
		{"F|||W * V", "", `line 26: the element type "SQ" has no line with the code F`},
		{"G|V||2 * W", "", `line 26: the element type "SQ" has no line with the code G`},
		{"F|||W * V", "F||-|W * V", "line 28: an expression must start in column 25"},
		{"W * V", "W *;F+|||( V;F+|||+ 1", "line 30: the expression ends where a closing bracket is needed"},
		{"W * V", "W;F+|||V ^ 2", `line 29: an operator is needed before "^2"`},
		{"W * V", "W;G+|||* V", "line 29: this continuation line does not follow a line with the code G"},
		{"W * V", "W * (" + strings.Repeat(" ", 40) + "V)", "line 28: an expression ends in column 65, and this one is not complete"},
		{"W * V", "GAMMA(V)", "line 28: GAMMA is not a known function"},
		{"W * V", "SIN(V, W)", "line 28: the number of arguments of SIN must be 1, not 2"},
		{"W * V", "1 + (V .LT. W)", "line 28: a number is needed here, not a condition"},
		{"W * V", strings.Repeat("(((((;F+|||", 21) + "V", "line 48: the expression is nested more than 100 deep"},
		{"W * V", strings.Repeat("V+V+V+V+V+V+V+V+V+V+;F+|||", 2001) + "V", "line 2028: the expression has more than the limit of 20000 operations"},
	} {
		if fault := changed(t, c.old, c.replacement); !strings.HasPrefix(fault.Error(), c.want) || fault.Excluded != "" {
			t.Errorf("%.40s: got %q, want %q", c.replacement, fault, c.want)
		}
	}
}

func TestAVariableThatAnElementIntroducesStartsAtZero(t *testing.T) {
	text := strings.NewReplacer("V||X2", "V||NEW", "ELEMENT TYPE", "START POINT\n|S|'DEFAULT'|2.0\nELEMENT TYPE").Replace(small)
	if got := mustDecode(t, columns(text), nil).Start; !slices.Equal(got, []float64{2, 2, 2, 0}) {
		t.Errorf("the start is %v", got)
	}
}

func TestOtherKindsOfProblemAreRefusedWithTheirCause(t *testing.T) {
	const free = "FR|B|'DEFAULT'"
	for _, c := range []struct {
		old, replacement string
		reason           sif.Exclusion
		detail           string
	}{
		{"N|G|X1|1.0", "N|G|X1|1.0;XL|C(N)|X1|1.0", sif.Constraints, "line 10: the problem has constraints"},
		{"N|G|X1|1.0", "N|G|X9|1.0;E|C", sif.Constraints, "C is one"},
		{"BOUNDS\n" + free, "", sif.Bounds, "without a line FR"},
		{free, "FR|B|X1;FR|B|X2", sif.Bounds, "X3 is at least 0"},
		{free, "FR|B|X1;FR|B|X2;FR|OTHER|X3", sif.Bounds, "X3 is at least 0"},
		{free, "FR|B|X1;FR|B|X2;MI|B|X3", sif.Bounds, "X3 is at most 0"},
		{free, free + ";XU|B|X(N)|1.0D+19", sif.Bounds, "X3 is at most 1e+19"},
		{free, "FX|B|'DEFAULT'|4.0", sif.FixedVariables, "no variable is free"},
		{free, free + ";FX|B|X1|4.0;LO|B|X2|1.0", sif.Bounds, "X2 is at least 1"},
		{"OD|I", "OD|I;|X2|'INTEGER'", sif.IntegerVariables, "X2"},
		{"R|W", "R|W;F|MINE", sif.FortranRoutines, "line 25: the problem has its own Fortran routines (MINE is one)"},
		{"2 * W\nENDATA", "2 * W;ENDATA;|  REAL FUNCTION SIN(X)", sif.FortranRoutines, "REAL FUNCTION SIN(X)"},
	} {
		if fault := changed(t, c.old, c.replacement); fault.Excluded != c.reason || !strings.Contains(fault.Error(), c.detail) {
			t.Errorf("%s: got %q (%s)", c.replacement, fault, fault.Excluded)
		}
	}
}

// Each of these would run for hours if its size were not found first.
func TestTooLargeAProblemIsRefusedBeforeItIsBuilt(t *testing.T) {
	const entries, lines = "more than the limit of 30,000,000 entries", "more than the limit of 100,000,000 lines"
	for loops, want := range map[string]string{
		"IE|M||999999999999;DO|J|1||M;X|Y(J);ND|":                        entries,
		"IE|M||1000000;DO|J|1||M;DO|K|1||J;X|Y(J,K);ND|":                 entries,
		"AE|S(1)||1.0D+6;IR|M|S1;DO|J|1||M;DO|K|1||M;AE|A(J,K)||1.0;ND|": entries,
		"IE|M||10000;DO|J|1||M;DO|K|1||M;DO|L|1||M;RF|R|EXP|1.0;ND|":     lines,
		"IE|M||100000;DO|J|1||M;DO|K|1||M;AE|A(J,K)||1.0;ND|;IR|M|A1,1":  entries,
		"IE|M||999999999999;DO|J|1||M;ND|":                               lines,
	} {
		if fault := changed(t, "OD|I", "OD|I;"+loops); !strings.HasSuffix(fault.Cause, want) || fault.Line < 8 {
			t.Errorf("%s: got %q", loops, fault)
		}
	}
}

func TestDoubtfulLinesAreReadAsCUTEstDoesWithAWarning(t *testing.T) {
	// At the start (1, 2, 3), small is x₁ + 2x₂² = 9.
	started := strings.Replace(small, "ELEMENT TYPE", "START POINT\n|S|X1|1.0|X2|2.0\n|S|X3|3.0\nELEMENT TYPE", 1)
	for _, c := range []struct {
		old, replacement string
		f                float64
		warning          string
	}{
		{"VARIABLES", "%  a remark;VARIABLES", 9, "line 4: this line starts with %"},
		{"W * V", "W * V" + strings.Repeat(" ", 36) + "+ 100.0", 9, `line 31: an expression ends in column 65, so "+ 100.0" is left out`},
		{"W * V", "W * V" + strings.Repeat(" ", 33) + "+ 1", 10, ""},
		{"ELEMENT TYPE", "QMATRIX;|X1|X1|2.0|X2|1.0;ELEMENT TYPE", 9 + 1 + 2, "line 15: QMATRIX is read like HESSIAN"},
		{"VARIABLES", "IA|N|1|3;VARIABLES", 9, "line 4: this line sets N again before it is used"},
		{"GROUPS", "IE|N||7|$-PARAMETER;GROUPS", 9, "line 8: N has been used with another value"},
	} {
		text := columns(strings.Replace(started, c.old, strings.ReplaceAll(c.replacement, ";", "\n"), 1))
		m, warnings := mustDecode(t, text, nil), strings.Join(parse(t, text).Warnings, "\n")
		if f := separable.New(m).NewEvaluator().Evaluate(m.Start, nil); f != c.f || !strings.HasPrefix(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: f is %v, with the warnings %q", c.replacement, f, warnings)
		}
	}
}

func TestAGivenParameterReplacesEachLineThatCouldUndoIt(t *testing.T) {
	for _, lines := range []string{
		"IE|M||2|$-PARAMETER;IE|N||6|$-PARAMETER;IE|M||5|$-PARAMETER",
		"IE|M||2;IE|N||6",
		"IA|M|N|1;IE|N||3|$-PARAMETER",
	} {
		text := columns(strings.Replace(small, "VARIABLES", strings.ReplaceAll(lines, ";", "\n")+"\nVARIABLES", 1))
		if n := len(mustDecode(t, text, map[string]float64{"N": 100}).Start); n != 100 {
			t.Errorf("%s: n is %d", lines, n)
		}
	}
}

func TestFixedVariablesAreConstants(t *testing.T) {
	// The small size is unrolled, and the large one runs in batches.
	for _, n := range []float64{3, 600} {
		text := strings.NewReplacer("FR|B|'DEFAULT'", "FR|B|'DEFAULT'\nFX|B|X1|5.0\nSTART POINT\n|S|'DEFAULT'|1.5",
			"N|G|X1|1.0", "N|G|X1|1.0|X3|7.0", "ELEMENT TYPE", "HESSIAN\n|X1|X2|3.0\nELEMENT TYPE").Replace(small)
		m := mustDecode(t, columns(text), map[string]float64{"N": n})
		if len(m.Start) != int(n)-1 || m.Start[0] != 1.5 {
			t.Fatalf("the start is %v", m.Start)
		}
		checkObjective(t, m, func(x []float64) float64 { return 5 + 7*x[1] + 2*x[0]*x[0] + 3*5*x[0] })
	}
}

func TestAWrongDerivativeIsNamed(t *testing.T) {
	withGroup := strings.Replace(small, "GROUP USES", "GROUP TYPE\nGV|L2|T\nGROUP USES\nT|G|L2", 1) + "\nGROUPS\nINDIVIDUALS\nT|L2\nF|||T * T\nG|||T + T\nENDATA"
	for _, c := range []struct{ old, replacement, want string }{
		{"2 * W", "2 * W", ""},
		{"2 * W", "2 * W + 0.01", "line 29: in the element type SQ, G is not the derivative of F by V"},
		{"T + T", "T", "line 36: in the group type L2, G is not the derivative of F by T"},
	} {
		got := mustDecode(t, columns(strings.Replace(withGroup, c.old, c.replacement, 1)), nil).CheckDerivatives()
		if c.want == "" && got != nil || c.want != "" && (len(got) != 1 || !strings.HasPrefix(got[0], c.want)) {
			t.Errorf("%s: got %q", c.replacement, got)
		}
	}
}
