package coordinatorcli_test

import (
	"os"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/command/coordinatorcli"
	"github.com/cgsweep/cgsweep/internal/command/startup"
)

// coordinator runs a command that must succeed, and returns what it prints.
func coordinator(t *testing.T, arguments string) string {
	t.Helper()
	root, output := coordinatorcli.NewCommand(), new(strings.Builder)
	root.SetArgs(strings.Fields(strings.ReplaceAll(arguments, "'", "")))
	root.SetOut(output)
	root.SetErr(t.Output())
	if code := startup.Execute(t.Context(), root); code != 0 {
		t.Fatalf("coordinator %s exits with %d:\n%s", arguments, code, output)
	}
	return output.String()
}

func TestReportsPageRunsAsPrinted(t *testing.T) {
	page, err := os.ReadFile("../../../docs/reference/reports.md")
	if err != nil {
		t.Fatal(err)
	}
	block := func(language string) string {
		_, rest, found := strings.Cut(string(page), "```"+language+"\n")
		if !found {
			t.Fatalf("the page has no %s block", language)
		}
		text, _, _ := strings.Cut(rest, "```")
		return text
	}
	t.Chdir(t.TempDir())
	if err := os.WriteFile("theirs.csv", []byte(block("csv")), 0o600); err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(block("sh")) {
		if output := coordinator(t, strings.TrimPrefix(line, "coordinator ")); strings.Contains(output, "match no problem") {
			t.Fatalf("%sprints:\n%s", line, output)
		}
	}
	if err := os.WriteFile("options.yaml", []byte(block("yaml")), 0o600); err != nil {
		t.Fatal(err)
	}
	for arguments, want := range map[string]string{
		"run options.yaml": "Against dk, in cost f_evals + 3*g_evals",
		"run options.yaml --baseline prp+ --metric NI": "Against prp+, in iterations",
	} {
		if output := coordinator(t, arguments); !strings.Contains(output, want) {
			t.Errorf("%s prints no %q:\n%s", arguments, want, output)
		}
	}
	results, _ := os.ReadFile("paper/numerics/results.csv")
	columns, _, _ := strings.Cut(string(results), "\n")
	if !strings.Contains(strings.Join(strings.Fields(string(page)), ""), "`"+columns+"`") {
		t.Errorf("the page does not list the columns %s", columns)
	}
}
