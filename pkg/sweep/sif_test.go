package sweep

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/task"
)

// sifTestFolder returns a folder with two unconstrained problems, one with bounds, and a broken file.
func sifTestFolder(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../internal/source/sif/testdata")); err != nil {
		t.Fatal(err)
	}
	chain, err := os.ReadFile(filepath.Join(dir, "CHAIN.SIF"))
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"BOXED.SIF":       strings.Replace(string(chain), " FR CHAIN", " LO CHAIN", 1),
		"BROKEN.SIF":      "NAME\nVARIABLE\n",
		"notes.txt":       "not a problem",
		"own/windows.sif": strings.ReplaceAll(string(chain), "\n", "\r\n"),
	} {
		writeTestFile(t, filepath.Join(dir, name), text)
	}
	return dir
}

func writeTestFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func loadSIFSweep(t *testing.T, dir, problems string) (*Sweep, error) {
	t.Helper()
	path := filepath.Join(dir, "own", "study.yaml")
	writeTestFile(t, path, "methods: hz\nproblems: "+problems)
	return LoadWith(path, dir)
}

func TestSIFProblemsGetLabelsAndDimensions(t *testing.T) {
	dir := sifTestFolder(t)
	for problems, want := range map[string]string{
		"cutest":                          "CHAIN[30] FIT[3]",
		"[cutest, tridia]\ndimensions: 8": "CHAIN[30] FIT[3] tridia[8]",
		"[{sif: chain, params: {n: [4, 8]}}, {sif: FIT.SIF}]":                      "CHAIN[4] CHAIN[8] FIT[3]",
		"[cutest, {sif: CHAIN, params: {N: [4, 30]}}]":                             "CHAIN[30] FIT[3] CHAIN[4]",
		"[{sif: CHAIN, params: {N: [4, 8], ALPHA: [1, 2]}}]":                       "CHAIN ALPHA=1[4] CHAIN ALPHA=2[4] CHAIN ALPHA=1[8] CHAIN ALPHA=2[8]",
		"[{sif: CHAIN}, {sif: CHAIN, params: {N: 4, ALPHA: 0.5}}]":                 "CHAIN ALPHA=10[30] CHAIN ALPHA=0.5[4]",
		"[{sif: FIT, params: {M: {from: 10, to: 20, step: 10}}}]":                  "FIT M=10[3] FIT M=20[3]",
		"[{sif: FIT}, {sif: FIT, start: 2}]":                                       "FIT[3] FIT start=2[3]",
		"[{sif: windows.sif}, {sif: ../CHAIN.SIF, params: {N: [4, 8]}, label: c}]": "windows[30] c[4] c[8]",
	} {
		s, err := loadSIFSweep(t, dir, problems)
		if err != nil {
			t.Errorf("%s: %v", problems, err)
			continue
		}
		var got []string
		for _, p := range s.Problems {
			got = append(got, fmt.Sprint(p.Label, p.Dimensions))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %s", problems, got, want)
		}
		// A coordinator reads the sweep again, from its files alone.
		again, err := ParseWith(s.File, []byte(s.Source), s.Files(), s.Content)
		if err != nil || !reflect.DeepEqual(again.Problems, s.Problems) {
			t.Errorf("%s: the supplied files give another sweep (%v)", problems, err)
		}
	}
}

func TestTheSetCUTEstSaysWhatItLeavesOut(t *testing.T) {
	s, err := loadSIFSweep(t, sifTestFolder(t), "cutest")
	if err != nil {
		t.Fatal(err)
	}
	if len(s.Warnings) != 2 || !strings.Contains(s.Warnings[0], `leaves out $MASTSIF/BROKEN.SIF: line 2: "VARIABLE" is not`) ||
		!strings.HasSuffix(s.Warnings[1], "the set cutest leaves out 1 problem with bounds: BOXED") ||
		len(s.Files()) != 3 || s.Files()[2].Name != leftOutFile {
		t.Errorf("got the warnings %q and the files %v", s.Warnings, s.Files())
	}
}

