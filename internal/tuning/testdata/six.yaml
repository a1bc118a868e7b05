methods:
  - name: three-term
    beta: (dot(g, y) - t*dot(g, s))/(dot(d, y) + mu*norm(d)*norm(y))
    gamma: -w*dot(g, d)/dot(d, y)
    restart: abs(dot(g, g_prev)) >= nu*norm(g)^2
    initial_step: if(k == 0, 1/norm(g), q*norm(s)/norm(d_new))
    params:
      t: {from: 0.001, to: 10, scale: log}
      mu: {from: 0.0001, to: 1, scale: log}
      w: {from: 0, to: 1.5}
      nu: {from: 0.05, to: 5, scale: log}
      q: {from: 0.2, to: 5, scale: log}
sigma: {from: 0.01, to: 0.9, scale: log}
line_search: more-thuente
problems: andrei
dimensions: 24
stop: {max_iterations: 1000, max_evaluations: 3000}
tune: {budget: 2000, failure_cost: 10000}
