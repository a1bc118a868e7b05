# The built-in methods, in the notation of sweep files. The next direction is
# -theta*g + beta*d + gamma*y, unless an entry gives the whole direction.
methods:
  - name: default
    title: Default solver
    beta: &dai-kou max(dot(y - d*norm(y)^2/dy, g) / dy, eta*dot(g, d)/norm(d)^2)
    where:
      dy: dot(d, y)
    params: {eta: 0.5}
    sigma: 0.4
    restart: adaptive
    citation: Dai and Kou, SIAM J. Optim. 23 (2013)
    note: What solver.Minimize runs. It is dk with a looser search and adaptive restarts.

  - name: robust
    title: Robust solver
    direction: -H(g)
    preconditioner: lbfgs-adaptive
    sigma: 0.7
    initial_step: quasi-newton
    acceleration: smoothing
    citation: Liu and Nocedal, Math. Program. 45 (1989); Zhou and Walker, SIAM J. Sci. Comput. 15 (1994)
    note: What solver.Robust returns. It solves the most problems, with the fewest evaluations, but needs 34 vectors where default needs 6.

  - name: fr
    title: Fletcher–Reeves
    beta: norm(g)^2 / norm(g_prev)^2
    citation: Fletcher and Reeves, Comput. J. 7 (1964)

  - name: prp
    title: Polak–Ribière–Polyak
    aliases: [PR, Polak-Ribiere, Polak-Ribiere-Polyak]
    beta: dot(g, y) / norm(g_prev)^2
    citation: Polak and Ribière, Rev. Fr. Inform. Rech. Opér. 3 (1969); Polyak, USSR Comput. Math. Math. Phys. 9 (1969)

  - name: prp+
    title: Non-negative PRP
    aliases: [PR+]
    beta: max(0, dot(g, y) / norm(g_prev)^2)
    citation: Gilbert and Nocedal, SIAM J. Optim. 2 (1992)

  - name: hs
    title: Hestenes–Stiefel
    beta: dot(g, y) / dot(d, y)
    citation: Hestenes and Stiefel, J. Res. Natl. Bur. Stand. 49 (1952)

  - name: hs+
    title: Non-negative HS
    beta: max(0, dot(g, y) / dot(d, y))
    citation: Gilbert and Nocedal, SIAM J. Optim. 2 (1992)

  - name: cd
    title: Conjugate descent
    beta: norm(g)^2 / -dot(g_prev, d)
    citation: Fletcher, Practical Methods of Optimization (1987)

  - name: ls
    title: Liu–Storey
    beta: dot(g, y) / -dot(g_prev, d)
    citation: Liu and Storey, J. Optim. Theory Appl. 69 (1991)

  - name: dy
    title: Dai–Yuan
    beta: norm(g)^2 / dot(d, y)
    citation: Dai and Yuan, SIAM J. Optim. 10 (1999)

  - name: hdy
    title: Hybrid Dai–Yuan
    beta: max(0, min(dot(g, y) / dot(d, y), norm(g)^2 / dot(d, y)))
    citation: Dai and Yuan, Ann. Oper. Res. 103 (2001)

  - name: dl
    title: Dai–Liao
    beta: (dot(g, y) - c*dot(g, s)) / dot(d, y)
    c: 0.1
    citation: Dai and Liao, Appl. Math. Optim. 43 (2001)
    note: c is the paper's t.

  - name: hz
    title: Hager–Zhang
    beta: max(dot(y - 2*d*norm(y)^2/dy, g) / dy, -1/(norm(d)*min(eta, norm(g_prev))))
    where:
      dy: dot(d, y)
    params: {eta: 0.01}
    citation: Hager and Zhang, SIAM J. Optim. 16 (2005)
    note: The paper's β. Its line search is approximate-wolfe, which a sweep must ask for.

  - name: dk
    title: Dai–Kou
    aliases: [DK+]
    beta: *dai-kou
    where:
      dy: dot(d, y)
    params: {eta: 0.5}
    citation: Dai and Kou, SIAM J. Optim. 23 (2013)
    note: The truncated β, with τ = sᵀy/‖s‖².

  - name: rmil
    title: Rivaie–Mamat–Leong–Mohd
    beta: dot(g, y) / norm(d)^2
    citation: Rivaie, Mamat, Leong and Mohd, Appl. Math. Comput. 218 (2012)

  - name: rmil+
    title: Non-negative RMIL
    beta: if(0 <= dot(g, g_prev) <= norm(g)^2, dot(g, y) / norm(d)^2, 0)
    citation: Dai, Appl. Math. Comput. 276 (2016), as studied by Yousif, Appl. Math. Comput. 367 (2020)

  - name: ttprp
    title: Three-term PRP
    beta: dot(g, y) / norm(g_prev)^2
    gamma: -dot(g, d) / norm(g_prev)^2
    citation: Zhang, Zhou and Li, IMA J. Numer. Anal. 26 (2006)

  - name: tths
    title: Three-term HS
    beta: dot(g, y) / dot(d, y)
    gamma: -dot(g, d) / dot(d, y)
    citation: Zhang, Zhou and Li, Optim. Methods Softw. 22 (2007)

  - name: beale
    title: Beale–Powell
    direction: if(continues, three_terms, two_terms)
    where:
      two_terms: -g + dot(g, y)/dot(d, y)*d
      three_terms: two_terms + dot(g, y_t)/dot(d_t, y_t)*d_t
      continues: 1 < k < k_t + n and abs(dot(g, g_prev)) < 0.2*norm(g)^2 and 0.8 <= -dot(g, three_terms)/norm(g)^2 <= 1.2
    carry:
      d_t: {start: -g, next: "if(continues, d_t, d)"}
      y_t: {start: -g, next: "if(continues, y_t, y)"}
      k_t: {start: "0", next: "if(continues, k_t, k - 1)"}
    citation: Beale, in Numerical Methods for Non-linear Optimization (1972); Powell, Math. Program. 12 (1977)
    note: Its restarts keep the last direction as d_t. They do not go back to −g, so the column restarts does not count them.

  - name: sd
    title: Steepest descent
    beta: "0"
    citation: Cauchy, C. R. Acad. Sci. Paris 25 (1847)

  - name: wyl
    title: Wei–Yao–Liu
    beta: (norm(g)^2 - norm(g)/norm(g_prev)*dot(g, g_prev)) / norm(g_prev)^2
    citation: Wei, Yao and Liu, Appl. Math. Comput. 183 (2006)

  - name: ywh
    title: Yao–Wei–Huang
    beta: (norm(g)^2 - norm(g)/norm(g_prev)*dot(g, g_prev)) / dot(d, y)
    citation: Yao, Wei and Huang, as given in Jian, Han and Jiang, Appl. Math. Model. 39 (2015), equation (7)

  - name: jhj
    title: Jiang–Han–Jian
    aliases: [IHJ]
    beta: (norm(g)^2 - max(0, norm(g)/norm(d)*dot(g, d), norm(g)/norm(g_prev)*dot(g, g_prev))) / dot(d, y)
    citation: Jiang, Han and Jian, as given in Jian, Han and Jiang, Appl. Math. Model. 39 (2015)
    note: Misprinted there as IHJ.

  - name: njhj
    title: Jian–Han–Jiang
    beta: (norm(g)^2 - max(0, norm(g)/norm(g_prev)*dot(g, g_prev))) / max(norm(g_prev)^2, dot(d, y))
    citation: Jian, Han and Jiang, Appl. Math. Model. 39 (2015), equation (8)
    note: The paper's β^N.

  - name: azprp
    title: Alhawarat's modified PRP
    beta: if(gg > overlap, dot(g, y), if(gg > mu*overlap, gg - mu*overlap, 0)) / norm(g_prev)^2
    where:
      gg: norm(g)^2
      overlap: abs(dot(g, g_prev))
      mu: norm(s)/norm(y)
    citation: Alhawarat, Salleh, Mamat et al., Optim. Methods Softw. (2016), as given in Li and Jing (2022), equation (7)
    note: As printed. The bound β ≤ β^FR in equation (9) then fails where −‖g‖² < gᵀg_prev < 0; azprp-bounded obeys it.

  - name: azprp-bounded
    title: AZPRP within the bound of Li and Jing
    beta: max(0, norm(g)^2 - mu*abs(dot(g, g_prev))) / norm(g_prev)^2
    where:
      mu: norm(s)/norm(y)
    citation: Our reading of Li and Jing (2022), equations (7) and (9)
    note: This form obeys 0 ≤ β ≤ β^FR. We could not open the paper of Alhawarat et al., so it is our reading, and not confirmed as theirs.

  - name: yhm
    title: Salih–Hamoda–Rivaie
    beta: if(0 <= gp <= gg, dot(g, y), gg - norm(g)/norm(g_prev)*gp) / norm(g_prev)^2
    where:
      gg: norm(g)^2
      gp: dot(g, g_prev)
    citation: Salih, Hamoda and Rivaie, Malays. J. Comput. Appl. Math. 1 (2018), as given in Li and Jing (2022), equation (12)

  - name: lw
    title: Li–Jing hybrid spectral
    beta: if(0 < dot(g, g_prev) < norm(g)^2, dot(g, y), norm(g)^2) / max(norm(g_prev)^2, dot(d, y), -dot(g_prev, d))
    theta: 1 + beta*dot(g, d)/norm(g)^2
    citation: Li and Jing, Int. J. Math. Sci. Comput. 8 (2022), equations (15) to (17)
    note: Equation (17) prints ‖g‖ in θ's denominator. Only ‖g‖², as in the proof, gives gᵀd = −‖g‖².

  - name: scg
    title: Birgin–Martínez spectral
    beta: dot(g, theta*y - s) / dot(d, y)
    theta: dot(s, s) / dot(s, y)
    citation: Birgin and Martínez, Appl. Math. Optim. 43 (2001)

  - name: mfr
    title: Modified Fletcher–Reeves
    beta: norm(g)^2 / norm(g_prev)^2
    theta: dot(d, y) / norm(g_prev)^2
    citation: Zhang, Zhou and Li, Numer. Math. 104 (2006)

  - name: hy
    title: Iiduka–Narushima
    beta: norm(g)^2 / (2/alpha*(f_prev - f))
    citation: Iiduka and Narushima, Optim. Lett. 6 (2012), as given in Hassan and Mahmood (2017), equation (10)

  - name: sba
    title: Hassan–Mahmood spectral
    beta: norm(g)^2 / drop
    theta: dot(d, y) / drop
    where:
      drop: 2/alpha*(f_prev - f)
    citation: Hassan and Mahmood, Int. J. Enhanc. Res. Sci. Technol. Eng. 6 (2017), equations (10) and (16)

  - name: wylcd
    title: Hybrid of WYL and CD
    beta: (1 - share)*wyl + share*cd
    where:
      wyl: (norm(g)^2 - norm(g)/norm(g_prev)*dot(g, g_prev)) / norm(g_prev)^2
      cd: norm(g)^2 / -dot(g_prev, d)
      gap: (cd - wyl)*dot(d, y)
      share: if(gap == 0, 0, min(1, max(0, (dot(g, y) - dot(g, s) - wyl*dot(d, y)) / gap)))
    citation: Hamel, Benrabia, Ghiat and Guebbai, "Developing a new conjugate gradient algorithm with the benefit of some desirable properties of the Newton algorithm for unconstrained optimization", equations (2.1) and (2.6)
    note: share is the paper's γ.

  - name: sls
    title: Scaled Liu–Storey (reconstruction)
    beta: dot(g, y) / -dot(g_prev, d)
    theta: (dot(s, g) + beta*dot(y_star, d)) / dot(y_star, g)
    where:
      y_star: y + (c*norm(g_prev)^r + max(-dot(s, y)/norm(s)^2, 0))*s
    c: 0.1
    params: {r: 1}
    restart: powell
    citation: Hamed, Al-Kawaz and Al-Bayati, J. Math. (2020), article 3615208
    note: A reconstruction from the paper's prose, since our copy had lost its equations. θ makes the direction Newton's under Li and Fukushima's secant equation.

  - name: lbfgs
    title: Limited-memory BFGS
    direction: -H(g)
    line_search: more-thuente
    sigma: 0.9
    initial_step: if(k == 0, 1/norm(g), 1)
    citation: Liu and Nocedal, Math. Program. 45 (1989)

  - name: gonum-cg
    title: gonum optimize.CG
    baseline: gonum-cg
    citation: The Gonum Authors, gonum.org/v1/gonum/optimize
    note: An external solver with gonum's own defaults. Only stop applies to it, and its bits may differ between CPUs.

  - name: gonum-lbfgs
    title: gonum optimize.LBFGS
    baseline: gonum-lbfgs
    citation: The Gonum Authors, gonum.org/v1/gonum/optimize
    note: An external solver with gonum's own defaults. Only stop applies to it, and its bits may differ between CPUs.
