"""Solves with zI - T for many shifts z at once, at the speed of matrix products.

T is upper triangular, or real with 2x2 blocks on its diagonal. Column j of the right-hand side has
its own shift, but only the diagonal blocks of T feel it. Everything above them is one product for
all columns, and a real product if T is real. Each diagonal block is diagonalized once, so that it
too costs two small products. A block is made only as large as keeps its eigenvectors well
conditioned, down to a single row.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from .basics import norm
from .types import EPS, Array

# Empirical: rows in a diagonal block. Fewer cost more calls, and more cost more arithmetic.
BLOCK_ROWS = 24
# Empirical: rows that are updated together from all the rows below them.
PANEL_ROWS = 144
# The condition number of a block's eigenvectors multiplies its rounding. This costs two digits.
MOST_CONDITION = 300.0


@dataclass(frozen=True)
class _Block:
    rows: slice
    vectors: tuple[Array, Array] | None  # V and its inverse; None for a single row
    values: Array
    condition: float


class MultiShift:
    """`rounding` is the backward error of a solve, apart from that of the shift."""

    def __init__(self, T: Array) -> None:
        self._kind = T.dtype
        cuts = np.append(np.flatnonzero(np.append(0, T.diagonal(-1)) == 0), len(T))
        ends = np.unique(cuts[np.searchsorted(cuts, np.arange(0, len(T), BLOCK_ROWS))])
        blocks = [
            block
            for begin, end in itertools.pairwise(np.union1d(ends, len(T)).tolist())
            for block in _diagonalized(T, begin, end)
        ]
        self._values = np.concatenate([block.values for block in blocks])
        self.condition = max(block.condition for block in blocks)
        worst = max(block.condition * norm(T[block.rows, block.rows]) for block in blocks)
        self.rounding = EPS * (norm(T) + worst)
        groups = itertools.groupby(blocks, lambda block: block.rows.start // PANEL_ROWS)
        panels = [list(group) for _, group in groups]
        self._down = [_steps(T, panel, adjoint=True) for panel in panels]
        self._up = [_steps(T, panel, adjoint=False) for panel in panels[::-1]]

    def pivots(self, shifts: Array) -> Array:
        """What a solve needs to know of its shifts, a column for each."""
        return np.asarray(1 / (shifts - self._values[:, None]))

    def solve(self, pivots: Array, B: Array, *, adjoint: bool = False) -> Array:
        """Column j is (z_j I - T)^-1 B[:, j], or the same with the conjugate transpose."""
        X = np.array(B, dtype=complex, order="C")
        parts = X.view(self._kind)
        pivots = pivots.conj() if adjoint else pivots
        for panel in self._down if adjoint else self._up:
            for rows, known, factor, is_diagonal, vectors in panel:
                if factor is not None:
                    parts[rows] += factor @ parts[known]
                if vectors:
                    inner = vectors[1] @ X[rows]
                    inner *= pivots[rows]
                    np.matmul(vectors[0], inner, out=X[rows])
                elif is_diagonal:
                    X[rows] *= pivots[rows]
        return X


def _diagonalized(T: Array, begin: int, end: int) -> list[_Block]:
    rows = slice(begin, end)
    if end - begin == 1:
        return [_Block(rows, None, T[rows, begin].astype(complex), 1.0)]
    values, V = np.linalg.eig(T[rows, rows])
    sizes = np.linalg.svd(V, compute_uv=False)
    is_pair = end - begin == 2 and T[begin + 1, begin] != 0
    if is_pair or sizes[0] <= MOST_CONDITION * sizes[-1]:
        V, condition = V.astype(complex), float(sizes[0] / max(sizes[-1], EPS))
        return [_Block(rows, (V, np.linalg.inv(V)), values.astype(complex), condition)]
    middle = (begin + end) // 2
    if T[middle, middle - 1] != 0:
        middle += 1 if middle + 1 < end else -1
    return _diagonalized(T, begin, middle) + _diagonalized(T, middle, end)


def _steps(T: Array, panel: list[_Block], *, adjoint: bool) -> list[tuple]:
    """For the panel and then each block: its rows, the known rows, their factor, and V."""
    begin, end = panel[0].rows.start, panel[-1].rows.stop

    def step(rows: slice, first: int, last: int, block: _Block | None) -> tuple:
        known = slice(first, rows.start) if adjoint else slice(rows.stop, last)
        factor = T[known, rows].conj().T if adjoint else T[rows, known]
        vectors = block and block.vectors
        if adjoint and vectors:
            vectors = vectors[1].conj().T.copy(), vectors[0].conj().T.copy()
        return rows, known, factor.copy() if factor.any() else None, block is not None, vectors

    inner = [step(each.rows, begin, end, each) for each in panel]
    return [step(slice(begin, end), 0, len(T), None), *inner[:: 1 if adjoint else -1]]
