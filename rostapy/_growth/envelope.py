"""A bound on norm(X(t)) that does not oscillate, so that many periods can be passed at once.

Group the eigenvalues by frequency: X(t) is the sum of exp(i w_c t) X_c(t), and each X_c varies
slowly. Let nu be the largest norm of that sum over all phases. It is a convex function of the
X_c, so on an interval it is at most its larger end value plus the deviations of the X_c from
their chords. `phases` bounds nu.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from .._linalg.basics import norm, shifted
from .._linalg.schur import split_off
from .._linalg.types import EPS, Array
from .flows.flow import SPREAD_SAFETY, Flow
from .flows.squares import Squares
from .phases import phase_free_bound

# A mode joins a slower one if they drift apart by at most this many radians in its lifetime.
# Empirical.
LARGEST_BEAT = 4.0
# Frequencies this close, relative to the norm, are the same but for rounding.
SAME_FREQUENCY = 1e3 * EPS
# Improvements of the scales at one time. The first few give nearly all that is to be had.
# Empirical.
RESCALINGS = 4


@dataclass(frozen=True)
class _Group:
    """X_c(t) = left @ weight @ squares.at(t) @ right, with `left` and `right` orthonormal."""

    exponent: complex  # of the slowest mode
    left: Array
    weight: Array
    squares: Squares | None  # None for a single mode, whose size changes without turning
    right: Array

    def core(self, t: int) -> Array:
        if self.squares is None:
            return self.weight * float(np.exp(self.exponent.real * t))
        return np.asarray(self.weight @ self.squares.at(t))

    def deviation(self, t: int, level: int) -> float:
        """A single mode has none: its size is convex, so it lies below its chord."""
        return self.squares.deviation(self.core(t), level) if self.squares else 0.0


class Envelope:
    """It rests on a Schur form, so its distance from the flow is measured and allowed for."""

    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        self._groups = [self._group(*each) for each in _by_frequency(flow)]
        self._values: dict[int, float] = {}
        self._misfits: list[float] = []  # the largest up to each level, from the lowest

    def _group(self, exponent: complex, chosen: Array) -> _Group:
        flow = self.flow
        S, X, Y = split_off(flow.form.schur, chosen)
        basis, right = scipy.linalg.rq(Y, mode="economic", check_finite=False)
        left, weight = np.linalg.qr(X @ basis)
        if flow.last == math.inf:  # A is then stable, and only rounding can say otherwise
            exponent = complex(min(exponent.real, 0.0), exponent.imag)
        if len(S) == 1:
            return _Group(exponent, left, weight, None, right)
        S = scipy.linalg.blas.ztrsm(1.0, basis, S @ basis)
        if flow.discrete_time:
            S = S * np.exp(-1j * exponent.imag)
        else:
            S = -shifted(S, 1j * exponent.imag / flow.tick)
        squares = Squares(S, flow.discrete_time, flow.tick) if np.isfinite(S).all() else None
        return _Group(exponent, left, weight if squares else S * math.nan, squares, right)

    def bound(self, start: int, level: int, goal: float, seen: float) -> float:
        """A bound on norm(X) over 2^level ticks from `start`, where it is `seen` at one end.

        It is ``inf`` where it plainly would not come down to `goal`.
        """
        end = start + 2**level
        slack = SPREAD_SAFETY * self._misfit((end - 1).bit_length()) + self.flow.margin(end)
        if seen + slack < goal:
            slack += self._deviation(start, level)
        if not seen + slack < goal:
            return math.inf
        return slack + max(self._value(start, goal - slack), self._value(end, goal - slack))

    def least(self, start: int, level: int) -> float:
        """A guess at the lowest that `bound` could be on any part of an interval it has seen."""
        a, b = (self._values.get(t, 0.0) for t in (start, start + 2**level))
        if min(a, b) <= abs(a - b):
            return 0.0
        return min(a, b) - abs(a - b) - self._deviation(start, level)

    def _deviation(self, start: int, level: int) -> float:
        return self.flow.norm.stretch * sum(each.deviation(start, level) for each in self._groups)

    def _value(self, t: int, goal: float) -> float:
        if t not in self._values:
            parts = [(each.left, each.core(t), each.right) for each in self._groups]
            self._values[t] = phase_free_bound(
                parts, self.flow.norm, goal, RESCALINGS, is_real=self.flow.form.real
            )
        return self._values[t]

    def _misfit(self, level: int) -> float:
        first, known = self.flow.first, self._misfits
        while first + len(known) <= max(level, first):
            known.append(max([self._measure_misfit(first + len(known)), *known[-1:]]))
        return known[max(level - first, 0)]

    def _measure_misfit(self, level: int) -> float:
        t, groups = 2**level, self._groups
        turned = [np.exp(1j * each.exponent.imag * t) * each.left @ each.core(t) for each in groups]
        X = np.hstack(turned) @ np.vstack([each.right for each in groups])
        misfit = self.flow.norm.stretch * norm(X - self.flow.at(t))
        return misfit if misfit >= 0 else math.inf


def _by_frequency(flow: Flow) -> list[tuple[complex, Array]]:
    """The groups, each as the exponent of its slowest mode and a mask of its members."""
    exponents = flow.exponents(flow.form.eigenvalues)
    reach = LARGEST_BEAT * abs(exponents.real) + SAME_FREQUENCY * flow.form.size * flow.tick
    free, groups = np.ones(len(exponents), bool), []
    for k in np.argsort(-exponents.real, kind="stable"):
        if free[k]:
            chosen = free & (abs(flow.beats(exponents.imag - exponents[k].imag)) <= reach)
            free &= ~chosen
            groups.append((complex(exponents[k]), chosen))
    return groups
