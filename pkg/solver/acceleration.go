package solver

// accelerate is Andrei's acceleration (Appl. Math. Comput. 213, 2009). Where yᵀd > 0, it
// replaces the step α that the search found by ξα, with ξ = −g_prevᵀd / yᵀd.
func (r *run) accelerate(found point) (point, Status) {
	yd := r.trialProducts.DY
	if !(yd > 0) {
		return found, ""
	}
	r.line.isSearching = false
	p, status := r.at(-r.slope/yd*found.alpha, true)
	if status == "" && !p.isFinite() {
		return r.at(found.alpha, true)
	}
	return p, status
}
