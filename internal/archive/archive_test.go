package archive_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/archive"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

const source = "methods: [hz, dy]\nproblems: [raydan-1]\ndimensions: 4\n"

// stored returns a sweep in which hz takes 7 iterations, and dy has the given outcome.
func stored(t *testing.T, dy messages.Outcome) comparetest.Sweep {
	s := comparetest.Begin(t, source)
	s.Record(0, comparetest.Converged(7), "cpu")
	s.Record(1, dy, "cpu")
	return s
}

func outcome(change func(*messages.Outcome)) messages.Outcome {
	o := comparetest.Converged(10)
	o.F = 1
	if change != nil {
		change(&o)
	}
	return o
}

func export(t *testing.T, s comparetest.Sweep) *zip.Reader {
	var file bytes.Buffer
	testkit.Check(t, archive.Write(t.Context(), &file, s.Store, []string{"study"}))
	return testkit.Must(zip.NewReader(bytes.NewReader(file.Bytes()), int64(file.Len())))(t)
}

// repack saves a copy in which a text is replaced in one file, and which has further empty entries.
func repack(t *testing.T, from *zip.Reader, file, old, replacement string, further ...zip.FileHeader) string {
	return packedAgain(t, from, func(name, text string) (string, string) {
		if filepath.Base(name) != file {
			return name, text
		}
		if !strings.Contains(text, old) {
			t.Fatalf("%s has no %q:\n%s", file, old, text)
		}
		return name, strings.Replace(text, old, replacement, 1)
	}, further...)
}

// verify returns the verdict or the error as text.
func verify(path string, computed *compare.Results) string {
	opened, err := archive.Open(path)
	if err != nil {
		return err.Error()
	}
	defer opened.Close()
	v, err := opened.Verify(opened.Sweeps[0], 0, func(*store.Plan) (*compare.Results, error) { return computed, nil })
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%d/%d/%d %q", v.Same, v.Different, v.Unchecked, v.Findings)
}

