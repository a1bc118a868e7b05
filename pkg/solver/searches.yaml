# The built-in line searches that are formulas, in the notation of sweep files. In their
# tests, f and g belong to the trial point, and f_prev and g_prev to the line's origin.
searches:
  - name: goldstein
    title: Goldstein
    search: bisection
    decrease: f <= f_prev + delta*alpha*dot(g_prev, d)
    curvature: f >= f_prev + (1 - delta)*alpha*dot(g_prev, d)
    requires: delta < 0.5
    delta: 0.25
    citation: Goldstein, J. SIAM Control 3 (1965)

  - name: generalized-wolfe
    title: Generalized Wolfe
    search: bisection
    decrease: f <= f_prev + delta*alpha*dot(g_prev, d)
    curvature: sigma*dot(g_prev, d) <= dot(g, d) <= -sigma2*dot(g_prev, d)
    requires: delta < sigma and sigma2 >= 0
    params: {sigma2: 0.1}
    citation: Dai and Yuan, IMA J. Numer. Anal. 16 (1996)
    note: sigma is the paper's σ₁. With sigma2 = sigma, these are the strong Wolfe conditions.

  - name: ywl
    title: Yuan–Wei–Lu
    search: bisection
    decrease: f <= f_prev + delta*alpha*dot(g_prev, d) + alpha*min(-delta1*dot(g_prev, d), delta*alpha*norm(d)^2/2)
    curvature: dot(g, d) >= sigma*dot(g_prev, d) + min(-delta1*dot(g_prev, d), delta*alpha*norm(d)^2)
    requires: 0 < delta1 < delta < min(sigma, 0.5)
    sigma: 0.9
    delta: 0.1
    params: {delta1: 0.05}
    citation: Yuan, Wei and Lu, Appl. Math. Model. 47 (2017)

  - name: armijo-like
    title: Armijo with a quadratic term
    search: backtracking
    decrease: f <= f_prev - delta*alpha^2*norm(d)^2
    citation: Grippo and Lucidi, Math. Program. 78 (1997); Zhang, Zhou and Li, IMA J. Numer. Anal. 26 (2006)

  - name: modified-armijo
    title: Armijo with a linear and a quadratic term
    search: backtracking
    decrease: f <= f_prev + delta*alpha*dot(g_prev, d) - delta2*alpha^2*norm(d)^2
    requires: delta2 > 0
    params: {delta2: 1.0e-4}
    citation: Zhang, Zhou and Li, Numer. Math. 104 (2006)
    note: delta is the paper's δ₁.

  - name: interpolating-armijo
    title: Armijo with quadratic interpolation
    search: backtracking
    decrease: f <= f_prev + delta*alpha*dot(g_prev, d)
    next: min(0.5*alpha, max(0.1*alpha, parabola))
    where:
      parabola: -dot(g_prev, d)*alpha^2 / (2*(f - f_prev - alpha*dot(g_prev, d)))
    citation: Nocedal and Wright, Numerical Optimization (2006), section 3.5
    note: The next trial minimises the parabola through the rejected one, within 0.1 to 0.5 times its step.

  - name: gll
    title: Grippo–Lampariello–Lucidi
    search: backtracking
    decrease: f <= max_recent_f(M + 1) + delta*alpha*dot(g_prev, d)
    params: {M: 10}
    citation: Grippo, Lampariello and Lucidi, SIAM J. Numer. Anal. 23 (1986)
    note: It is non-monotone. It compares with the line's origin and the M iterates before that, so M = 0 is Armijo's rule.

  - name: zhang-hager
    title: Zhang–Hager
    search: bisection
    decrease: f <= average + delta*alpha*dot(g_prev, d)
    curvature: dot(g, d) >= sigma*dot(g_prev, d)
    carry:
      Q: {start: "1", next: weight*Q + 1}
      average: {start: f, next: (weight*Q*average + f) / (weight*Q + 1)}
    requires: delta < sigma and 0 <= weight <= 1
    sigma: 0.9
    params: {weight: 0.85}
    citation: Zhang and Hager, SIAM J. Optim. 14 (2004)
    note: It is non-monotone, in the paper's Wolfe form. weight is the paper's η, and average is its C.
