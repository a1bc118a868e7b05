"""SciPy's L-BFGS-B with m pairs, and with its own stop tests turned off so that those of cgsweep decide."""

from __future__ import annotations

from typing import TYPE_CHECKING

import scipy.optimize

if TYPE_CHECKING:
    from cgsweep_adapter import Problem


def minimize(problem: Problem, m: int) -> object:
    options = {"maxcor": m, "ftol": 0, "gtol": 0, "maxiter": 2**62, "maxfun": 2**62}
    return scipy.optimize.minimize(problem.fg, problem.x0, jac=True, method="L-BFGS-B", callback=problem.iterate, options=options).x
