package vec

// AllFinite reports whether no element is infinite or NaN.
func AllFinite(values []float64) bool {
	const piece = 1 << 14 // vector code cannot be preempted, so it gets bounded work
	for len(values) > 0 {
		length := min(piece, len(values))
		for _, v := range values[fastFinite(values[:length]):length] {
			if v-v != 0 {
				return false
			}
		}
		values = values[length:]
	}
	return true
}
