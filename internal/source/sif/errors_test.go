package sif_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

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
		{"W * V", "GAMMA(V)", "line 28: GAMMA is not a known function"},
		{"W * V", "SIN(V, W)", "line 28: the number of arguments of SIN must be 1, not 2"},
		{"W * V", "1 + (V .LT. W)", "line 28: a number is needed here, not a condition"},
		{"W * V", strings.Repeat("(", 101), "line 28: the expression is nested more than 100 deep"},
		{"W * V", strings.Repeat("V+", 20_001), "line 28: the expression has more than the limit of 20000 operations"},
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
		{free, free + ";FX|B|X2|4.0", sif.FixedVariables, "X2 is fixed at 4"},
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
