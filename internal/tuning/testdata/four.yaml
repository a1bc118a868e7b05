methods:
  - name: hybrid
    beta: max(0, (1 - lam)*dot(g, y) + lam*norm(g)^2)/dot(d, y)
    params: {lam: {from: 0, to: 1}}
sigma: {from: 0.01, to: 0.9, scale: log}
line_search: [more-thuente, bisection, strong-wolfe]
initial_step: norm-ratio
restart: [none, powell]
problems: andrei
dimensions: 24
stop: {max_iterations: 1000, max_evaluations: 3000}
tune: {budget: 2000, failure_cost: 10000}
