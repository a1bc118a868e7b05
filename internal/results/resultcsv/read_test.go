package resultcsv

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	_ "github.com/cgsweep/cgsweep/internal/testkit/seedtest"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

// dump writes a line for each task.
func dump(r *compare.Results) string {
	var text strings.Builder
	for i, instance := range r.Instances {
		for s, solver := range r.Solvers {
			fmt.Fprintf(&text, "%s|%s|%d|", solver.Label, instance.Problem, instance.Dimension)
			if run := r.Run(s, i); run != nil {
				fmt.Fprintln(&text, run.Status, run.Iterations, run.FEvals, run.CPUSeconds)
			} else {
				fmt.Fprintln(&text, "missing")
			}
		}
	}
	return text.String()
}

func readText(t *testing.T, text string, decimal textfile.Mark) (*compare.Results, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "r.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path, decimal)
}

const (
	clean = "solver,problem,dimension,status,iterations,f_evals,cpu_seconds\n" +
		"Ribière,wood,10000,converged,19,1234,0.25\nFR,wood,10000,failed,,,\n"
	cleanDump = "Ribière|wood|10000|converged 19 1234 0.25\nFR|wood|10000|failed NaN NaN NaN\n"
)

func TestFormsThatMeanTheSame(t *testing.T) {
	encode := func(e encoding.Encoding) string {
		text, _ := e.NewEncoder().String(clean)
		return text
	}
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	head, _, _ := strings.Cut(clean, "\n")
	for name, text := range map[string]string{
		"clean":                   clean,
		"byte-order mark":         "\ufeff" + clean,
		"CRLF":                    edit("\n", "\r\n"),
		"UTF-16":                  encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"Windows-1252":            encode(charmap.Windows1252),
		"letter case":             edit("solver", "SOLVER", "f_evals", "F Evals", "converged", "Converged", "FR,wood", "FR,WOOD"),
		"semicolons and commas":   edit(",", ";", ".", ",", "1234", "1.234"),
		"wide letters":            edit("FR,wood,10000", "ＦＲ,wood,１００００"),
		"loose accent":            edit("è", "e\u0300"),
		"tabs":                    edit(",", "\t"),
		"tabs and commas":         edit(",", "\t", ".", ","),
		"quoted decimal comma":    edit("0.25", `"0,25"`),
		"quoted thousands":        edit("1234", `"1,234"`, "10000", `"10,000"`),
		"spaces":                  edit(",", " , ", "1234", "1\u202f234"),
		"title rows":              "Table 1: NI, NF and CPU\n\"Problem, n\",,\n,,,\n\n" + clean,
		"Excel's sep line":        "sep=;\n" + edit(",", ";"),
		"empty rows":              edit("\n", "\n\n,,,,,,\n"),
		"totals and notes":        clean + "FR,Total,,,19,1234,0.25\n\"F: failed, too slow\"\n",
		"joined files":            edit("FR,", head+"\nFR,"),
		"dimension 1e4":           edit("10000", "1e4"),
		"dimension 10_000":        edit("10000", "10_000"),
		"counts as floats":        edit("19,", "19.0,", "1234", "1.234D+03", "0.25", "2.5E−1"),
		"F as status":             edit("failed", "F"),
		"F as cost":               edit("failed,,,", ",F,F,F"),
		"dashes":                  edit("failed,,,", "failed,-,NA,NaN"),
		"short failure":           edit("failed,,,", "failed"),
		"trailing delimiter":      edit("0.25", "0.25,", "failed,", "failed,,"),
		"index column":            edit("solver", ",solver", "Ribière", "0,Ribière", "FR", "1,FR"),
		"headings of papers":      "Method,Test function,Dim,NI,NF,CPU (s)\nRibière,wood,10000,19,1234,0.25\nFR,wood,10000,F,F,F",
		"success as one and zero": edit("status", "success", "converged", "1", "failed", "0"),
	} {
		if r, err := readText(t, text, textfile.UnknownMark); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := dump(r); got != cleanDump {
			t.Errorf("%s:\n%s", name, got)
		}
	}
}

