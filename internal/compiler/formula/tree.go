package formula

// A Tree is the syntax of a formula, for code that prints it in another notation.
// Its names are not resolved.
type Tree struct {
	Kind TreeKind
	// Word is a name or an operator, in its plain spelling.
	Word   string
	Number float64
	Args   []*Tree
	// Links are the comparisons between the Args of a [Chain].
	Links []string
}

// A TreeKind says what the root of a tree is.
type TreeKind uint8

// The kinds.
const (
	Number = TreeKind(numberSyntax)
	Name   = TreeKind(nameSyntax)
	// Operator applies Word to one or two Args.
	Operator = TreeKind(operatorSyntax)
	// Chain is a comparison such as a < b <= c.
	Chain = TreeKind(chainSyntax)
	// Call is Word(Args…), and Subscript is Word[Args…].
	Call      = TreeKind(callSyntax)
	Subscript = TreeKind(subscriptSyntax)
	// Sum is sum(Word = Args[0]..Args[1], Args[2]).
	Sum = TreeKind(sumSyntax)
)

// ParseTree parses the formula that stands under the key field.
func ParseTree(field, text string) (_ *Tree, err error) {
	defer catch(&err)
	return parse(field, text).tree(), nil
}

func (s *syntax) tree() *Tree {
	t := &Tree{Kind: TreeKind(s.kind), Word: s.word, Number: s.number, Links: s.links}
	for _, arg := range s.args {
		t.Args = append(t.Args, arg.tree())
	}
	return t
}

// PlainName returns the spelling of a name in a [Tree], such as "beta" for "β".
func PlainName(name string) string { return plainName(name) }
