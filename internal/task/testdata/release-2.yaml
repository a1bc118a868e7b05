# The runs that release-2.txt pins. Neither file is ever changed.
methods:
  - default
  - robust
  - lbfgs
  - {method: lbfgs, preconditioner: lbfgs-adaptive, pairs: 5}
  - {method: prp+, line_search: [more-thuente, bisection], initial_step: norm-ratio, sigma: [0.1, 0.9]}
  - {method: hz, line_search: more-thuente, initial_step: [unit, slope-ratio], sigma: 0.01}
  - {method: ttprp, line_search: [backtracking, armijo, armijo-like, modified-armijo, gll, zhang-hager], initial_step: unit}
  - {method: dy, line_search: [goldstein, generalized-wolfe, ywl, exact]}
  - {method: dk, acceleration: [andrei, smoothing], restart: [powell, every-n]}
  - {method: rmil+, line_search: bisection}
  - {method: azprp-bounded, line_search: more-thuente}
  - lw
stop: {max_iterations: 400}
problems:
  - {problem: andrei, dimensions: [12, 120]}
  - {problem: mgh, dimensions: 12}
  - {problem: small, dimensions: 2}
