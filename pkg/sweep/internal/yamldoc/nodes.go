package yamldoc

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

// Resolved follows a YAML alias.
func Resolved(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Tag == "!!null" }

func isBlank(scalar *yaml.Node) bool { return isNull(scalar) || strings.TrimSpace(scalar.Value) == "" }

// isPlain reports whether node is a scalar without quotes.
func isPlain(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Style == 0 }

// Scalar returns a single value as it is spelt, whatever type YAML would give it.
func (d *Document) Scalar(node *yaml.Node, key string) string {
	switch {
	case node.Kind == yaml.SequenceNode:
		d.Fail(node, "%s takes one value, not a list", key)
	case node.Kind == yaml.MappingNode:
		d.Fail(node, "%s takes one value, not a mapping; if the text contains a colon or begins with {, put it in quotes", key)
	case node.Style&yaml.TaggedStyle != 0 && !slices.Contains([]string{"!!str", "!!int", "!!float"}, node.Tag):
		d.Fail(node, "YAML reads %s as a tag; put the value of %s in quotes", Quote(node.Tag), key)
	case isBlank(node):
		d.Fail(node, "%s has no value; give it a value, or remove the key", key)
	}
	return node.Value
}

// Name reads text that heads a row or a column. A key that was not given, whose
// node is nil, reads as "".
func (d *Document) Name(node *yaml.Node, key string) string {
	text := d.Text(node, key, MaxNameLength)
	if strings.ContainsAny(text, "\n\t\u2028\u2029") {
		d.Fail(node, "%s must be one line, without tabs", key)
	}
	return text
}

// Prose is like name, for a few sentences or none.
func (d *Document) Prose(node *yaml.Node, key string) string {
	if node != nil && node.Kind == yaml.ScalarNode && isBlank(node) {
		return ""
	}
	return d.Text(node, key, MaxProseLength)
}

// Text reads text of a limited length, without control characters.
func (d *Document) Text(node *yaml.Node, key string, longest int) string {
	if node == nil {
		return ""
	}
	text := strings.TrimSpace(d.Scalar(node, key))
	d.Within(node, float64(utf8.RuneCountInString(text)), longest, "characters in "+key)
	if strings.ContainsFunc(text, func(c rune) bool { return unicode.IsControl(c) && c != '\n' && c != '\t' }) {
		d.Fail(node, `%s holds a control character; if the text contains a backslash, put it in single quotes`, key)
	}
	return text
}

// Formula reads a formula, which the formula package checks. A key that was not
// given reads as "".
func (d *Document) Formula(node *yaml.Node, key string) string {
	if node == nil {
		return ""
	}
	return d.Scalar(node, key)
}

// List returns the items of a list. A single value is a list of one.
func (d *Document) List(node *yaml.Node, key string) []*yaml.Node {
	if node.Kind != yaml.SequenceNode {
		return []*yaml.Node{node}
	}
	if len(node.Content) == 0 {
		d.Fail(node, "the list of %s is empty", key)
	}
	d.checkUncut(node)
	items := make([]*yaml.Node, len(node.Content))
	for i, item := range node.Content {
		items[i] = Resolved(item)
		if items[i].Kind == yaml.SequenceNode {
			d.Fail(item, "the list of %s holds another list; remove the inner brackets or the second hyphen", key)
		}
	}
	return items
}

// checkUncut refuses what is left of f(a, b) when YAML has split it in two.
func (d *Document) checkUncut(collection *yaml.Node) {
	if collection.Style&yaml.FlowStyle == 0 {
		return
	}
	for i, node := range collection.Content[:max(len(collection.Content)-1, 0)] {
		cut := isPlain(node) && strings.Count(node.Value, "(") > strings.Count(node.Value, ")")
		// In a mapping, the rest of the formula becomes a key with no value.
		if collection.Kind == yaml.MappingNode {
			cut = cut && i%2 == 1 && isNull(collection.Content[i+2])
		}
		if cut {
			d.Fail(node, "this value ends at %s: %s", Quote(node.Value), cutValueHint(node.Value))
		}
	}
}

// A Pair is a key of a mapping and its value.
type Pair struct{ Key, Value *yaml.Node }

// Pairs returns the keys of a mapping exactly as they are spelt.
func (d *Document) Pairs(node *yaml.Node, what string) []Pair {
	return d.PairsBy(node, what, func(key string) string { return key })
}

// PairsBy returns a mapping's pairs, then those that it merges in with `<<`.
// Keys are the same key if identity maps them to the same text.
func (d *Document) PairsBy(node *yaml.Node, what string, identity func(string) string) []Pair {
	if isNull(node) {
		d.Fail(node, "%s has no value; give it a value, or remove the key", what)
	}
	if node.Kind != yaml.MappingNode {
		d.Fail(node, "%s takes a mapping, such as {key: value}", what)
	}
	d.checkUncut(node)
	var own, merged []Pair
	seen := map[string]*yaml.Node{}
	for i := 0; i < len(node.Content); i += 2 {
		key, value := Resolved(node.Content[i]), Resolved(node.Content[i+1])
		if key.Kind != yaml.ScalarNode {
			d.Fail(key, "a key must be a word, not a list or a mapping; check the brackets and colons on this line")
		}
		if node.Style&yaml.FlowStyle != 0 && isNull(value) && value.Value == "" {
			d.checkStray(node.Content[:i], key)
		}
		id := identity(key.Value)
		if first := seen[id]; first != nil {
			d.Fail(key, "%s is given twice, here and on line %d; keep one, or start a new entry with a hyphen", Quote(key.Value), first.Line)
		}
		seen[id] = key
		if key.Tag != "!!merge" {
			own = append(own, Pair{key, value})
			continue
		}
		for _, source := range d.List(value, "<<") {
			merged = append(merged, d.PairsBy(source, "<<", identity)...)
		}
	}
	for _, p := range merged {
		if id := identity(p.Key.Value); seen[id] == nil {
			seen[id] = p.Key
			own = append(own, p)
		}
	}
	return own
}

var beginsAsNumber = regexp.MustCompile(`^[-−]?\.?\d`)

// checkStray explains a key without a value inside { }, which is mostly the
// rest of the value before it.
func (d *Document) checkStray(before []*yaml.Node, key *yaml.Node) {
	if strings.Contains(key.Value, ":") {
		d.Fail(key, "put a space after the colon in %s", Quote(key.Value))
	}
	if len(before) == 0 || !isPlain(before[len(before)-1]) || isNull(before[len(before)-1]) {
		return
	}
	last := before[len(before)-1]
	if beginsAsNumber.MatchString(last.Value) && beginsAsNumber.MatchString(key.Value) {
		d.Fail(last, "%s", commaInNumber(last.Value+","+key.Value))
	}
	d.Fail(key, "%s has no value; if it belongs to %s, put the whole value in quotes, or in [ ] if it is a list", Quote(key.Value), Quote(last.Value))
}

// OneOf reads one of the allowed names, in any case and punctuation.
func (d *Document) OneOf(node *yaml.Node, key string, allowed []string) string {
	text := d.Scalar(node, key)
	k := slices.IndexFunc(allowed, func(option string) bool { return names.Key(option) == names.Key(text) })
	if k < 0 {
		d.Fail(node, "%s must be one of %s, not %s%s", key, strings.Join(allowed, ", "), Quote(text), names.Hint(text, allowed))
	}
	return allowed[k]
}
