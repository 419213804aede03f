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
# Preferences among pivots that span no more than this many bits cannot promote a rounding error.
PREFERENCE_BITS = 26
# Sweeps that even out the sums of rows and columns, where their largest entries do not suffice.
SCALING_SWEEPS = 100


@dataclass(frozen=True)
class Pivots:
    """The rows and columns of a largest submatrix that is invertible beyond rounding."""

    rows: Array
    columns: Array
    is_clear: bool


def pivots_of(M: Tracked, sweeps: int = 0, preferences: Array | None = None) -> Pivots:
    """Each of the `preferences` multiplies a scaled column, for the choice but not for the rank."""
    rows, columns = (np.flatnonzero(M.sizes.any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return Pivots(rows, columns, True)
    block = np.ix_(rows, columns)
    by_row, by_column = _equilibration(M.sizes[block], sweeps)
    scaled = M.value.high[block] / by_row / by_column
    level = ULPS * EPS * norm(M.sizes[block] / by_row / by_column)
    diagonal, order = _pivoted_qr(scaled)
    rank = int((diagonal > level).sum())
    if preferences is not None:
        order = _pivoted_qr(scaled * preferences[columns])[1]
    if 0 < rank < len(rows):
        rows = rows[_pivoted_qr(scaled[:, order[:rank]].T)[1]]
    is_clear = bool((diagonal[:rank] > CLEAR_GAP * level).all())
    return Pivots(np.sort(rows[:rank]), np.sort(columns[order[:rank]]), is_clear)


def solvable_columns(G: Tracked, units: Array) -> Pivots:
    """Pivots of a wide G, in columns that are large for the `units` in which states are measured.

    Solving G x = 0 for those states leaves the others as a well-conditioned basis.
    """
    count, bits = G.shape[0], _column_bits(G.sizes, units)
    sizes = G.sizes.max(axis=0)
    natural = G.value.high / np.where(sizes > 0, sizes, 1.0) * np.exp2(bits)
    chosen = np.sort(_pivoted_qr(natural / row_scales(natural))[1][:count])
    square = pivots_of(G.columns(chosen))
    if len(square.rows) == count and square.is_clear:
        return Pivots(square.rows, chosen, True)
    # The units differ so much that the rounding of a large column has outweighed a small one.
    return pivots_of(G, SCALING_SWEEPS, np.exp2(bits / max(1.0, -bits.min() / PREFERENCE_BITS)))


def _column_bits(sizes: Array, units: Array) -> Array:
    """The logarithms of the columns' sizes in their units, at most 0. A unit of 0 comes first."""
    columns = sizes.max(axis=0)
    is_measured = (units > 0) & (columns > 0)
    bits = np.zeros(len(units))
    if is_measured.any():
        measured = np.log2(columns[is_measured]) - np.log2(units[is_measured])
        bits[is_measured] = measured - measured.max() - PREFERENCE_BITS / 2
    return bits


def _equilibration(sizes: Array, sweeps: int) -> tuple[Array, Array]:
    """Powers of two to divide the rows and the columns by, with sweeps of Sinkhorn's iteration."""
    rows = row_scales(sizes)
    columns = row_scales((sizes / rows).T)[:, 0]
    scaled, down, across = sizes / rows / columns, np.ones(len(rows)), np.ones(len(columns))
    for _ in range(sweeps):
        down = scaled @ (1 / across)
        across = (1 / down) @ scaled
        across /= across.max()
    return rows * powers_above(down)[:, None], columns * powers_above(across)


def _pivoted_qr(M: Array) -> tuple[Array, Array]:
    R, order = scipy.linalg.qr(M, mode="r", pivoting=True, check_finite=False)
    return abs(R.diagonal()), order
