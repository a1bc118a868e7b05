package formula

import (
	"strings"
	"testing"
)

// A hintCase is a pasted formula, and pieces of its message. A piece that begins with ! must be absent.
type hintCase struct {
	kind, text string
	want       []string
}

func inBeta(text string, want ...string) hintCase { return hintCase{"beta", text, want} }

func inF(text string, want ...string) hintCase { return hintCase{"f", text, want} }

func checkHints(t *testing.T, cases ...hintCase) {
	t.Helper()
	for _, c := range cases {
		err := compileAny(c.kind, c.text, nil)
		for _, want := range c.want {
			if piece, absent := strings.CutPrefix(want, "!"); err == nil || strings.Contains(err.Error(), piece) == absent {
				t.Errorf("%s: %s\n got %v\nwant %s", c.kind, c.text, err, want)
			}
		}
	}
}

const bothGradients = "write g for the newest gradient and g_prev for the one before. Papers differ"

func TestNotationFromPapersGetsAdvice(t *testing.T) {
	checkHints(t,
		inBeta(`norm(g)^2/norm(g_{k-1})^2`, bothGradients, "!group with"),
		inBeta(`norm(g_{k+1})`, bothGradients),
		inBeta(`norm(gₖ₋₁)`, bothGradients),
		inBeta(`norm(∇f(x))`, bothGradients),
		inBeta(`dot(d_{k-1}, y_{k−1})`, "write d, s, y and alpha without a subscript", "!Also"),
		inBeta(`α_{k}*2`, "alpha without a subscript"),
		inBeta(`f_{k} - f_{k+1}`, "write f for the newest function value"),
		inBeta(`\frac{g_k^T y_{k-1}}{\|g_{k-1}\|^2}`, "as (a)/(b)", bothGradients, "without a subscript", "norm(v)"),
		inBeta(`$\langle g, y \rangle$`, "LaTeX's $", "dot(u, v)"),
		inBeta(`\mu \cdot c`, "write mu without the backslash", "* for a product"),
		inBeta(`\beta_k^{FR}`, "coordinator methods NAME"),
		inBeta(`\max\{0, c\}`, "write max without the backslash"),
		inBeta(`max{0, c}`, "write max(a, b) with round brackets"),
		inBeta(`c^{2}`, "write the power as ^(2)"),
		inBeta(`\bar{y}`, "such as y_bar"),
		inBeta("\x08eta", "between double quotes"),
		inBeta(`β_k = c`, "write only the right-hand side"),
		inBeta(`||g||^2`, "norm(v)"),
		inBeta(`‖g‖²/‖g‖_∞`, "norm(v)", "a^2", "max_abs(v)"),
		inBeta(`|c|`, "abs(a)"),
		inBeta(`g^T y`, "dot(u, v)", "!* for a product"),
		inBeta(`g_k^T y_k`, "dot(u, v)", bothGradients, "without a subscript"),
		inBeta(`‖g‖₂`, "norm(v)", "!Also"),
		inF(`sum(x.^2)`, "without a dot", "sum(i = 1..n"),
		inBeta(`g^{\top}y`, "dot(u, v)"),
		inBeta(`g⊤y`, "dot(u, v)"),
		inBeta(`<g, y>/c`, "dot(u, v)"),
		inBeta(`⟨g, y⟩`, "dot(u, v)"),
		inBeta(`(g, y)/c`, "dot(u, v)", "!decimals"),
		inBeta(`10⁻⁴`, "10^(-4)"),
		inBeta(`√c`, "sqrt(a)"),
		inBeta(`2*[c + 1]`, "group with ( and )"),
		inBeta(`norm(𝑔)`, "type g in its place"),
		inBeta(`max（0, c）`, "type ( in its place"),
		inBeta("c\u200b + 1", "invisible character"),
		inBeta(`c if c > 0 else 0`, "if(condition, a, b)"),
		inF(`x_{i+1}^2`, "write x[i+1]"),
		inF(`x₁ + x₂`, "x[1]"),
		inF(`\sum_{i=1}^{n} x[i]`, "sum(i = 1..n"),
		inF(`∑ x[i]`, "sum(i = 1..n"),
		inF(`f(x) = x[1]`, "write only the right-hand side"),
		inF(`sin x[1]`, "as in sin(a)"),
		inF(`sin^2(x[1])`, "write sin(a)^2"),
	)
}

