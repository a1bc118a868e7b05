package formula

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// Limits on a problem or a method as a whole.
const (
	maxExpansion   = 50_000 // operations, with every where name written out
	maxDefinitions = 1000
)

// A value is a number or, in a method, a vector.
type value struct {
	scalar *expr.Node
	vector *combination
	// lookUp, in a rule, gives the value of a name at the place where it is used.
	lookUp func(s *ruleScope, use *syntax) value
}

// A definition is a named formula. It sees the indices of the sums around each use.
type definition struct {
	tree      *syntax
	resolving bool
	// last is the latest use, which the next can share if it is among the same indices.
	last *expansion
}

type expansion struct {
	indices []string
	value   value
	steps   int
}

// A resolver turns syntax into nodes.
type resolver struct {
	*expr.Graph
	// given holds the names that the notation supplies here.
	given       map[string]value
	definitions map[string]*definition
	data        map[string]*array.Array
	// spellings lists both kinds of name by their lower case, once that is needed.
	spellings map[string][]string
	// origins holds the first place where each element and each sum is written, for messages.
	origins map[*expr.Node]*syntax
	// indices names the indices in scope, outermost first.
	indices    []string
	allowsX    bool
	allowsSums bool
	// rule is set in the formulas of a method, a line search or a setting.
	rule  *ruleScope
	steps int
}

func newResolver() *resolver {
	r := &resolver{origins: map[*expr.Node]*syntax{}, Graph: expr.NewGraph(), given: map[string]value{}, definitions: map[string]*definition{}}
	r.given["pi"] = value{scalar: r.Constant(math.Pi)}
	return r
}

// reserve checks a name that the author introduces, and returns its plain spelling.
func (r *resolver) reserve(field, name string) string {
	plain := plainName(name)
	_, isGiven := r.given[plain]
	switch lower := strings.ToLower(name); {
	case name == "" || leadingName(name) != name || lower == "and" || lower == "or":
		failField(field, fmt.Sprintf("%q cannot be a name: use letters, digits and _, starting with a letter", name))
	case isGiven || r.definitions[plain] != nil || r.allowsX && plain == "x":
		failField(field, fmt.Sprintf("the name %q already has a meaning; choose another name", name))
	}
	return plain
}

func (r *resolver) define(key string, where map[string]string) {
	if len(where) > maxDefinitions {
		failField(key, fmt.Sprintf("%d names are defined; the limit is %d", len(where), maxDefinitions))
	}
	length := 0
	for _, name := range slices.Sorted(maps.Keys(where)) {
		field := key + "." + name
		length += len(where[name])
		if length > 5*maxLength {
			failField(field, fmt.Sprintf("the definitions together have more than %d bytes, which is the limit", 5*maxLength))
		}
		r.definitions[r.reserve(field, name)] = &definition{tree: parse(field, where[name])}
	}
}

func (r *resolver) scalar(s *syntax) *expr.Node {
	v := r.resolve(s)
	if v.vector != nil {
		s.fail(fmt.Sprintf("%s is a vector, but a number is needed here; use it inside dot or norm", s))
	}
	return v.scalar
}

func (r *resolver) count(at *syntax, steps int) {
	r.steps += steps
	if r.steps > maxExpansion {
		at.fail(fmt.Sprintf("when the names under where are written out, the formula has more than %d operations, which is the limit", maxExpansion))
	}
}

func (r *resolver) resolve(s *syntax) value {
	r.count(s, 1)
	switch s.kind {
	case numberSyntax:
		return value{scalar: r.Constant(s.number)}
	case nameSyntax:
		return r.name(s)
	case operatorSyntax:
		return r.operator(s)
	case chainSyntax:
		return value{scalar: r.chain(s)}
	case callSyntax:
		if r.rule != nil {
			if v, ok := r.rule.call(s); ok {
				return v
			}
		}
		return value{scalar: r.call(s)}
	case subscriptSyntax:
		if r.rule != nil {
			s.fail(s.word + " cannot take an index here" + s.hint("use whole vectors, inside dot and norm"))
		}
		return value{scalar: r.element(s)}
	}
	return value{scalar: r.sum(s)}
}

func (r *resolver) known() []string {
	return slices.Concat(r.indices, slices.Sorted(maps.Keys(r.definitions)), slices.Sorted(maps.Keys(r.given)))
}

// name prefers the exact spelling, so that T and t can differ, but takes
// another letter case where that is unambiguous.
func (r *resolver) name(s *syntax) value {
	if v, ok := r.lookUp(s, s.word); ok {
		return v
	}
	r.refuseWholeData(s)
	alike := r.alike(s.word)
	if len(alike) != 1 {
		s.fail(r.unknownName(s))
	}
	v, _ := r.lookUp(s, alike[0])
	return v
}

// alike returns the names that differ from name only in their letter case.
func (r *resolver) alike(name string) []string {
	differs := func(other string) bool { return !strings.EqualFold(other, name) }
	if r.spellings == nil {
		r.spellings = map[string][]string{}
		for _, known := range r.known()[len(r.indices):] {
			r.spellings[strings.ToLower(known)] = append(r.spellings[strings.ToLower(known)], known)
		}
	}
	return slices.Compact(append(slices.DeleteFunc(slices.Clone(r.indices), differs), r.spellings[strings.ToLower(name)]...))
}

