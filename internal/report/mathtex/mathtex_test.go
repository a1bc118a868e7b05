package mathtex

import (
	"slices"
	"strings"
	"testing"
)

// compact leaves out what only affects spacing and line breaks.
var compact = strings.NewReplacer(`\allowbreak`, "", `\,`, "", `\ `, "", " ", "")

func expect(t *testing.T, p Printer, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		if got := p.Formula(text); compact.Replace(got) != compact.Replace(want) {
			t.Errorf("%s\ngives %s\nwant  %s", text, got, want)
		}
	}
}

func TestBracketsKeepTheMeaning(t *testing.T) {
	expect(t, Printer{}, map[string]string{
		"a - (b - c) + (a + b)*c":   "a - (b - c) + (a + b) c",
		"a - -b":                    "a - (-b)",
		"a*-b":                      "a (-b)",
		"-a^2 + (-a)^2":             "-a^{2} + (-a)^{2}",
		"-(a + b)":                  "-(a + b)",
		"-a/b*c":                    `-\frac{a}{b} c`,
		"(a^b)^c + a^b^c":           "(a^{b})^{c} + a^{b^{c}}",
		"(a/b)^2":                   `\biggl(\frac{a}{b}\biggr)^{2}`,
		"a^(b/c*d) + a^(b/(c*d))":   "a^{(b/c) d} + a^{b/(c d)}",
		"a^(b*(c/d)) + a^(b/c/d)":   "a^{b (c/d)} + a^{(b/c)/d}",
		"2*3 + a*2 + 2*(1/a)":       `2 \cdot 3 + a \cdot 2 + 2 \cdot \frac{1}{a}`,
		"2e-5^2 + 1e-4^2 + 1e6":     `(2 \cdot 10^{-5})^{2} + (10^{-4})^{2} + 10^{6}`,
		"sin(a)^2 + log(a)":         `(\sin(a))^{2} + \ln(a)`,
		"(a < b)*c":                 "(a < b) c",
		"(a or b) and a <= b != c":  `(a \textrm{or} b) \textrm{and} a \le b \ne c`,
		"sum(i = 1..n/2, x[2*i])*a": `\biggl(\sum_{i=1}^{n/2} x_{2i}\biggr) a`,
		"a*sum(i = 1..n, x[i] + 1)": `a \sum_{i=1}^{n} (x_{i} + 1)`,
		"A[i, j]*x[I[k]]":           "A_{i,j} x_{I_{k}}",
		"1 + if(a, b, if(c, 2, 3))": `1 + \biggl(\left\lbrace\begin{array}{ll} b & \textrm{if} a \\ 2 & \textrm{if} c \\ 3 & \textrm{otherwise} \end{array}\right.\biggr)`,
	})
}

func TestNamesHaveTheIndicesOfTheirMoment(t *testing.T) {
	expect(t, Printer{Moment: AtIterate}, map[string]string{
		"norm(g)^2 / -dot(g_prev, d)": `\frac{\Vert g_k\Vert^{2}}{-g_{k-1}^{T} d_{k-1}}`,
		"dot(g - y, s)^2*alpha":       `((g_k - y_{k-1})^{T} s_{k-1})^{2} \alpha_{k-1}`,
		"-H(G) + dot(g, d_new)*d":     `-H_k g_k + (g_k^{T} d_k) d_{k-1}`,
		"max_abs(x)^2":                `\Vert x_k\Vert_{\infty}^{2}`,
	})
	expect(t, Printer{Moment: AtTrial}, map[string]string{
		"f <= max_recent_f(M + 1) + δ*alpha*dot(g_prev, d)": `f(x_k + \alpha d_k) \le \max_{0 \le j < M + 1} f_{k-j} + \delta \alpha g_k^{T} d_k`,
		"dot(y, s)": `(g(x_k + \alpha d_k) - g_k)^{T} (\alpha d_k)`,
	})
}

func TestOwnNames(t *testing.T) {
	p := Printer{Moment: AtIterate, Own: []string{"X", "delta1", "dy", "g0", "unused", "y_bar", "λ"}}
	const want = `X + \delta_{1} \bar{y} + \mathit{g0} - \mathit{dy} \cdot \lambda`
	if got := p.Formula("x + delta1*y_bar + g0 - DY*λ"); compact.Replace(got) != compact.Replace(want) {
		t.Errorf("got %s", got)
	}
	if !slices.Equal(p.Used, []string{"X", "delta1", "y_bar", "g0", "dy", "λ"}) {
		t.Errorf("used %v", p.Used)
	}
}

func TestWideFormulasCanBreak(t *testing.T) {
	long := strings.Repeat("a*b + ", 12) + "c"
	for _, text := range []string{"(" + long + ")/d", "sqrt(" + long + ")", "if(a > 0, " + long + ", 0)"} {
		if got := new(Printer).Formula(text); strings.ContainsAny(strings.NewReplacer("^{1/2}", "", "{ if }", "", "{ else }", "").Replace(got), "{}") {
			t.Errorf("TeX cannot break %s", got)
		}
	}
}

func TestNamesStayApart(t *testing.T) {
	expect(t, Printer{Moment: AtIterate, Own: []string{"dy", "hs", "lam", "y_k", "y_t"}, WrittenOut: map[string]string{"dy": "dot(d, y)"}}, map[string]string{
		"lam*hs + lam^2*g + 2*hs": `\mathit{lam} \cdot \mathit{hs} + \mathit{lam}^{2} \cdot g_k + 2 \cdot \mathit{hs}`,
		"dot(y_t, y_k)":           `y_{t}^{T} \mathit{y\_k}`,
		"dy^2*d":                  `(d_{k-1}^{T} y_{k-1})^{2} d_{k-1}`,
	})
}
