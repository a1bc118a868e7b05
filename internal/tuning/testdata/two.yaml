methods:
  - method: dl
    c: {from: 0.001, to: 100, scale: log}
sigma: {from: 0.001, to: 0.9, scale: log}
line_search: more-thuente
initial_step: norm-ratio
problems: andrei
dimensions: 24
stop: {max_iterations: 1000, max_evaluations: 3000}
tune: {budget: 2000, failure_cost: 10000}
