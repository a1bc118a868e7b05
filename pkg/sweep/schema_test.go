package sweep

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/configs"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// schemaCheck returns a function that validates YAML as an editor would.
func schemaCheck(t *testing.T) func(text string) error {
	t.Helper()
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(configs.Schema))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("sweep.schema.json", document); err != nil {
		t.Fatal(err)
	}
	schema, err := compiler.Compile("sweep.schema.json")
	if err != nil {
		t.Fatal(err)
	}
	return func(text string) error {
		var value any
		if err := yaml.Unmarshal([]byte(text), &value); err != nil {
			t.Fatal(err)
		}
		return schema.Validate(value)
	}
}

func TestShippedFilesAreValidWithoutWarnings(t *testing.T) {
	check := schemaCheck(t)
	files := map[string]string{"template": configs.Template}
	// What the template shows in comments must work too.
	files["uncommented"] = strings.NewReplacer("\n# name", "\nname", "  # - ", "  - ", "\n# delta", "\ndelta",
		"\n# restart", "\nrestart", "  # when", "  when", "\n# starts", "\nstarts",
		"  # max_", "  max_", "  # timeout", "  timeout").Replace(configs.Template)
	for _, name := range configs.Studies() {
		_, text, _ := configs.Study(name)
		files[name] = string(text)
	}
	for name, text := range files {
		if err := check(text); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		if name == "cutest" {
			continue // it needs SIF files; see TestTheStudyCUTEst
		}
		if name == "tune-sigma-c" {
			if tuning, err := LoadTuning(name, "", false); err != nil || tuning.Corners.Warnings != nil {
				t.Errorf("%s: %+v and %v", name, tuning, err)
			}
			continue
		}
		s, err := parse(name, []byte(text), localFiles{beside: configs.StudyFile})
		if err != nil {
			t.Fatal(err)
		}
		// These use a tuned search on purpose, and each has a twin with the textbook one.
		if name == "li-jing-2022" || name == "li-jing-2022-bounded" || name == "hassan-mahmood-2017" {
			if len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], "under the tuned search") {
				t.Errorf("%s: %q", name, s.Warnings)
			}
		} else if s.Warnings != nil && name != "uncommented" {
			t.Errorf("%s: %q", name, s.Warnings)
		}
	}
}

func TestTheSchemaRefusesMistakes(t *testing.T) {
	check := schemaCheck(t)
	shouldFail := []string{
		"no methods.", "misspelt key", "misspelt key in stop", "setting in a problem", "no value", "empty list", "list in a list",
		"unknown line search", "unknown norm", "negative tolerance", "axis in stop", "timeout without a unit", "fractional iterations",
		"starts as a point", "no dimension", "dimension past the limit", "range without a step", "range with a step and a factor",
		"decimal comma in a list", "new method without beta", "new problem without a start",
	}
	cases := readCases(t, "testdata/mistakes.txt")
	for _, name := range shouldFail {
		if c := cases[slices.IndexFunc(cases, func(c textCase) bool { return c.name == name })]; check(c.file) == nil {
			t.Errorf("the schema allows the case %q", name)
		}
	}
}

func TestTheSchemaKnowsWhatTheReaderKnows(t *testing.T) {
	type object struct {
		Properties map[string]json.RawMessage
	}
	var schema struct {
		object
		Definitions map[string]object
	}
	if err := json.Unmarshal([]byte(configs.Schema), &schema); err != nil {
		t.Fatal(err)
	}
	schema.Definitions["sweep"] = schema.object
	for name, keys := range map[string][]string{"sweep": sweepKeys, "method": methodKeys, "problem": problemKeys, "setup": setupKeys, "stop": stopKeys, "report": reportKeys, "tune": tuneKeys, "open_range": yamldoc.OpenRangeKeys, "range": yamldoc.RangeKeys, "search": searchKeys} {
		if got, want := slices.Sorted(maps.Keys(schema.Definitions[name].Properties)), slices.Sorted(slices.Values(keys)); !slices.Equal(got, want) {
			t.Errorf("%s: the schema has %q, the reader %q", name, got, want)
		}
	}
}
