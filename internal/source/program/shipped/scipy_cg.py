"""SciPy's CG, with its own stop tests turned off so that those of cgsweep decide."""

from __future__ import annotations

from typing import TYPE_CHECKING

import scipy.optimize

if TYPE_CHECKING:
    from cgsweep_adapter import Problem


def minimize(problem: Problem) -> object:
    options = {"gtol": 0, "maxiter": 2**62}
    return scipy.optimize.minimize(problem.fg, problem.x0, jac=True, method="CG", callback=problem.iterate, options=options).x
