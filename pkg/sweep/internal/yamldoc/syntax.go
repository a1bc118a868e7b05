package yamldoc

import (
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
)

var jsonOnlyEscape = regexp.MustCompile(`\\[\\/]|(?i:\\ud[89ab]..\\ud[c-f]..)`)

// root parses the file's one YAML document.
func (d *Document) root() *yaml.Node {
	// Text copied from a web page or a PDF is often indented with no-break spaces.
	text := strings.ReplaceAll(d.source, "\u00a0", " ")
	if d.isJSON {
		text = jsonAsYAML(text)
	}
	roots, err := parseYAML(text)
	switch {
	case err != nil:
		d.failSyntax(text, err)
	case len(roots) == 0:
		d.FailAt(0, 0, "the file is empty; `coordinator init` writes an example that you can edit")
	case len(roots) > 1:
		d.Fail(roots[1], "a second document begins here, after `---`; a file can hold only one sweep, so put the second into its own file")
	}
	d.checkExpansion(roots[0])
	return roots[0]
}

// jsonAsYAML rewrites what JSON allows and the YAML parser refuses: tabs outside
// the braces, escaped slashes and surrogate pairs.
func jsonAsYAML(text string) string {
	return jsonOnlyEscape.ReplaceAllStringFunc(strings.ReplaceAll(text, "\t", " "), func(escape string) string {
		var character string
		if escape == `\\` || json.Unmarshal([]byte(`"`+escape+`"`), &character) != nil {
			return escape
		}
		return character
	})
}

// parseYAML returns the roots of the documents that are not empty.
func parseYAML(text string) (roots []*yaml.Node, err error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for len(roots) < 2 {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if len(document.Content) > 0 && !isNull(document.Content[0]) {
			roots = append(roots, document.Content[0])
		}
	}
	return roots, nil
}

var parserMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)

func (d *Document) failSyntax(text string, err error) {
	parts := parserMessage.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1])
	problem := parts[2]

	// The parser names the line where the enclosing block began, or none. The
	// line at fault is the first at which the text so far fails in the same way.
	const longestSearched = 64 << 10
	lines := strings.SplitAfter(text, "\n")
	if len(text) <= longestSearched {
		line = 1 + sort.Search(len(lines)-1, func(last int) bool {
			_, other := parseYAML(strings.Join(lines[:last+1], ""))
			return other != nil && other.Error() == err.Error()
		})
	}
	line = min(max(line, 1), len(lines))
	d.FailAt(line, 0, explainSyntax(problem, lines[line-1]))
}

const quoteFormula = "inside { } and [ ], YAML cuts a formula at its commas and brackets; put it in quotes, or give each key a line of its own"

// syntaxAdvice goes from the parser's message and the faulty line to advice. The
// first entry that matches both is given.
var syntaxAdvice = []struct {
	problem string
	line    *regexp.Regexp
	advice  string
}{
	{"exceeded max depth", nil, "lists and mappings nest deeper than the limit"},
	{"control characters", nil, "delete the invisible character on this line"},
	{"", regexp.MustCompile("^```"), "delete the lines of backticks around the text"},
	{"", regexp.MustCompile(`^\s*(//|/\*|%)`), "a comment begins with #"},
	{"", regexp.MustCompile(`^[ -]*\t`), "indent with spaces, not tabs"},
	{"", regexp.MustCompile(`^\s*[–—−•*]\s`), "begin each entry of a list with a plain hyphen"},
	{"", regexp.MustCompile(`^[\s-]*[\pL\d_]+\s*[=：]`), "write a colon and a space between a key and its value, as in sigma: 0.1"},
	{"block sequence entries", regexp.MustCompile(`:\s+-\s`), "YAML reads a hyphen and a space as the start of a list; " +
		"write -g without the space, or begin the list on the next line"},
	{"did not find expected ','", regexp.MustCompile(`[{,]\s*\w+:\s+[^\s"'{\[,][^{\[,]*[(\[{]`), quoteFormula},
	{"did not find expected ','", nil, "a comma or a closing bracket is missing on this line or the next"},
	{"unknown anchor", nil, "a value that begins with * needs quotes"},
	{"", regexp.MustCompile(`:\s+\|\S`), "a value cannot begin with |, which has a special meaning in YAML"},
	{"", regexp.MustCompile(`:\s+(?:>\S|[@%` + "`" + `&!*,?])`), "YAML gives the first character of this value a special meaning, so put the value in quotes"},
	{"", regexp.MustCompile(`:\s+[\[{].*[\]}]\s*[^\s,\]}#]`), "YAML reads [ ] and { } as a list and a mapping; in a formula, group with ( and )"},
	{"", regexp.MustCompile(`:\s+'.*'.*'`), "a single quote inside the value ends it"},
	{"mapping values are not allowed", nil, "check the indentation and the colon of the line above, and put quotes around text that holds a colon"},
	{"could not find expected ':'", nil, "a key needs a colon and a space after it"},
	{"unexpected end of stream", nil, "a closing quote is missing"},
	{"escape", nil, "put text with a backslash in single quotes"},
	{"hexdecimal", nil, "put text with a backslash in single quotes"}, // the parser's spelling
	{"", nil, "check the indentation, and put quotes around text that begins with punctuation"},
}

// formulaLine matches a line whose value may be a formula, and captures the value without its quotes.
var formulaLine = regexp.MustCompile(`^[\s-]*(?:\{.*\b(?:beta|direction|f)|[\pL\d_]+):\s+["']?(.*?)["'}]?\s*(?:\s#.*)?$`)

// proseLine matches a line whose value is no formula.
var proseLine = regexp.MustCompile(`^[\s-]*(?:name|label|latex|title|note|description|citation|methods?|problems?|params|stop|where|data|sif|restore):`)

func explainSyntax(problem, line string) string {
	line = strings.TrimRight(line, "\n")
	cause := "not valid YAML here"
	for _, a := range syntaxAdvice {
		if strings.Contains(problem, a.problem) && (a.line == nil || a.line.MatchString(line)) {
			cause += ": " + a.advice
			break
		}
	}
	// Quotes alone would only lead to the next error if the formula was pasted from a paper.
	if value := formulaLine.FindStringSubmatch(line); value != nil && !proseLine.MatchString(line) {
		if advice := formula.Advice(value[1]); advice != "" {
			cause += ". In a formula, " + advice
		}
	}
	return cause
}
