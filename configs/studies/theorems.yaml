# What the five papers prove about their directions; see docs/papers.md.
description: The theorems of the five papers, checked on every iteration.

methods: [lw, azprp, azprp-bounded, sba, sls, njhj, wylcd]
claims: published
setups:
  - {name: strong, line_search: more-thuente, initial_step: norm-ratio, sigma: 0.1}
  - {name: weak, line_search: bisection, initial_step: norm-ratio, sigma: 0.9}
stop: {max_iterations: 2000}

problems: andrei
dimensions: [2, 12, 120]
