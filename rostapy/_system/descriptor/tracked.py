"""Matrices that carry two kinds of error through a computation.

Our own rounding is bounded rigorously, by extended products. The rounding in the user's data is
only estimated: a few fixed random changes of the data are followed to first order. That estimate
tells which entries may be meant as zero. No bound on a result rests on it.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._linalg.extended import Extended, product
from ..._linalg.refinement import Inverse, invert
from ..._linalg.types import EPS, Array

# The chance that this many random changes all understate an effect a hundredfold is below 1e-6.
TRIAL_CHANGES = 3


@dataclass(frozen=True)
class Tracked:
    """A matrix, with its derivatives along relative changes of size 1 in the user's entries."""

    value: Extended
    changes: Array  # one matrix for each trial
    slices: int  # the accuracy of products, as in `product`

    @classmethod
    def of(cls, M: Array, slices: int, rng: np.random.Generator | None = None) -> Tracked:
        """Data of the user's, or without `rng` an exact matrix."""
        shape = (TRIAL_CHANGES, *M.shape)
        changes = np.zeros(shape) if rng is None else M * rng.standard_normal(shape)
        return cls(Extended.of(M), changes, slices)

    def zeros(self, rows: int, columns: int) -> Tracked:
        return Tracked.of(np.zeros((rows, columns)), self.slices)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.value.high.shape

    @property
    def T(self) -> Tracked:
        return Tracked(self.value.T, self.changes.swapaxes(1, 2), self.slices)

    @cached_property
    def sizes(self) -> Array:
        """For each entry, the size to which its rounding error is proportional."""
        own = abs(self.value.high) + self.value.error / EPS
        return np.asarray(np.maximum(own, abs(self.changes).max(axis=0)))

    @property
    def is_zero(self) -> bool:
        """Whether the matrix is proved to be zero for the data as stored."""
        return not (self.value.high.any() or self.value.error.any())

    @property
    def is_sharp(self) -> bool:
        """Whether our own error is below the rounding of the data, and so hides nothing."""
        largest = max(abs(self.value.high).max(), abs(self.changes).max())
        return bool(self.value.error.max() <= EPS * largest)

    def is_within(self, roundings: float) -> bool:
        """Whether that many rounding errors in the data can account for every entry."""
        return bool((abs(self.value.high) <= roundings * EPS * self.sizes).all())

    def as_data(self, rng: np.random.Generator) -> Tracked:
        """The computed matrix taken as exact. Its error then counts as rounding in the data."""
        M = self.value
        changes = self.changes + M.error / EPS * rng.standard_normal(self.changes.shape)
        return Tracked(Extended(M.high, M.low, np.zeros(self.shape)), changes, self.slices)

    def rows(self, chosen: Array) -> Tracked:
        return self._at((chosen, slice(None)))

    def columns(self, chosen: Array) -> Tracked:
        return self._at((slice(None), chosen))

    def _at(self, index: tuple[Any, Any]) -> Tracked:
        M = self.value
        part = Extended(M.high[index], M.low[index], M.error[index])
        return Tracked(part, self.changes[(slice(None), *index)], self.slices)

    def __neg__(self) -> Tracked:
        return Tracked(self.value.scaled(-1.0), -self.changes, self.slices)

    def plus_product(self, left: Tracked, right: Tracked) -> Tracked:
        """This matrix plus left times right. Terms that are zero by structure stay exact."""
        terms = np.flatnonzero(left.sizes.any(axis=0) & right.sizes.any(axis=1))
        if not len(terms):
            return self
        left, right = left.columns(terms), right.rows(terms)
        value = product(left.value, right.value, self.slices, self.value).settled()
        changes = left.changes @ right.value.high + left.value.high @ right.changes
        return Tracked(value, self.changes + changes, self.slices)

    def times(self, right: Tracked) -> Tracked:
        return self.zeros(self.shape[0], right.shape[1]).plus_product(self, right)

    def solve(self, B: Tracked) -> Tracked:
        """The inverse of this matrix times B."""
        if not B.sizes.any():
            return B
        X = self._inverse.solve(B.value, self.slices).settled()
        changes = self._inverse.matrix() @ (B.changes - self.changes @ X.high)
        if not (np.isfinite(X.error).all() and np.isfinite(changes).all()):
            raise unclear_rank()
        return Tracked(X, changes, self.slices)

    @cached_property
    def _inverse(self) -> Inverse:
        found = invert(self.value.high)
        if found is None:
            raise unclear_rank()
        scaled = self.value.scaled(1 / found.rows).scaled(1 / found.columns)
        return Inverse(scaled, found.R, found.rows, found.columns)


def unclear_rank() -> InputError:
    return InputError(
        "singularE",
        "E is singular to working precision, but its algebraic equations cannot be told from the "
        "others: write them as rows of zeros in E, and rescale A and E if their entries are huge",
    )
