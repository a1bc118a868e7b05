# The instances on which our solvers are compared with CG_DESCENT; see docs/project/performance.md.
description: The solvers default and robust on Andrei's 92 bounded problems at n = 1000 and 10,000.

methods: [default, robust]
problems: [andrei]
dimensions: [1000, 10_000]
stop: {tolerance: 1e-6, norm: inf, max_iterations: 10_000}
