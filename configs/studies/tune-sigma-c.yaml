# Which σ and c are best, and does it matter? Run it with: coordinator tune tune-sigma-c
description: For the command tune. Chooses σ and c on half of Andrei's collection, and tests them on the other half.

methods:
  - prp+
  - method: dl
    c: {from: 0.001, to: 100, scale: log}
  - method: sls
    c: {from: 0.001, to: 100, scale: log}
sigma: {from: 0.001, to: 0.9, scale: log}
line_search: more-thuente   # the textbook search, under which σ acts as in a paper
initial_step: norm-ratio
problems: andrei
dimensions: 120
stop: {max_iterations: 2000}
tune:
  budget: 1500
  test: 50%
