// Package formula reads the notation in which problems and methods are written.
//
// A formula goes through these stages:
//
//	scan, parse   text to a syntax tree
//	resolve       the tree to an expression graph (package expr)
//	check         a proof that every index is in range at a given dimension
//
// Package eval then differentiates and evaluates the graph of a problem ([Objective],
// [Sequence]). The value of a formula is rounded exactly as written, with whole powers as
// products. Only the order of a sum's terms is chosen by us, and it is fixed.
//
// The formulas of a method and of its settings form one [Rule]. There a vector is never
// stored: it is a weighted sum of the run's few vectors, so dot(u, v) becomes a sum of
// inner products that the solver has anyway. Whatever needs a whole vector becomes a
// request to the [Run]. Each formula is then a short program on single numbers, which
// a [Frame] evaluates.
//
// Deep code reports a mistake by a panic with an [*Error], which each entry point returns.
package formula
