// Package eval differentiates and evaluates expression graphs in x that hold sums.
//
// # Stages
//
// Take f = sum(i = 1..n-1, (x[i+1] - x[1])^2). When it is first needed at a dimension,
// it goes through four stages.
//
// The graph is prepared for that dimension (objective.go). Sums without terms
// go, sums over a sparse matrix keep only its stored entries, and subscripts that an
// empty sum protects are made safe; see [expr.Graph.Restrict]. Dimensions at which this
// gives the same graph share all that follows. Most formulas have only one such form.
//
// The graph is differentiated in reverse mode (derive.go, adjoint.go, slopes.go). The
// adjoint of a node is the derivative of f by that node, and is itself a node of the graph.
// Each sum becomes a pass over its range. With r = x[i+1] - x[1], the pass of the example is
//
//	for i = 1..n-1:  f += r²;  g[i+1] += 2r;  t += r
//	g[1] += -2t
//
// The line g[i+1] += … is a scatter, and f and t are totals. The element x[1] does not depend
// on i, so it is read before the loop, and its adjoint leaves the loop as the total t.
//
// Passes are compiled (compile.go, loop.go, subscripts.go). What stands outside all sums
// becomes a list of statements on single numbers, and each pass becomes a loop of package
// block, which handles 512 indices at once. A node is computed in the innermost loop whose
// index it uses. If it does not depend on x, it is computed once, in the set-up. An inner
// sum is a loop that the outer loop calls for each of its indices.
//
// An [Evaluator] runs the statements (evaluator.go), and moves the numbers of each block
// between x, the gradient, the data and the loop (transfer.go).
//
// # Windows
//
// Calling an inner sum for each outer index would make Σᵢ(Σ_{j≤i} xⱼ)² cost O(n²). If the inner
// terms do not depend on i, or only through the entry of a matrix, the inner sum is a window
// (pass.go, window.go). Its terms are computed once, and all its values follow before the
// outer loop starts, as running sums (running_sums.go) or as a matrix product (matrix.go).
// The outer loop stores the window's adjoints, and the transposed operation then unwinds them.
//
// # Promises
//
// The bits of f and of the gradient depend only on the formula, n and x. They do not depend
// on the number of threads (chunks.go) or on whether the gradient is asked for.
//
// No term is ever left out. After the first stage every subscript that is computed must
// be valid. If one is not, the evaluator fails; see [Evaluator.Err].
//
// A gradient that the chain rule spoils by 0·∞ is computed again with more care, where a
// bound shows that this is right (repair.go, changes.go).
//
// Package interpret computes the same numbers in the plainest way, and the tests compare the two.
package eval
