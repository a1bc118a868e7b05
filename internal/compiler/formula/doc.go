// Package formula reads the notation in which problems and methods are written.
//
// A formula goes through these stages:
//
//	scan, parse   text to a syntax tree
//	resolve       the tree to an expression graph (package expr)
//	check         a proof that every index is in range at a given dimension
//
// Package eval then differentiates and evaluates the graph of a problem. The value
// of a formula is rounded exactly as written, with whole powers as products. Only
// the order of a sum's terms is chosen by us, and it is fixed.
package formula