func TestOmissionsSurviveReadingTheSweepAgain(t *testing.T) {
	dir := sifTestFolder(t)
	chain, err := os.ReadFile(filepath.Join(dir, "CHAIN.SIF"))
	if err != nil {
		t.Fatal(err)
	}
	writeTestFile(t, filepath.Join(dir, "own", "BOXED.SIF"), string(chain))
	for problems, want := range map[string]string{
		"cutest":                     "map[bounds:[BOXED] unusable:[BROKEN]]",
		"[cutest, {sif: BOXED.SIF}]": "map[unusable:[BROKEN]]",
		"[cutest, {sif: CHAIN, params: {N: 4}}, {exclude: [CHAIN, chain]}]": "map[bounds:[BOXED] excluded:[CHAIN] unusable:[BROKEN]]",
		"[{sif: CHAIN}]": "map[]",
	} {
		s, err := loadSIFSweep(t, dir, problems)
		if err != nil {
			t.Fatal(err)
		}
		again, err := s.WithStandardSetups()
		if err != nil {
			t.Fatal(err)
		}
		if fmt.Sprint(s.Report.LeftOut) != want || fmt.Sprint(again.Report.LeftOut) != want {
			t.Errorf("%s leaves out %v and then %v, want %s", problems, s.Report.LeftOut, again.Report.LeftOut, want)
		}
	}
}

func TestMistakesWithSIFProblems(t *testing.T) {
	dir := sifTestFolder(t)
	for problems, want := range map[string]string{
		"[{sif: BOXED}]":                                 "study.yaml:2:18: $MASTSIF/BOXED.SIF: the problem has bounds (X1 is at least 0)",
		"[{sif: BROKEN}]":                                "$MASTSIF/BROKEN.SIF: line 2: ",
		"[{sif: CHAINS}]":                                `no problem "CHAINS"; did you mean "CHAIN"?`,
		"[{sif: other/CHAIN.SIF}]":                       "cannot read other/CHAIN.SIF",
		"[{sif: CHAIN, params: {M: 4}}]":                 `study.yaml:2:34: $MASTSIF/CHAIN.SIF: the file has no parameter "M"; it has N, ALPHA`,
		"[{sif: CHAIN, params: {N: [4, 4.5]}}]":          "study.yaml:2:41: $MASTSIF/CHAIN.SIF: the parameter N must be a whole number",
		"[{sif: CHAIN, params: {N: 4, n: 5}}]":           "the parameter N is given twice",
		"[{sif: CHAIN, params: {N: 1e9}}]":               "CHAIN.SIF with N=1e9: line ",
		"[{sif: CHAIN, dimensions: 100}]":                "a SIF file sets its own dimension",
		"[{sif: CHAIN, name: mine}]":                     "an entry with sif cannot have name",
		"[{problem: cutest, params: {N: 4}}]":            "params belongs to a SIF file",
		"[CHAIN]":                                        "for the SIF file, write {sif: CHAIN}",
		"[{sif: CHAIN, label: a}, {sif: FIT, label: a}]": `"a" is already used by a different entry`,
	} {
		if _, err := loadSIFSweep(t, dir, problems); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", problems, err, want)
		}
	}
	t.Setenv("MASTSIF", "")
	for _, folder := range []string{"", filepath.Join(dir, "absent"), t.TempDir()} {
		if _, err := LoadWith("cutest", folder); err == nil || !strings.Contains(err.Error(), "github.com/ralna/SIF") {
			t.Errorf("the folder %q: got %v", folder, err)
		}
	}
}

func TestASIFProblemIsKnownByItsLinesAndParameters(t *testing.T) {
	s, err := loadSIFSweep(t, sifTestFolder(t), "[{sif: CHAIN}, {sif: windows.sif, params: {N: 30}}, {sif: CHAIN, params: {ALPHA: 11}}]")
	if err != nil {
		t.Fatal(err)
	}
	var digests []task.Digest
	for _, p := range s.Problems {
		compiled, err := task.NewProblemWith(p.Spec, s.Content)
		if err != nil {
			t.Fatal(err)
		}
		digests = append(digests, compiled.Digest)
	}
	if digests[0] != digests[1] || digests[0] == digests[2] {
		t.Errorf("the digests are %x", digests)
	}
}

func TestTheStudyCUTEst(t *testing.T) {
	if os.Getenv("MASTSIF") == "" {
		t.Skip("set MASTSIF to the folder sif of GrattonToint/S2MPJ")
	}
	s, err := Load("cutest")
	if err != nil {
		t.Fatal(err)
	}
	largest := slices.MaxFunc(s.Problems, func(a, b Problem) int { return a.Dimensions[0] - b.Dimensions[0] })
	if s.Instances() != 240 || largest.Dimensions[0] != 2600 || s.Warnings != nil {
		t.Errorf("got %d instances with n up to %d, and the warnings %q", s.Instances(), largest.Dimensions[0], s.Warnings)
	}
}
