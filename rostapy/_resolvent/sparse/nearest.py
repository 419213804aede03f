"""The consistent state x whose image F x is nearest to a given vector u.

With G x = 0 for the constraints, it solves [[W, G^H], [G, 0]] [x, y] = [F^H u, 0]. That matrix is
invertible exactly when W is definite on the consistent states.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._linalg.refinement import WORST_CONDITION
from ..._linalg.types import Array
from .factors import diagonal
from .fixed import Factored, occupied_rows, placed, row_scales, scale_rows
from .mass import blocks
from .weight import Weight, bad_weight


class Nearest:
    """The map from F^H u to x, which is Hermitian."""

    def __init__(self, G: Any, variables: Array, weight: Weight | None, n: int) -> None:
        """The first columns of G belong to `variables`, and any others to auxiliary unknowns."""
        self._variables, self._n, size = variables, n, G.shape[1]
        place = np.zeros(n, int)
        place[variables] = np.arange(len(variables))
        weighted = place[weight.support] if weight else place
        select = diagonal(np.ones(size))[weighted]
        W = select.T @ weight.scaled @ select if weight else select.T @ select
        # The weight gives the unit of what it measures, and the constraints give those of the rest.
        units = 1 / weight.sizes if weight else np.ones(n)
        measured = G @ select.T @ diagonal(units)
        rows = row_scales(measured) * occupied_rows(measured)
        scales = row_scales((diagonal(rows) @ G).T)
        scales[weighted] = units
        G = G @ diagonal(scales)
        G = diagonal(row_scales(G)) @ G
        self._scales = scales[: len(variables)]
        self._inverse = Factored(blocks([[W, G.conj().T], [G, None]]))
        if len(weighted) < n and not self._inverse.inverse_norm(len(variables)) < WORST_CONDITION:
            raise bad_weight("it vanishes, to working precision, on a consistent state")

    def __call__(self, Y: Array) -> Array:
        first = slice(len(self._variables))
        given = placed(
            scale_rows(self._scales, Y[self._variables]), first, self._inverse.M.shape[0]
        )
        X = scale_rows(self._scales, self._inverse.solve(given)[first])
        return placed(X, self._variables, self._n)
