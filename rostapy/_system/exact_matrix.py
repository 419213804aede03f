"""The matrix of a standard form in ball arithmetic, from the user's own A, E and weight.

Call these inside `working_precision`. The radii hold all rounding. They are infinite where the
precision is too low to invert E.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .._linalg.multiprecision import adjoint, narrow_balls
from .stability import Chain
from .standard_form import StandardForm

# The factor of a weight starts with an error below 0.1, and each of these steps squares it.
NEWTON_STEPS = 5


def exact_matrix(form: StandardForm, chain: Chain | None) -> Any:
    """`form.A` without its rounding. With a chain, it is that chain's and not the stored one's."""
    assert not form.is_reduced  # its matrix is rounded, and the data that gave it are gone
    A, E = form.system.A, form.system.E
    M = _exact_chain(chain, form) if chain else narrow_balls(A)
    M = M if chain or E is None else _inverse(narrow_balls(E)) * M
    return (_weighted(M, form) - narrow_balls(np.eye(len(A))) * (form.shift or 0)) / form.unit


def _exact_chain(chain: Chain, form: StandardForm) -> Any:
    """Each row that does not leak gets its exact sum: by scaling, or from its diagonal entry."""
    M = narrow_balls(chain.rates + np.diag(chain.stays))
    states, discrete_time = range(M.nrows()), form.geometry.is_discrete
    # A leak is a small difference, which dividing by E has spoilt. Those rows are formed anew.
    stored = narrow_balls(form.system.A)
    if form.system.E is not None:
        inverse = _inverse(narrow_balls(form.system.E))
        stored = inverse * stored if chain.units is None else stored * inverse
    stored = stored.transpose() if chain.is_transposed else stored
    for i in np.flatnonzero(chain.leaks).tolist():
        for j in states:
            M[i, j] = stored[i, j]
    for i in np.flatnonzero(chain.leaks == 0).tolist():
        total = sum(M[i, j] for j in states if discrete_time or j != i)
        if discrete_time:
            for j in states:
                M[i, j] /= total
        else:
            M[i, i] = -total
    M = M.transpose() if chain.is_transposed else M
    if chain.units is None:
        return M
    units = narrow_balls(np.diag(chain.units))
    return _inverse(units) * M * units


def _weighted(M: Any, form: StandardForm) -> Any:
    """F M F^-1, where F^H F is the weight to far more digits than a double has."""
    if (W := form.system.W) is None or form.F is None:
        return M
    F, identity = narrow_balls(form.F), narrow_balls(np.eye(len(W)))
    weight = (narrow_balls(W) + adjoint(narrow_balls(W))) / 2
    for _ in range(NEWTON_STEPS):
        inverse = _inverse(F)
        F = ((identity + adjoint(inverse) * weight * inverse) * F / 2).mid()
    return F * M * _inverse(F)


def _inverse(M: Any) -> Any:
    """Infinitely wide, which asks for more bits, where these are too few."""
    return M.inv(nonstop=True)
