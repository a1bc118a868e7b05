package yamldoc

import (
	"fmt"

	"github.com/dustin/go-humanize"
	"go.yaml.in/yaml/v3"
)

// The limits on any document.
const (
	// maxExpandedBytes bounds the file with every YAML alias written out.
	maxExpandedBytes = 1 << 20
	MaxNesting       = 32
	MaxNameLength    = 100
	MaxProseLength   = 2000
	MaxRangeValues   = 100_000
)

// Within refuses a count above its limit. Counts are floats because products of
// axes overflow an int.
func (d *Document) Within(at *yaml.Node, count float64, limit int, what string) {
	if count <= float64(limit) {
		return
	}
	shown := fmt.Sprintf("%.3g", count)
	if count < 1e15 {
		shown = humanize.Comma(int64(count))
	}
	d.Fail(at, "too many %s: %s, and the limit is %s", what, shown, humanize.Comma(int64(limit)))
}

// checkExpansion refuses aliases that multiply the file or contain themselves.
// After it, the rest of the reader may follow aliases freely.
func (d *Document) checkExpansion(root *yaml.Node) {
	size := 0
	// blame is the outermost alias on the way to node, or else node.
	var walk func(node, blame *yaml.Node, depth int)
	walk = func(node, blame *yaml.Node, depth int) {
		if blame.Kind != yaml.AliasNode {
			blame = node
		}
		node = Resolved(node)
		size += 1 + len(node.Value)
		if size > maxExpandedBytes {
			d.Fail(blame, "with its aliases written out, the file is larger than the limit of %s", humanize.IBytes(maxExpandedBytes))
		}
		if depth > MaxNesting {
			d.Fail(blame, "lists, mappings and aliases nest deeper than the limit of %d", MaxNesting)
		}
		for _, child := range node.Content {
			walk(child, blame, depth+1)
		}
	}
	walk(root, root, 0)
}