func TestRefusalsNameTheLineAndTheFix(t *testing.T) {
	const head, semi = "solver,problem,dim,status,NI,CPU\n", "solver;problem;dim;status;NI;CPU\n"
	for text, want := range map[string]string{
		"":                                      "found no row of headings",
		"fr,p,10,converged,1,1\n":               "found no row of headings",
		"title\n" + head:                        "line 2: no results follow",
		"solver,problem,dimenson,NI\n":          `line 1: there is no dimension column; if "dimenson" is it, rename it`,
		"solver,problem,n,status\n":             "there is no cost column",
		"problem,n,NI,NF,NI,NF\n":               `columns 3 ("NI") and 5 ("NI") both give iterations`,
		"solver,problem,n,NI,exitflag\n":        `if "exitflag" is it, rename it`,
		semi + "fr;p;10;ok;1;1,234":             `line 2: CPU "1,234" may mean 1.234 or 1234; say which`,
		semi + "fr;p;1.000;ok;1;1":              `dim "1.000" may mean 1 or 1000`,
		head + "fr,p,1.000,ok,1,0.5":            `dim "1.000" may mean 1 or 1000`,
		semi + "a;p;1;ok;1;0,5\nb;p;1;ok;1;0.5": `line 3: CPU "0.5" has a decimal point, but "0,5" on line 2 has a decimal comma`,
		head + "fr,p,10,ok,1,0,25":              "line 2: the row has 7 cells under 6 headings",
		"solver,problem,n,CPU,x\na,p,1,0,5,":    "line 2: the row has 6 cells under 5 headings",
		head + "fr,p,10,ok,12":                  "line 2: the row has 5 cells under 6 headings",
		head + "fr;p;10;ok;1;1":                 "line 2: the row is all in one cell",
		head + "fr,p,10,ok,1.5,1":               `NI "1.5" must be a whole number`,
		head + "fr,p,10,ok,-1,1":                `NI "-1" must be a whole number and not negative; for a failure write F`,
		head + "fr,p,10,ok,1,-0.5":              `CPU "-0.5" must not be negative`,
		head + "fr,p,10,ok,0x10,1":              `NI "0x10" is not a number`,
		head + "fr,p,10,ok,12 34,1":             `NI "12 34" is not a number`,
		head + "fr,p,10,ok,12/30,1":             `NI "12/30" is not a number`,
		head + "fr,p,0,ok,1,1":                  `dim "0" must be at least 1`,
		head + "fr,p,NaN,ok,1,1":                `dim "NaN" must be a whole number`,
		head + "fr,p,10,0,1,1":                  `status "0" is a code`,
		head + "fr,p,10,convreged,1,1":          `did you mean "converged"?`,
		head + "fr,p,10,,1,1":                   "the status is empty",
		head + "fr,p,10,ok,F,1":                 `the status is "ok" but a cost is "F"`,
		head + "fr,p,10,,-,-":                   `"-" may mean that the run failed or that it was not made`,
		head + "fr,p,10,ok,1,1\n,p,20,ok,1,1":   "line 3: the solver is empty",
		head + "a,p,1,ok,1,1\n\nA,P,1,ok,2,2":   `line 4: "A" already has a result on "P" at n = 1`,
		"\n" + head + "\"fr,p,10,ok,1,1\n":      "line 3: a quotation mark",
	} {
		if _, err := readText(t, text, textfile.UnknownMark); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "r.csv: ") {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestStatedMarkSettlesAmbiguity(t *testing.T) {
	for mark, want := range map[textfile.Mark]string{textfile.Point: "fr|p|1|converged NaN NaN 1234\n", textfile.Comma: "fr|p|1000|converged NaN NaN 1.234\n"} {
		r, err := readText(t, "solver;problem;n;CPU\nfr;p;1.000;1,234", mark)
		if err != nil || dump(r) != want {
			t.Errorf("decimal %s: %v, want %s", mark, err, want)
		}
	}
}

func TestWhatIsPassedOverIsRemarkedOn(t *testing.T) {
	r, err := readText(t, "solver,problem,n,σ,NI,time (ms)\nfr,p,1,0.4,5,20\nfr,q,1,0.4,,\nfr,Total,,,5,20\nfr.,p,1,,1,\n", textfile.UnknownMark)
	if err != nil {
		t.Fatal(err)
	}
	want := []string{
		"r.csv has no status column, so every row without an F counts as solved.",
		`Columns of r.csv that were not read: "time (ms)".`,
		"Lines of r.csv that were passed over as notes or totals: 4.",
		`r.csv has both "fr" and "fr.", which are treated as two different solvers.`,
	}
	if !slices.Equal(r.Remarks, want) || r.Missing() != 2 || r.Solvers[0].Sigma != 0.4 {
		t.Errorf("remarks %q, %d missing, σ = %v", r.Remarks, r.Missing(), r.Solvers[0].Sigma)
	}
}

func TestLimits(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge.csv")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(path, MaxSize+1); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(path, textfile.UnknownMark); err == nil || !strings.Contains(err.Error(), "512 MiB") {
		t.Errorf("a file over the limit: %v", err)
	}

	if _, err := readText(t, strings.Replace(clean, "FR", strings.Repeat("x", 1001), 1), textfile.UnknownMark); err == nil || !strings.Contains(err.Error(), "line 3: the solver has 1001 bytes") {
		t.Errorf("a name over the limit: %v", err)
	}

	diagonal := "solver,problem,n,NI\n"
	for k := range 5000 {
		diagonal += fmt.Sprintf("s%d,p,%d,1\n", k, k+1)
	}
	if _, err := readText(t, diagonal, textfile.UnknownMark); err == nil || !strings.Contains(err.Error(), "at most 20000000 results") {
		t.Errorf("a grid over the limit: %v", err)
	}
}

func TestANumberIsReadRightOrRefused(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		whole, decimals := rapid.IntRange(0, 9_999_999).Draw(t, "whole"), rapid.StringMatching(`\d{0,4}`).Draw(t, "decimals")
		marks := rapid.SampledFrom([][2]string{{".", ""}, {",", ""}, {".", ","}, {",", "."}, {",", " "}, {".", "'"}}).Draw(t, "marks")
		text := strconv.Itoa(whole)
		for k := len(text) - 3; k > 0; k -= 3 {
			text = text[:k] + marks[1] + text[k:]
		}
		if decimals != "" {
			text += marks[0] + decimals
		}
		want, _ := strconv.ParseFloat(fmt.Sprint(whole, ".", decimals), 64)
		r, err := Parse("r.csv", "solver;problem;n;CPU\na;p;1;"+text, textfile.UnknownMark)
		if err != nil && !strings.Contains(err.Error(), "may mean") || err == nil && r.Run(0, 0).CPUSeconds != want {
			t.Fatalf("%s is not read as %v: %v", text, want, err)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add(clean)
	f.Add("Problem n FR HS\nNI/NF NI/NF\nDiagonal 1 10 1/2 F\n  20 3/4 5/6\n")
	f.Add("p & \\multicolumn{2}{c}{FR} \\\\\nname & NI & F\nq & 1 & 2")
	f.Add("|name|NI|\\|g\\||f|\n|p|10^3|2×10⁻⁷|-nan|\n")
	f.Add("NI/N A\nNI/ n>0 1  0 0/0 !C")
	f.Add("---\nsuccess: a\ncol_fval: 5\n---\np a 1\n")
	f.Add("Problem,x0,NI,,NF\n,,A,B,A,B\np,1,1,2,3,4\n,2,1,2,3,4")
	f.Add("x\nMethod;Function;Dim;NI;CPU;f;\n'=a;\"b\";1.000;F;0,5;NaN;\nTotal;;;1\n")
	f.Fuzz(func(t *testing.T, text string) {
		r, err := Parse("r.csv", text, textfile.UnknownMark)
		if err != nil {
			return
		}
		for s := range r.Solvers {
			for i, instance := range r.Instances {
				for _, m := range compare.Metrics() {
					if cost := r.Cost(s, i, m); cost <= 0 || instance.Dimension < 0 || r.Run(s, i).Solved() && math.IsInf(cost, 0) {
						t.Fatalf("%v costs %v", instance, cost)
					}
				}
			}
		}
	})
}

func TestOurOwnLaterColumnsAreReadBack(t *testing.T) {
	r, err := readText(t, "solver,problem,dimension,status,iterations,slope_steps,error,forced_restarts,threads,size,time,found,remark\n"+
		"a,p,,stop_rule,5,0,,2,4,1.5,NaN,0,new\na,q,3,converged,5,0,,,,,,,\n", textfile.UnknownMark)
	if err != nil {
		t.Fatal(err)
	}
	first, second := r.Run(0, 0), r.Run(0, 1)
	got := fmt.Sprint(r.Instances, first.Solved(), first.ForcedRestarts, first.Threads, first.CPUSeconds, first.Measures, second.Threads, second.Measures == nil, r.Remarks)
	if want := `[{p 0 0} {q 3 0}] true 2 4 NaN map[found:0 size:1.5 time:NaN] NaN true [Columns of r.csv that were not read: "remark".]`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	r, err = readText(t, "problem,NI,PSNR\nlena,5,31.2\n", textfile.UnknownMark)
	if err != nil || r.Run(0, 0).Measures["psnr"] != 31.2 {
		t.Errorf("a paper's PSNR is not read: %v", err)
	}
}
