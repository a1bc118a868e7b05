# A sweep runs every method on every problem at every dimension.
# `coordinator plan FILE` checks this file; `coordinator run FILE` runs it.
# Only methods, problems and dimensions are needed.

# name: my-study                  # names the results; the file's name by default

methods:                          # `coordinator methods` lists the built-in ones
  - prp+
  - hz
  # - {method: fr, label: FR-restarted, restart: powell}    # pins a setting

  # Your own: the next direction is -theta*g + beta*d + gamma*y, from the vectors
  # g, g_prev, d, s and y. theta is 1 and gamma is 0 unless you give them.
  # In place of these, direction can give the whole vector.
  - name: mine
    beta: max(0, dot(g, y)) / (norm(g_prev)^2 + c*abs(dot(g, d)))

problems:                         # `coordinator problems` lists the built-in ones
  - ext-rosenbrock
  - ext-powell
  # - andrei                      # a set: the collection's bounded problems
  # - {problem: ext-wood, dimensions: [4, 400], start: [1, 2]}

  # Your own: x counts from 1, and the gradient is derived for you.
  - name: chain
    f: sum(i = 1..n-1, (x[i+1] - x[i]^2)^2 + (1 - x[i])^2)
    start: [-1.2, 1]              # a number, a list that repeats, or a formula in i and n

dimensions: [100, 1000]           # or {from: 1000, to: 10000, step: 1000}, or factor: 10

# A list or a range makes a setting an axis of the grid.
line_search: more-thuente         # strong Wolfe, as in most papers; `coordinator searches` lists all
initial_step: norm-ratio          # slope-ratio, unit, quadratic, quasi-newton, or a formula
sigma: [0.1, 0.4]                 # the curvature constant, 0 < delta < sigma < 1
c: 0.1                            # only for methods whose formula uses c
# delta: 1e-4                     # the decrease constant
# restart: none                   # powell, every-n, adaptive, or a test
# setups: standard                # eight ordinary line searches: does the verdict hold under all?

# starts: 5                       # the problem's own start and four perturbations of it
stop:
  tolerance: 1e-6                 # on the gradient's norm
  norm: inf                       # or 2
  max_iterations: 10000
  # max_evaluations: 50000
  # timeout: 5m
  # when: abs(f - f_prev) <= 1e-12*(1 + abs(f))    # your own stop rule