func expect(t *testing.T, got, want string) {
	t.Helper()
	if !strings.Contains(got, want) {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestTheStandardReaderFindsTheFiles(t *testing.T) {
	exported := export(t, stored(t, outcome(nil)))
	for name, want := range map[string]string{
		"README.txt":               "coordinator verify",
		"manifest.json":            fmt.Sprintf(`"numerics": %d`, solver.NumericsVersion),
		"sweeps/study/sweep.yaml":  source,
		"sweeps/study/plan.json":   `"label": "raydan-1"`,
		"sweeps/study/results.csv": ",converged,10,20,11,",
	} {
		expect(t, string(testkit.Must(fs.ReadFile(exported, name))(t)), want)
	}
	for _, entry := range exported.File {
		if entry.Modified.Year() != 2000 {
			t.Errorf("%s has the date %v", entry.Name, entry.Modified)
		}
	}
}

func TestAnUnfinishedSweepIsNotExported(t *testing.T) {
	err := archive.Write(t.Context(), new(bytes.Buffer), comparetest.Begin(t, source).Store, []string{"study"})
	if !badinput.Is(err) || !strings.Contains(err.Error(), "2 of the 2 tasks") {
		t.Error(err)
	}
}

func TestEachNewOutcomeIsJudged(t *testing.T) {
	path := repack(t, export(t, stored(t, outcome(nil))), "", "", "")
	for want, change := range map[string]func(*messages.Outcome){
		`2/0/0 []`: func(o *messages.Outcome) { o.CPUSeconds, o.Threads = 5, 2 },
		`1/1/0 ["differs: dy on raydan-1, n = 4, start 0: f is 1 in the archive and 1.0000000000000002 here"]`: func(o *messages.Outcome) { o.F += 0x1p-52 },
		`f is 1 in the archive and NaN here`:    func(o *messages.Outcome) { *(*float64)(&o.F) = math.NaN() },
		`restarts is 0 in the archive and 1`:    func(o *messages.Outcome) { o.Restarts++ },
		`1/0/1 ["not checked: dy on raydan-1, `: func(o *messages.Outcome) { o.Status = solver.Timeout },
	} {
		expect(t, verify(path, stored(t, outcome(change)).Load()), want)
	}
}

func TestAnEditedArchiveIsNoticed(t *testing.T) {
	s := stored(t, outcome(nil))
	exported, computed := export(t, s), s.Load()
	numerics := fmt.Sprintf(`"numerics": %d`, solver.NumericsVersion)
	for _, c := range []struct{ file, old, replacement, want string }{
		{"results.csv", "converged,10,", "converged,9,", `1/1/0 ["differs: dy on raydan-1, n = 4, start 0: iterations is 9 in the archive and 10 here"]`},
		{"results.csv", "converged,10,", "converged,,", "iterations is empty in the archive"},
		{"results.csv", "converged,10,", "timeout,10,", "a time limit ended the archived run"},
		{"results.csv", "\ndy,", "\nfr,", `1/2/0 ["differs: results.csv has no row for 1 of the tasks" "differs: no task belongs to 1 of`},
		{"sweep.yaml", "dy", "fr", "sweep.yaml describes other tasks"},
		{"manifest.json", numerics, `"numerics": 1`, `0/0/2 ["not checked: all results, because they have numerics version 1`},
		{"manifest.json", `"format": 1`, `"format": 2`, "use a newer one"},
		{"manifest.json", `"sweeps"`, `"other"`, "lists no sweep"},
		{"manifest.json", numerics, numerics + `, "files": [{"name": "a.csv", "hash": "00"}]`, `"a.csv" does not match its hash`},
		{"plan.json", `"starts": 1`, `"starts": -1`, "needs at least one start"},
		{"plan.json", `"starts": 1`, `"starts": 6000000`, "this one has 12000000"},
	} {
		expect(t, verify(repack(t, exported, c.file, c.old, c.replacement, zip.FileHeader{Name: "files/00"}), computed), c.want)
	}
}

func TestBadPathsAndSizesAreRefused(t *testing.T) {
	exported := export(t, stored(t, outcome(nil)))
	refuses := func(want string, further ...zip.FileHeader) {
		t.Helper()
		_, err := archive.Open(repack(t, exported, "", "", "", further...))
		expect(t, fmt.Sprint(err), want)
	}
	for _, name := range []string{"../x", "files/../../x", "/x", `..\x`, "C:/x"} {
		refuses("does not stay inside", zip.FileHeader{Name: name})
	}
	link := zip.FileHeader{Name: "link"}
	link.SetMode(fs.ModeSymlink)
	refuses("is a link", link)
	refuses("occurs twice", zip.FileHeader{Name: "sweeps/study/results.csv"})
	refuses("512 MiB", zip.FileHeader{Name: "large", UncompressedSize64: 512<<20 + 1})
	var many []zip.FileHeader
	for k := range 8 {
		many = append(many, zip.FileHeader{Name: fmt.Sprint(k), UncompressedSize64: 512 << 20})
	}
	refuses("4 GiB", many...)
}

// packedAgain saves a copy as another tool would, with each name and content changed.
func packedAgain(t *testing.T, from *zip.Reader, change func(name, text string) (string, string), further ...zip.FileHeader) string {
	var packed bytes.Buffer
	to := zip.NewWriter(&packed)
	for _, entry := range from.File {
		name, text := change(entry.Name, string(testkit.Must(fs.ReadFile(from, entry.Name))(t)))
		testkit.Must(testkit.Must(to.Create(name))(t).Write([]byte(text)))(t)
	}
	for _, header := range further {
		testkit.Must(to.CreateRaw(&header))(t)
	}
	testkit.Check(t, to.Close())
	path := filepath.Join(t.TempDir(), "a.zip")
	testkit.Check(t, os.WriteFile(path, packed.Bytes(), 0o600))
	return path
}

func TestAnArchiveThatWasPackedAgainIsRead(t *testing.T) {
	s := stored(t, outcome(nil))
	exported, computed := export(t, s), s.Load()
	under := func(folder string) func(name, text string) (string, string) {
		return func(name, text string) (string, string) { return folder + name, text }
	}
	onWindows := func(name, text string) (string, string) {
		return `top\` + strings.ReplaceAll(name, "/", `\`), "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n")
	}
	for _, path := range []string{
		packedAgain(t, exported, under("top/"), zip.FileHeader{Name: "top/"}, zip.FileHeader{Name: "top/.DS_Store"}, zip.FileHeader{Name: "__MACOSX/top/._manifest.json"}),
		packedAgain(t, exported, under("Gr\x94\xe1e/")),
		packedAgain(t, exported, under("./"), zip.FileHeader{Name: "./"}),
		packedAgain(t, exported, onWindows, zip.FileHeader{Name: `top\sweeps\`}),
	} {
		expect(t, verify(path, computed), "2/0/0 []")
	}
	expect(t, verify(packedAgain(t, exported, under("a/"), zip.FileHeader{Name: "b/manifest.json"}), computed), `"a/" and "b/" each have a manifest.json`)
	expect(t, verify(packedAgain(t, exported, func(name, text string) (string, string) { return name + ".txt", text }), computed), "no archive of `coordinator export`")
	for _, unusual := range []zip.FileHeader{{Name: "manifest.json", Flags: 1}, {Name: "manifest.json", Method: 12}} {
		expect(t, verify(packedAgain(t, exported, under("a/"), unusual), computed), "a password or an unusual compression")
	}
	expect(t, verify(t.TempDir(), computed), "this is a folder")
	expect(t, verify("archive.go", computed), "it is of another kind")
}

func TestAFileWithOtherLineEndsIsKnownByItsHash(t *testing.T) {
	s := stored(t, outcome(nil))
	exported, file := export(t, s), problem.NewFile("a.csv", []byte("1\n2\n"))
	for content, want := range map[string]string{"\ufeff1\r\n2\r\n": "2/0/0 []", "1\r\n3\r\n": "was changed after the export"} {
		expect(t, verify(packedAgain(t, exported, func(name, text string) (string, string) {
			if name == "README.txt" {
				return "files/" + file.Hash, content
			}
			if name == "manifest.json" {
				text = strings.Replace(text, `"numerics"`, fmt.Sprintf(`"files": [{"name": "a.csv", "hash": %q, "size": 4}], "numerics"`, file.Hash), 1)
			}
			return name, text
		}), s.Load()), want)
	}
}

func TestAChangedClaimIsNoticed(t *testing.T) {
	s := comparetest.Begin(t, "{methods: hz, claims: {small: beta < 1}, problems: raydan-1, dimensions: 4}")
	s.Record(0, outcome(func(o *messages.Outcome) {
		o.Claims = messages.NewClaims(solver.ClaimResult{Checked: 9, Violations: 77, First: 3})
	}), "cpu")
	expect(t, verify(repack(t, export(t, s), "results.csv", ",77,3", ",0,3"), s.Load()), "small_violations is 0 in the archive and 77 here")
	expect(t, verify(repack(t, export(t, s), "results.csv", ",threads,", ",Threads,"), s.Load()), "caution: Columns of results.csv that were not read")
}
