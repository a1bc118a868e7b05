package yamldoc

import (
	"bytes"
	"cmp"
	"maps"
	"slices"

	"go.yaml.in/yaml/v3"
)

// The functions of this file make a new document from the nodes of one that has been read.

// Word returns a node for a text or a number that is written as it is.
func Word(text string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: text} }

// String returns a node that is put in quotes if it would otherwise be read as no text.
func String(text string) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text}
}

// Sequence returns a list with one item on each line.
func Sequence(items ...*yaml.Node) *yaml.Node {
	return &yaml.Node{Kind: yaml.SequenceNode, Content: items}
}

// Mapping returns the fields in the order in which their values were read. New values come last.
func (f Fields) Mapping() *yaml.Node {
	keys := slices.SortedFunc(maps.Keys(f), func(a, b string) int {
		return cmp.Or(cmp.Compare(uint(f[a].Line-1), uint(f[b].Line-1)), f[a].Column-f[b].Column, cmp.Compare(a, b))
	})
	mapping := &yaml.Node{Kind: yaml.MappingNode}
	for _, key := range keys {
		mapping.Content = append(mapping.Content, String(key), f[key])
	}
	return mapping
}

// Write returns the text of a document, with its aliases written out and without its
// comments. Each value that is a key of replacements is replaced.
func Write(root *yaml.Node, replacements map[string]string) ([]byte, error) {
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := encoder.Encode(plainCopy(root, replacements)); err != nil {
		return nil, err
	}
	err := encoder.Close()
	return text.Bytes(), err
}

func plainCopy(node *yaml.Node, replacements map[string]string) *yaml.Node {
	node = Resolved(node)
	copied := &yaml.Node{Kind: node.Kind, Style: node.Style, Tag: node.Tag, Value: cmp.Or(replacements[node.Value], node.Value)}
	if node.Style&yaml.FoldedStyle != 0 {
		copied.Style = yaml.LiteralStyle // the library adds empty lines to folded text
	}
	for _, child := range node.Content {
		copied.Content = append(copied.Content, plainCopy(child, replacements))
	}
	return copied
}
