methods:
  - name: family
    beta: >
      (norm(g)^2 - a*dot(g, g_prev) - t*dot(g, s))/((1 - lam)*dot(d, y) + lam*norm(g_prev)^2 + mu*abs(dot(g, d)))
      - w*norm(y)^2*dot(g, d)/dot(d, y)^2
    params:
      a: {from: 0, to: 1.5}
      t: {from: 0.001, to: 10, scale: log}
      lam: {from: 0, to: 1}
      mu: {from: 0.01, to: 10, scale: log}
      w: {from: 0, to: 3}
problems: andrei
dimensions: 120
stop: {max_iterations: 1000, max_evaluations: 3000}
tune: {budget: 2000, failure_cost: 10000}
