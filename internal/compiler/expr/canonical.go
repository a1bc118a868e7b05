package expr

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// Canonical writes the graph below the roots without the author's names and
// spacing. Two formulas with the same text give the same bits: it keeps the
// order of the operations, which decides the order in which adjoints are added.
//
// Task ids are hashes of this text. It therefore holds only names that never
// change, and no value of a Go constant.
func Canonical(roots ...*Node) string {
	var text strings.Builder
	names, count := map[*Node]string{}, 0
	for _, n := range Reachable(nil, roots...) {
		var operation string
		switch n.Kind {
		case Constant:
			names[n] = strconv.FormatFloat(n.Number(), 'g', -1, 64)
			continue
		case Input, Column:
			names[n] = n.Name
			continue
		case Index:
			names[n] = fmt.Sprintf("index%d", n.Ref)
			continue
		case Element:
			operation = fmt.Sprintf("x%d", n.Ref)
		case Entry:
			operation = "data:" + n.Data.ID
			if n.Data.IsSparse() {
				operation += ":sparse" // skipping the zeros changes the order of some sums
			}
		case Sum:
			operation = fmt.Sprintf("sum%d", n.Ref)
		default:
			operation = n.Op.String()
		}
		var operands []string
		for _, operand := range n.Operands() {
			operands = append(operands, names[operand])
		}
		if n.Applies(vec.Add) || n.Applies(vec.Mul) {
			slices.Sort(operands) // their order depends on the order in which inputs are declared
		}
		count++
		names[n] = fmt.Sprintf("#%d", count)
		fmt.Fprintf(&text, "%s(%s);", operation, strings.Join(operands, ","))
	}
	for _, root := range roots {
		text.WriteString("=" + names[root])
	}
	return text.String()
}
