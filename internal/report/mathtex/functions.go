package mathtex

import (
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
)

// operators are the functions that LaTeX has a command for.
var operators = map[string]string{
	"sin": `\sin`, "cos": `\cos`, "tan": `\tan`, "sinh": `\sinh`, "cosh": `\cosh`, "tanh": `\tanh`, "exp": `\exp`,
	"log": `\ln`, "log10": `\log_{10}`, "asin": `\arcsin`, "acos": `\arccos`, "atan": `\arctan`,
}

func (p *Printer) call(t *formula.Tree) box {
	name := strings.ToLower(t.Word)
	switch {
	case len(t.Args) == 1:
		if b, ok := p.callOfOne(name, t.Args[0]); ok {
			return b
		}
	case name == "dot" && len(t.Args) == 2:
		u, v := p.operand(t.Args[0], atomLevel), p.operand(t.Args[1], powerLevel)
		return box{u.tex + `^{T} ` + v.tex, innerLevel, u.width + 1 + v.width, u.tall || v.tall}
	case name == "if" && len(t.Args) == 3:
		return p.cases(t)
	case name == "min" || name == "max":
		return apply(`\`+name, enclose(`\lbrace`, p.list(t.Args), `\rbrace `))
	}
	return apply(`\mathrm{`+strings.ReplaceAll(t.Word, "_", `\_`)+`}`, enclose("(", p.list(t.Args), ")"))
}

func (p *Printer) callOfOne(name string, arg *formula.Tree) (box, bool) {
	switch name {
	case "norm":
		return enclose(`\Vert`, p.print(arg), `\Vert `), true
	case "max_abs":
		b := enclose(`\Vert`, p.print(arg), `\Vert `)
		b.tex += `_{\infty}`
		return b, true
	case "abs":
		return enclose(`\vert`, p.print(arg), `\vert `), true
	case "floor":
		return enclose(`\lfloor`, p.print(arg), `\rfloor `), true
	case "sqrt":
		b := p.print(arg)
		if b.width > widest {
			return power(b, box{tex: "1/2", width: 3}), true
		}
		return box{`\sqrt{` + b.tex + "}", powerLevel, b.width + 2, b.tall}, true
	case "h":
		return join(productLevel, box{tex: "H_k", width: 2}, " ", p.operand(arg, powerLevel)), true
	case "max_recent_f":
		return box{`\max_{0 \le j < ` + atLeast(p.script(arg), sumLevel).tex + `} f_{k-j}`, bigSumLevel, 10, false}, true
	}
	if command, known := operators[name]; known {
		return apply(command, enclose("(", p.print(arg), ")")), true
	}
	return box{}, false
}

// apply sets a function's name before its bracketed arguments. A power of the
// result gets brackets, since sin(x)² can be read in two ways.
func apply(name string, arguments box) box {
	return box{name + arguments.tex, powerLevel, 3 + arguments.width, arguments.tall}
}

func (p *Printer) list(args []*formula.Tree) box {
	all := p.operand(args[0], orLevel)
	for _, arg := range args[1:] {
		all = join(casesLevel, all, `,\allowbreak\ `, p.operand(arg, orLevel))
	}
	return all
}

// cases sets if(a, b, if(c, d, e)) as one list of cases behind a brace. If that
// is too wide or must stay on one line, it writes "b if a, else d if c, else e".
func (p *Printer) cases(t *formula.Tree) box {
	var values, conditions []box
	for ; t.Kind == formula.Call && strings.EqualFold(t.Word, "if") && len(t.Args) == 3; t = t.Args[2] {
		values, conditions = append(values, p.operand(t.Args[1], orLevel)), append(conditions, p.operand(t.Args[0], orLevel))
	}
	values = append(values, p.operand(t, orLevel))
	byWidth := func(a, b box) int { return a.width - b.width }
	width := slices.MaxFunc(values, byWidth).width + max(slices.MaxFunc(conditions, byWidth).width+3, 9) + 4
	if width > widest-4 || p.small {
		all := values[len(conditions)]
		for k, condition := range slices.Backward(conditions) {
			all = join(casesLevel, join(casesLevel, values[k], `\textrm{ if }\allowbreak `, condition), `,\allowbreak\textrm{ else }`, all)
			all.width += 6
		}
		return all
	}
	var rows strings.Builder
	for k, condition := range conditions {
		rows.WriteString(values[k].tex + ` & \textrm{if } ` + condition.tex + ` \\ `)
	}
	rows.WriteString(values[len(conditions)].tex + ` & \textrm{otherwise}`)
	return box{`\left\lbrace\begin{array}{ll} ` + rows.String() + ` \end{array}\right.`, casesLevel, width, true}
}
