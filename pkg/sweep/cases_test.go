package sweep

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A textCase is a sweep file and the lines that follow "#>" in it.
type textCase struct {
	name, file string
	want       []string
	// added holds the keys that the case left to the test.
	added map[string]bool
}

func readCases(t testing.TB, path string) (cases []textCase) {
	t.Helper()
	archive, err := txtar.ParseFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range archive.Files {
		c := textCase{name: file.Name, added: map[string]bool{}}
		for line := range strings.Lines(string(file.Data)) {
			if want, ok := strings.CutPrefix(line, "#> "); ok {
				c.want = append(c.want, strings.TrimSpace(want))
			} else {
				c.file += line
			}
		}
		for _, usual := range [][2]string{{"methods", "fr"}, {"problems", "tridia"}, {"dimensions", "10"}} {
			if key := usual[0]; !strings.HasSuffix(c.name, ".") && !strings.Contains("\n"+c.file, "\n"+key+":") {
				c.added[key] = true
				c.file += key + ": " + usual[1] + "\n"
			}
		}
		cases = append(cases, c)
	}
	return cases
}

func mustParse(t testing.TB, text string) *Sweep {
	t.Helper()
	s, err := Parse("test.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestMistakes(t *testing.T) {
	for _, c := range readCases(t, "testdata/mistakes.txt") {
		t.Run(c.name, func(t *testing.T) {
			s, err := Parse("test.yaml", []byte(c.file))
			if _, ok := errors.AsType[*Error](err); !ok || s != nil {
				t.Fatalf("got %v and error %#v, want only an *Error", s, err)
			}
			want := `^test\.yaml: ?` + strings.ReplaceAll(regexp.QuoteMeta(c.want[0]), "…", ".*")
			if !regexp.MustCompile(want).MatchString(err.Error()) {
				t.Errorf("\n got %v\nwant test.yaml:%s", err, c.want[0])
			}
		})
	}
}

func TestExpansions(t *testing.T) {
	for _, c := range readCases(t, "testdata/sweeps.txt") {
		t.Run(c.name, func(t *testing.T) {
			got := slices.DeleteFunc(describe(mustParse(t, c.file)), func(line string) bool {
				return c.added["methods"] && strings.HasPrefix(line, "solver") || c.added["problems"] && strings.HasPrefix(line, "problem")
			})
			if !slices.Equal(got, c.want) {
				t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(c.want, "\n"))
			}
		})
	}
}

func describe(s *Sweep) (lines []string) {
	for _, each := range s.Solvers {
		lines = append(lines, strings.TrimSuffix("solver "+each.Label+":"+changedSettings(each), ":"))
	}
	for _, p := range s.Problems {
		lines = append(lines, strings.TrimSuffix(fmt.Sprintf("problem %s %v × %d", p.Label, p.Dimensions, p.Starts), " × 1"))
	}
	for _, skip := range s.Skips {
		lines = append(lines, "skip "+skip.String())
	}
	for _, warning := range s.Warnings {
		lines = append(lines, "warning "+strings.TrimPrefix(warning, "test.yaml:"))
	}
	return lines
}

func changedSettings(s Solver) (text string) {
	own := solver.DefaultSettings()
	if builtIn, err := solver.Lookup(s.Spec.Method.Name); err == nil && builtIn.Beta == s.Spec.Method.Beta {
		own = builtIn.Settings
	}
	for _, one := range setting.All(slices.Sorted(maps.Keys(s.Spec.Settings.Params))...) {
		if value := one.ValueIn(&s.Spec.Settings); value != one.ValueIn(&own) {
			text += " " + strings.TrimPrefix(one.Key, setting.ParamPrefix) + "=" + value.Label()
		}
	}
	return text
}
