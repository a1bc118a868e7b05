package sweep

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/configs"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/testkit"
)

var update = flag.Bool("update", false, "rewrite the parts of the schema that are generated from the table of settings")

func reference(name string) string { return `{"$ref": "#/definitions/` + name + `"}` }

// schemaOf returns the definition of a setting, on one line.
func schemaOf(s setting.Setting) string {
	encoded, _ := json.Marshal(s.Names)
	names := `{"enum": ` + strings.ReplaceAll(string(encoded), ",", ", ") + `}`
	oneOrList := func(one ...string) string {
		forms := strings.Join(one, ", ")
		return `"anyOf": [` + forms + `, {"type": "array", "minItems": 1, "items": {"anyOf": [` + forms + `]}}]`
	}
	values := map[setting.Kind]string{
		setting.Number:    `"allOf": [` + reference("numbers") + `]`,
		setting.Fraction:  `"allOf": [` + reference("fractions") + `]`,
		setting.Count:     oneOrList(reference("count"), reference("range")),
		setting.Name:      oneOrList(names),
		setting.Rule:      oneOrList(names, reference("formula")),
		setting.Search:    oneOrList(names, reference("search")),
		setting.Carries:   oneOrList(reference("carries")),
		setting.Test:      oneOrList(reference("formula")),
		setting.Tolerance: `"allOf": [` + reference("numbers") + `], "minimum": 0, "items": {"minimum": 0}`,
		setting.Norm:      `"enum": ["inf", 2, "2"]`,
		setting.Budget:    `"allOf": [` + reference("budget") + `]`,
		setting.Duration:  `"anyOf": [{"type": "string", "pattern": "^([0-9.]+(ns|us|ms|s|m|h))+$"}, {"const": 0}]`,
	}[s.Kind]
	return fmt.Sprintf(`%q: {"description": %q, %s}`, s.Key, s.Help, values)
}

// withGeneratedSettings rewrites the schema's two lists of settings, and their definitions.
func withGeneratedSettings(schema string) string {
	lists := regexp.MustCompile(`(?ms)^( +)"sigma": \{"\$ref": "#/definitions/sigma"\},$.*?"stop": \{"\$ref": "#/definitions/stop"\}`)
	schema = lists.ReplaceAllStringFunc(schema, func(old string) string {
		var lines []string
		indent, _, _ := strings.Cut(old, `"`)
		for _, key := range gridKeys {
			lines = append(lines, fmt.Sprintf("%s%q: %s", indent, key, reference(key)))
		}
		return strings.Join(lines, ",\n")
	})

	var definitions, stop []string
	for _, s := range setting.All() {
		if s.InStop() {
			stop = append(stop, "        "+schemaOf(s))
		} else {
			definitions = append(definitions, "    "+schemaOf(s)+",\n")
		}
	}
	return regexp.MustCompile(`(?ms)^    "sigma": \{"description".*?\n\n`).ReplaceAllLiteralString(schema, strings.Join(definitions, "")+`    "stop": {
      "description": "When a run ends.",
      "type": "object",
      "additionalProperties": false,
      "properties": {
`+strings.Join(stop, ",\n")+"\n      }\n    },\n\n")
}

func TestTheSchemaFollowsTheTableOfSettings(t *testing.T) {
	want := withGeneratedSettings(configs.Schema)
	if *update {
		testkit.Check(t, os.WriteFile("../../configs/sweep.schema.json", []byte(want), 0o644))
	} else if configs.Schema != want || !strings.Contains(want, schemaOf(setting.Named("rho"))) {
		t.Error("the schema is out of date; run: go test ./pkg/sweep -run SchemaFollows -update")
	}
}
