package yamldoc

import (
	"slices"

	"go.yaml.in/yaml/v3"
)

// OpenRangeKeys are the keys of a range without a step, which stands for any value between its ends.
var OpenRangeKeys = []string{"from", "to", "scale"}

// IsOpenRange reports whether a node is a range with both ends, and neither a step nor a factor.
func IsOpenRange(node *yaml.Node) bool {
	has := map[string]bool{}
	for k := 0; node.Kind == yaml.MappingNode && k < len(node.Content); k += 2 {
		has[KeyIdentity(node.Content[k].Value)] = true
	}
	return has["from"] && has["to"] && !has["step"] && !has["factor"]
}

// HasOpenRange reports whether such a range stands anywhere in a node.
func HasOpenRange(node *yaml.Node) bool {
	node = Resolved(node)
	return IsOpenRange(node) || slices.ContainsFunc(node.Content, HasOpenRange)
}

// OpenRange returns the lower and the upper end of a range without a step, or nil for any other node.
func (d *Document) OpenRange(node *yaml.Node, key string, kind NumberKind) (ends []Value, isLog bool) {
	if !IsOpenRange(node) {
		if HasOpenRange(node) {
			d.Fail(node, "a range without a step cannot stand in a list; give %s either one such range or a list of values", key)
		}
		return nil, false
	}
	given := d.Fields(node, "the range of "+key, OpenRangeKeys)
	for _, end := range []string{"from", "to"} {
		ends = append(ends, Value{given[end], d.numberOf(kind, given[end], end)})
	}
	isLog = given["scale"] != nil && d.OneOf(given["scale"], "scale", []string{"linear", "log"}) == "log"
	switch from, to := ends[0].Number, ends[1].Number; {
	case from >= to:
		d.Fail(node, "in the range of %s, from must be less than to", key)
	case isLog && from <= 0:
		d.Fail(given["from"], "with scale: log, the range of %s must begin above 0", key)
	case !isLog && !(to-from >= 1e-300 && to-from <= 1e300):
		d.Fail(node, "the range of %s is too narrow or too wide to be searched", key)
	}
	return ends, isLog
}
