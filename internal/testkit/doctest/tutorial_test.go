//go:build integration

package doctest

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/testkit"
)

func latex(t *testing.T, line string) {
	t.Helper()
	words := strings.Fields(line)
	if output, err := exec.CommandContext(t.Context(), words[0], words[1:]...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", line, err, output)
	}
}

func checkPaper(t *testing.T) {
	t.Helper()
	log := string(testkit.Must(os.ReadFile("paper.log"))(t))
	if !strings.Contains(log, "Output written on paper.pdf") || strings.Contains(log, "undefined") {
		t.Errorf("the paper is missing, or has undefined references:\n%s", log)
	}
}

// fewProblems stands in for the clone of CUTEst. It returns a folder with our own
// SIF files and, if MASTSIF is set, with some of the real ones.
func fewProblems(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	paths := testkit.Must(filepath.Glob(root + "/internal/source/sif/testdata/*.SIF"))(t)
	if cutest := os.Getenv("MASTSIF"); cutest != "" {
		paths = append(paths, testkit.Must(filepath.Glob(cutest+"/B*.SIF*"))(t)...)
	}
	for _, path := range paths {
		write(t, filepath.Join(folder, filepath.Base(path)), string(testkit.Must(os.ReadFile(path))(t)))
	}
	return folder
}

func TestIntegrationTutorialRunsAsPrinted(t *testing.T) {
	page := read(t, "docs/tutorial.md")
	t.Setenv("MASTSIF", fewProblems(t))
	t.Chdir(t.TempDir())
	oneLine := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	var output string
	for _, block := range regexp.MustCompile("(?s)(.*?)```(\\w+)\n(.*?)```").FindAllStringSubmatch(page, -1) {
		prose, language, text := block[1], block[2], block[3]
		switch language {
		case "text":
			if !strings.Contains(oneLine(output), oneLine(text)) {
				t.Errorf("the tutorial shows\n%s\nbut the command prints\n%s", text, output)
			}
		case "sh":
			for line := range strings.Lines(text) {
				switch program, arguments, _ := strings.Cut(line, " "); program {
				case "coordinator":
					output = coordinator(t, arguments)
				case "git", "export": // fewProblems has done their work.
				default:
					latex(t, line)
				}
			}
		default:
			write(t, captures(t, "Save this as `(.*?)`", prose)[0], text)
		}
	}
	checkPaper(t)
	tuned := string(testkit.Must(os.ReadFile("cgsweep-results/tuning/tuned.yaml"))(t))
	if chosen := captures(t, `(params: .*)`, tuned)[0]; !strings.Contains(blocks(t, page, "yaml")[2], chosen) {
		t.Errorf("the comparison does not use the tuned %s", chosen)
	}
}

func TestIntegrationReadmesLaTeXCompiles(t *testing.T) {
	page := read(t, "README.md")
	t.Chdir(t.TempDir())
	write(t, "mine.yaml", blocks(t, page, "yaml")[0])
	coordinator(t, "run mine.yaml")
	write(t, "paper.tex", blocks(t, page, "latex")[0])
	for _, line := range []string{"pdflatex paper", "bibtex paper", "pdflatex paper", "pdflatex paper"} {
		latex(t, line)
	}
	checkPaper(t)
}
