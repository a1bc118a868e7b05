# What the papers of the built-in methods claim, with the conditions of each proof.
# search is wolfe or strong-wolfe; without it, a claim needs no condition on the step.
- methods: [hz]
  name: descent
  test: dot(g, d_new) <= -0.875*norm(g)^2
- methods: [default, dk]
  name: descent
  test: dot(g, d_new) <= -min(0.75, 1 - eta)*norm(g)^2
- methods: [ttprp, tths, mfr, lw]
  name: descent
  test: dot(g, d_new) == -norm(g)^2
- methods: [njhj]
  name: descent
  test: dot(g, d_new) < 0*norm(g)^2
- methods: [dy, hdy, jhj, sba]
  name: descent
  test: dot(g, d_new) < 0*norm(g)^2
  search: wolfe
- methods: [fr]
  name: descent
  test: -norm(g)^2/(1 - sigma) <= dot(g, d_new) <= (2*sigma - 1)/(1 - sigma)*norm(g)^2
  search: strong-wolfe
  sigma_below_one_in: 2
- methods: [cd]
  name: descent
  test: dot(g, d_new) <= -(1 - sigma)*norm(g)^2
  search: strong-wolfe
- methods: [wyl]
  name: descent
  test: dot(g, d_new) <= -(1 - 4*sigma)/(1 - 2*sigma)*norm(g)^2
  search: strong-wolfe
  sigma_below_one_in: 4
- methods: [ywh]
  name: descent
  test: dot(g, d_new) <= -(1 - 3*sigma)/(1 - sigma)*norm(g)^2
  search: strong-wolfe
  sigma_below_one_in: 3
- methods: [wylcd]
  name: descent
  test: dot(g, d_new) <= -(2 - (1 + sigma)/(1 - 2*sigma))*norm(g)^2
  search: strong-wolfe
  sigma_below_one_in: 5
- methods: [sls]
  name: descent
  test: dot(g, d_new) < 0*norm(g)^2
  search: strong-wolfe
  restart: powell
- methods: [lw, azprp, azprp-bounded]
  name: bounded
  test: 0 <= beta <= norm(g)^2/norm(g_prev)^2
- methods: [rmil+]
  name: bounded
  test: 0 <= beta <= norm(g)^2/norm(d)^2
- methods: [wyl, yhm]
  name: bounded
  test: beta >= 0