func TestHabitsFromOtherLanguagesGetAdvice(t *testing.T) {
	checkHints(t,
		inBeta(`g'*y/(d'*y);`, "dot(u, v)", "leave out the semicolon"),
		inBeta(`g.T @ y`, "dot(u, v)", "!Also"),
		inBeta(`g.dot(y)`, "dot(u, v)"),
		inBeta(`np.linalg.norm(g)`, "write only norm"),
		inBeta(`c > 0 && c < 1`, `write "and"`),
		inBeta(`c < 0 || c > 1`, `write "or"`, "!norm"),
		inBeta(`c ~= 0`, "== and !="),
		inBeta(`c > 0 ? c : 0`, "if(condition, a, b)"),
		inBeta(`k % 2`, "mod(a, b)"),
		inBeta(`1d-6`, "1e-6"),
		inF(`sum(i = 1:n, x[i])`, "two dots"),
		inF(`A[i][j+1]`, "A[i, j+1]"),
		inF(`x(2:n)`, "x has no slices"),
		inF(`sum(x[i]**2 for i in range(n))`, "sum(i = 1..n"),
		inF(`exp(x[1])), 2`, "!decimals"),
	)
}

func TestUnknownNamesGetAdviceAndNoGuess(t *testing.T) {
	const noGuess = "!did you mean"
	for _, name := range strings.Fields("g_k gk g_k1 g_k-1 g_(k-1) g(k) g(k+1) g[k] g[k-1] g_new g_old gold g0 g1 grad grad_old G_k") {
		checkHints(t, inBeta("norm("+name+")", bothGradients, noGuess))
	}
	for _, name := range strings.Fields("d_prev d_k dk d_old d(k-1) y_k y_prev s_k s[k] α_k alpha_prev") {
		for _, text := range []string{"2*" + name, "dot(g, " + name + ")", "dot(" + name + ",y)", "norm(" + name + ")^2"} {
			checkHints(t, inBeta(text, "write d, s, y and alpha without a subscript", noGuess))
		}
	}
	checkHints(t,
		inBeta("f_k - f_old", "write f for the newest function value", noGuess),
		inBeta("λ*c", "give it a value under params", noGuess),
		inBeta("eta_k", "give it a value under params", noGuess),
		inBeta("t*c", "give it a value under params", noGuess),
		inBeta("μ*c", `did you mean "mu"?`),
		inBeta("c1", "delta, for sufficient decrease", noGuess),
		inBeta("θ_k", "write θ without the subscript"),
		inBeta("max(0, beta_PRP)", "coordinator methods NAME"),
		inBeta("beta_prev", "under carry"),
		inBeta("dot(g, p_k)", "write d for the last direction"),
		inBeta("norm(x - x_prev)", "write s for the last step"),
		inBeta("g^T*y", "dot(u, v)"),
		inBeta("g^Ty", "dot(u, v)"),
		inBeta("transpose(g)*y", "dot(u, v)"),
		inBeta("norm(g, inf)", "max_abs(v)"),
		inBeta("pow(c, 2)", "a^b"),
		inBeta("maximum(c, 0)", `did you mean "max"?`),
		inF("x1^2 + x2^2", "write x[1] "),
		inF("sum(i = 1..n, x_i)", "write x[i] "),
		inF("sum(i = 2..n, x_(i-1))", "write x[i-1] "),
		inF("x0", "x counts from 1"),
		inF("x[1] + y", "the variables are x[1], x[2]"),
		inF("x[end]", "write n for"),
		inF("arctan(x[1])", `did you mean "atan"?`),
		inF("log2(x[1])", "log(a)/log(2)"),
		inF("norm(x)^2", "sum(i = 1..n, x[i]^2)"),
		inF("len(x)", "write n for the dimension"),
		inF("Σ(x)", "sum(i = 1..n"),
	)
}
