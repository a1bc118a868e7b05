# What the five papers prove about their directions; see docs/project/reproduced-studies.md.
description: The theorems of the five papers, checked on every iteration.

methods:
  - lw
  - azprp
  - azprp-bounded
  - sba
  - sls
  - njhj
  - wylcd
  # The proofs of these also allow weak Wolfe steps.
  - {method: lw, label: lw-weak, line_search: bisection, sigma: 0.9}
  - {method: azprp, label: azprp-weak, line_search: bisection, sigma: 0.9}
  - {method: azprp-bounded, label: azprp-bounded-weak, line_search: bisection, sigma: 0.9}
  - {method: sba, label: sba-weak, line_search: bisection, sigma: 0.9}
  - {method: njhj, label: njhj-weak, line_search: bisection, sigma: 0.9}
claims: published
line_search: more-thuente
initial_step: norm-ratio
sigma: 0.1
stop: {max_iterations: 2000}

problems: andrei
dimensions: [2, 12, 120]
