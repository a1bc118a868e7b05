package doctest

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/command/coordinatorcli"
	"github.com/cgsweep/cgsweep/internal/command/startup"
)

const root = "../../.."

func read(t *testing.T, page string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, page))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// captures returns the first group of every match, of which there must be one.
func captures(t *testing.T, pattern, text string) (found []string) {
	t.Helper()
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	if found == nil {
		t.Fatalf("nothing matches %s", pattern)
	}
	return found
}

func blocks(t *testing.T, page, language string) []string {
	t.Helper()
	return captures(t, "(?s)```"+language+"\n(.*?)```", page)
}

func coordinator(t *testing.T, arguments string) string {
	t.Helper()
	command, output := coordinatorcli.NewCommand(), new(strings.Builder)
	command.SetArgs(strings.Fields(arguments))
	command.SetOut(output)
	command.SetErr(t.Output())
	if code := startup.Execute(t.Context(), command); code != 0 {
		t.Fatalf("coordinator %s exits with %d", arguments, code)
	}
	return output.String()
}

// runCommands runs the page's coordinator commands, and returns what they print.
func runCommands(t *testing.T, page string) (output string) {
	t.Helper()
	for _, arguments := range captures(t, `(?m)^(?:go run \./cmd/)?coordinator ([^#\n]*)`, strings.Join(blocks(t, page, "sh"), "")) {
		output += coordinator(t, arguments)
	}
	return output
}

func TestReadmeRunsAsPrinted(t *testing.T) {
	page := read(t, "README.md")
	t.Chdir(t.TempDir())
	t.Setenv("COLUMNS", "")
	write(t, "mine.yaml", blocks(t, page, "yaml")[0])
	output := runCommands(t, page)
	for _, shown := range blocks(t, page, "text") {
		if !strings.Contains(output, shown) {
			t.Errorf("the README shows\n%s\nbut the commands print\n%s", shown, output)
		}
	}
	for _, path := range captures(t, `\{(cgsweep-results/.*)\}`, page) {
		if files, _ := filepath.Glob(path + ".*"); files == nil {
			t.Errorf("no file %s was written", path)
		}
	}
}

func TestNotationPageRunsAsPrinted(t *testing.T) {
	page := read(t, "docs/reference/notation.md")
	t.Chdir(t.TempDir())
	write(t, "both.yaml", blocks(t, page, "yaml")[0])
	if output := coordinator(t, "solve both.yaml --method damped-hs --problem smoothed --dimension 100"); !strings.Contains(output, "converged") {
		t.Error(output)
	}
}

func TestSolverPageRunsAsPrinted(t *testing.T) {
	page, program := read(t, "docs/guides/go-library.md"), filepath.Join(t.TempDir(), "main.go")
	write(t, program, blocks(t, page, "go")[0])
	output, err := exec.CommandContext(t.Context(), "go", "run", program).CombinedOutput()
	if want := blocks(t, page, "text")[0]; err != nil || string(output) != want {
		t.Errorf("the program prints %q (%v), want %q", output, err, want)
	}

	t.Chdir(t.TempDir())
	if output := runCommands(t, page); strings.Count(output, "converged") != strings.Count(output, "status") {
		t.Error(output)
	}
}

func anchors(t *testing.T, page string) (all []string) {
	for _, heading := range captures(t, `(?m)^#+ (.*)`, page) {
		words := regexp.MustCompile(`[^\pL\pN -]`).ReplaceAllString(strings.ToLower(heading), "")
		all = append(all, strings.ReplaceAll(words, " ", "-"))
	}
	return all
}

func TestLinksLeadSomewhere(t *testing.T) {
	readme := read(t, "README.md")
	pages, _ := filepath.Glob(root + "/docs/*.md")
	inFolders, _ := filepath.Glob(root + "/docs/*/*.md")
	for _, path := range slices.Concat(pages, inFolders, []string{root + "/README.md"}) {
		name := strings.TrimPrefix(filepath.ToSlash(path), root+"/")
		if name != "README.md" && !strings.Contains(readme, "]("+name+")") {
			t.Errorf("the README does not list %s", name)
		}
		for _, link := range regexp.MustCompile(`\]\(([\w./-]*)(?:#([^)]+))?\)`).FindAllStringSubmatch(read(t, name), -1) {
			target := name
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(name), link[1])
			}
			if _, err := os.Stat(filepath.Join(root, target)); err != nil || link[2] != "" && !slices.Contains(anchors(t, read(t, target)), link[2]) {
				t.Errorf("%s has the broken link %s", name, link[0])
			}
		}
	}
}

func TestImportsPointDownTheTableOfFolders(t *testing.T) {
	const module = "github.com/cgsweep/cgsweep/"
	rows := captures(t, "(?m)^\\| (`[^|]*`) \\|", read(t, "docs/project/architecture.md"))
	// A package has the row of the folder that holds it.
	row := func(path string) int {
		for ; path != "."; path = filepath.ToSlash(filepath.Dir(path)) {
			if k := slices.IndexFunc(rows, func(row string) bool { return strings.Contains(row, "`"+path+"`") }); k >= 0 {
				return k
			}
		}
		return -1
	}
	listing, err := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		from := strings.TrimPrefix(paths[0], module)
		if strings.HasSuffix(from, "test") || strings.HasPrefix(from, "internal/testkit") || from == "internal/release" || from == "internal/command/compose" {
			continue
		}
		if row(from) < 0 {
			t.Errorf("the table lacks %s", from)
		}
		for _, path := range paths[1:] {
			if to, ours := strings.CutPrefix(path, module); ours && row(to) < row(from) {
				t.Errorf("%s imports %s, which stands above it", from, to)
			}
		}
	}
}
