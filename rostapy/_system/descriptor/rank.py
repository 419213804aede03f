"""Rank decisions, by QR with column pivoting.

Rows and columns of zeros are set aside, since they need no decision. The rest is scaled so that
the rounding errors of all rows and columns are alike. Scaling by the entries themselves would blow
up a row that holds nothing but rounding errors.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from ..._linalg.basics import norm
from ..._linalg.extended import powers_above, row_scales
from ..._linalg.types import EPS, ULPS, Array
from .tracked import Tracked

# A decision is clear if what it keeps exceeds the rounding level by this factor.
CLEAR_GAP = 1e3
# Preferences among pivots span at most this many bits, so that none promotes a rounding error.
PREFERENCE_BITS = 26
# Sweeps that even out the sums of rows and columns. One is enough for a matrix without zeros.
SCALING_SWEEPS = 20


@dataclass(frozen=True)
class Pivots:
    """The rows and columns of a largest submatrix that is invertible beyond rounding."""

    rows: Array
    columns: Array
    is_clear: bool


def pivots_of(M: Tracked, units: Array | None = None) -> Pivots:
    """With `units`, columns are preferred that are large when divided by them."""
    rows, columns = (np.flatnonzero(M.sizes.any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return Pivots(rows, columns, True)
    block = np.ix_(rows, columns)
    by_row, by_column = _equilibration(M.sizes[block])
    scaled = M.value.high[block] / by_row / by_column
    level = ULPS * EPS * norm(M.sizes[block] / by_row / by_column)
    diagonal, order = _pivoted_qr(scaled)
    rank = int((diagonal > level).sum())
    if units is not None:
        order = _pivoted_qr(scaled * _preferences(by_column, units[columns]))[1]
    if 0 < rank < len(rows):
        rows = rows[_pivoted_qr(scaled[:, order[:rank]].T)[1]]
    is_clear = bool((diagonal[:rank] > CLEAR_GAP * level).all())
    return Pivots(np.sort(rows[:rank]), np.sort(columns[order[:rank]]), is_clear)


def _equilibration(sizes: Array) -> tuple[Array, Array]:
    """Powers of two to divide the rows and the columns by (Sinkhorn's iteration)."""
    rows = row_scales(sizes)
    columns = row_scales((sizes / rows).T)[:, 0]
    scaled, across = sizes / rows / columns, np.ones(len(columns))
    for _ in range(SCALING_SWEEPS):
        down = scaled @ (1 / across)
        across = (1 / down) @ scaled
        across /= across.max()
    return rows * powers_above(down)[:, None], columns * powers_above(across)


def _preferences(sizes: Array, units: Array) -> Array:
    """Factors in the order of sizes / units, where a unit of zero comes first."""
    is_measured = units > 0
    if not is_measured.any():
        return np.ones(len(sizes))
    bits = np.log2(sizes[is_measured]) - np.log2(units[is_measured])
    ranking = np.full(len(sizes), bits.max() + PREFERENCE_BITS / 2)
    ranking[is_measured] = bits
    ranking -= ranking.max()
    return np.asarray(np.exp2(ranking / max(1.0, -ranking.min() / PREFERENCE_BITS)))


def _pivoted_qr(M: Array) -> tuple[Array, Array]:
    R, order = scipy.linalg.qr(M, mode="r", pivoting=True, check_finite=False)
    return abs(R.diagonal()), order
