"""A bound on norm(X(t)) of high order, for stretches where X moves and its norm hardly does.

Let p be the polynomial of degree 8 through X at nine even times on [a, a + h]. It is a convex
combination of its Bernstein coefficients, so its norm is at most the largest of theirs. Unlike
the distance from a chord, this is blind to motion that leaves the top singular value alone.

For X - p, halve the spacing of the nodes again and again. The step to spacing d changes the
interpolant by a combination of ninth differences, X(a) (X(d) - I)^9 X(s) with 0 <= s <= h. So

    norm(X - p) <= REFINEMENT sup norm(X(s)) (sum over d of norm(X(a) (X(d) - I)^9)).

No power of A appears. The rounding errors of a stiff mode that has died are therefore not
multiplied by its rate, as they are in a bound by derivatives.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..._linalg.basics import norm
from ..._linalg.types import EPS, Array
from ..norms import InducedNorm

# An interval is halved three times to give the nodes.
HALVINGS = 3
DEGREE = 2**HALVINGS
# The largest sum of the moduli of the weights in that combination of differences, rounded up.
REFINEMENT = 7.0
# The most by which interpolation magnifies errors in the data (Lebesgue's constant).
LEBESGUE = 11.0
# Spacings below 1 / (8 norm(A)) add under 1% to the sum. The rest is for rounding in the terms.
REMAINDER_SAFETY = 2.0

_TO_BERNSTEIN = np.linalg.inv(
    [
        [math.comb(DEGREE, k) * s**k * (1 - s) ** (DEGREE - k) for k in range(DEGREE + 1)]
        for s in np.linspace(0, 1, DEGREE + 1)
    ]
)


def interpolant_bound(values: Sequence[Array], measure: InducedNorm) -> float:
    """A bound on the norm of the polynomial through these matrices, between the outer two."""
    changes = [X - values[0] for X in values]  # rounding is then relative to these
    bound = 0.0
    for row in _TO_BERNSTEIN:
        terms = [weight * change for weight, change in zip(row, changes, strict=True)]
        rounding = 64 * EPS * measure.stretch * sum(map(norm, terms))
        bound = max(bound, measure(values[0] + sum(terms)) + rounding)
    return bound


class Remainder:
    """`at` gives X at a number of ticks, and 2^first ticks is a short time for A."""

    def __init__(self, at: Callable[[int], Array], first: int) -> None:
        self._at, self._first = at, first
        self._differences: dict[int, Array] = {}
        self._finer: list[Array] = []  # C C^H is the sum of D D^H over the differences D so far

    def relative(self, X: Array, level: int) -> float:
        """A bound on norm(X - p) / sup norm(X(s)), over 2^level ticks from the value X.

        It is for the 2-norm. In another, it must be multiplied by the stretch of that norm.
        """
        widest = level - HALVINGS - 1
        total = norm(X @ self._difference(widest))
        if (count := widest - self._first) > 0:  # Cauchy-Schwarz makes one product of the rest
            total += math.sqrt(count) * norm(X @ self._factor(count))
        return REMAINDER_SAFETY * REFINEMENT * total if total >= 0 else math.inf

    def _difference(self, level: int) -> Array:
        if level not in self._differences:
            X = self._at(2**level)
            self._differences[level] = np.linalg.matrix_power(X - np.eye(len(X)), DEGREE + 1)
        return self._differences[level]

    def _factor(self, count: int) -> Array:
        while len(self._finer) < count:
            both = np.hstack([*self._finer[-1:], self._difference(self._first + len(self._finer))])
            self._finer.append(np.asarray(np.linalg.qr(both.T, mode="r")).T)
        return self._finer[count - 1]
