package compare

import "slices"

// assumeDimensions gives an instance without a dimension the only dimension at
// which the other sources have its problem. It updates places, which holds the
// position in r of each source's instances.
func (r *Results) assumeDimensions(places [][]int) {
	dimensions := make(map[string][]int)
	for _, instance := range r.Instances {
		if known := dimensions[instance.Problem]; instance.Dimension > 0 && len(known) < 2 && !slices.Contains(known, instance.Dimension) {
			dimensions[instance.Problem] = append(known, instance.Dimension)
		}
	}
	// A source that has a problem both with and without a dimension means two instances.
	keptApart := make(map[string]bool)
	for _, place := range places {
		hasDimension := make(map[string]bool)
		for _, i := range place {
			instance := r.Instances[i]
			if before, seen := hasDimension[instance.Problem]; seen && before != (instance.Dimension > 0) {
				keptApart[instance.Problem] = true
			}
			hasDimension[instance.Problem] = instance.Dimension > 0
		}
	}

	var kept []Instance
	var assumed, unclear []string
	index, moved := make(map[Instance]int), make([]int, len(r.Instances))
	for i, instance := range r.Instances {
		switch known := dimensions[instance.Problem]; {
		case instance.Dimension > 0 || len(known) == 0:
		case len(known) == 1 && !keptApart[instance.Problem]:
			instance.Dimension, assumed = known[0], append(assumed, instance.Problem)
		default:
			unclear = append(unclear, instance.Problem)
		}
		if _, seen := index[instance]; !seen {
			index[instance], kept = len(kept), append(kept, instance)
		}
		moved[i] = index[instance]
	}
	r.Instances = kept
	for _, place := range places {
		for k, i := range place {
			place[k] = moved[i]
		}
	}
	if len(assumed) > 0 {
		r.remark("Some results have no dimension. They are compared at the only dimension that the other results have for these problems: %s.", quoteSome(slices.Compact(assumed)))
	}
	if len(unclear) > 0 {
		r.remark("Some results have no dimension, and could belong to several. To compare them, add a column dimension for these problems: %s.", quoteSome(slices.Compact(unclear)))
	}
}