func (r *resolver) lookUp(use *syntax, name string) (value, bool) {
	for depth, index := range slices.Backward(r.indices) {
		if index == name {
			return value{scalar: r.Index(depth)}, true
		}
	}
	if d := r.definitions[name]; d != nil {
		return r.expand(use, name, d), true
	}
	v, ok := r.given[name]
	if v.lookUp != nil {
		v = v.lookUp(r.rule, use)
	}
	return v, ok
}

func (r *resolver) expand(use *syntax, name string, d *definition) value {
	if d.resolving {
		use.fail(fmt.Sprintf("%s is defined in terms of itself", name))
	}
	if d.last != nil && slices.Equal(d.last.indices, r.indices) {
		r.count(use, d.last.steps)
		return d.last.value
	}
	before := r.steps
	d.resolving = true
	v := r.resolve(d.tree)
	d.resolving, d.last = false, &expansion{slices.Clone(r.indices), v, r.steps - before}
	return v
}

var binaryOps = map[string]vec.Op{
	"+": vec.Add, "-": vec.Sub, "*": vec.Mul, "/": vec.Div, "^": vec.Pow, "and": vec.And, "or": vec.Or,
	"<": vec.Less, "<=": vec.LessEqual, "==": vec.Equal, "!=": vec.NotEqual,
}

func (r *resolver) operator(s *syntax) value {
	a := r.resolve(s.args[0])
	var b value
	op := binaryOps[s.word]
	switch {
	case len(s.args) == 2:
		b = r.resolve(s.args[1])
	case op == vec.Sub:
		op, b = vec.Mul, value{scalar: r.Constant(-1)}
	default:
		return a
	}
	if a.vector != nil || b.vector != nil {
		return value{vector: r.combine(s, op, a, b)}
	}
	if square, ok := squareOfNorm(s.args[0], a.scalar); ok && op == vec.Pow && b.scalar.Is(2) {
		return value{scalar: square}
	}
	return value{scalar: r.Apply(op, a.scalar, b.scalar)}
}

// chain reads a < b < c as a < b and b < c.
func (r *resolver) chain(s *syntax) *expr.Node {
	var all *expr.Node
	left := r.scalar(s.args[0])
	for k, link := range s.links {
		right := r.scalar(s.args[k+1])
		a, b := left, right
		if rest, ok := strings.CutPrefix(link, ">"); ok {
			link, a, b = "<"+rest, b, a
		}
		holds := r.Apply(binaryOps[link], a, b)
		if all == nil {
			all = holds
		} else {
			all = r.Apply(vec.And, all, holds)
		}
		left = right
	}
	return all
}

var functions = map[string]vec.Op{
	"abs": vec.Abs, "sqrt": vec.Sqrt, "floor": vec.Floor, "exp": vec.Exp, "log": vec.Log,
	"sin": vec.Sin, "cos": vec.Cos, "tan": vec.Tan, "tanh": vec.Tanh,
	"min": vec.Min, "max": vec.Max, "if": vec.Select,
}

// overridableFunctions give way to an author's own name of the same spelling, because
// the first release left these names free.
var overridableFunctions = map[string]vec.Op{
	"asin": vec.Asin, "acos": vec.Acos, "atan": vec.Atan, "atan2": vec.Atan2, "sinh": vec.Sinh, "cosh": vec.Cosh,
	"log10": vec.Log10, "log1p": vec.Log1p, "expm1": vec.Expm1, "softplus": vec.Softplus, "sign": vec.Sign, "mod": vec.Mod,
}

// isOwnName reports whether the author has given a meaning to name.
func (r *resolver) isOwnName(name string) bool {
	_, isGiven := r.given[name]
	return isGiven || r.definitions[name] != nil
}

func (r *resolver) call(s *syntax) *expr.Node {
	name := strings.ToLower(s.word)
	if size := r.dataCall(s); size != nil {
		return size
	}
	op, ok := functions[name]
	if !ok && !r.isOwnName(s.word) {
		op, ok = overridableFunctions[name]
	}
	if !ok {
		s.fail(r.unknownFunction(s))
	}
	folds := op == vec.Min || op == vec.Max
	if !folds || len(s.args) < 2 {
		expectArguments(s, op.Arity())
	}
	operands := make([]*expr.Node, len(s.args))
	for k, arg := range s.args {
		operands[k] = r.scalar(arg)
	}
	result := r.Apply(op, operands[:op.Arity()]...)
	for _, more := range operands[op.Arity():] {
		result = r.Apply(op, result, more)
	}
	return result
}

func expectArguments(s *syntax, count int) {
	if len(s.args) != count {
		wanted := [...]string{1: "one argument", 2: "two arguments", 3: "three arguments"}[count]
		s.fail(fmt.Sprintf("%s takes %s, not %d%s", s.word, wanted, len(s.args), argumentsHint(s)))
	}
}
