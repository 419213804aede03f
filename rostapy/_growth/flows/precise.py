"""The propagator in ball arithmetic, for matrices whose squares double precision cannot hold.

Squaring across a peak of height M makes errors of eps M^2, which later squarings magnify again:
a filter in companion form loses every digit. Here each entry carries a radius that is proved to
hold its error. Whenever a radius would show in double precision, the work is repeated with twice
the bits. The matrix is formed from the user's own A, E and weight, so their rounding is gone too.
"""

from __future__ import annotations

import itertools
import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._linalg.basics import norm, power_of_two
from ..._linalg.multiprecision import adjoint, narrow_balls, rounded, working_precision
from ..._linalg.types import EPS, Array
from ..._system.exact_matrix import exact_matrix
from ..._system.stability import Chain
from ..._system.survey import Survey
from .flow import Flow
from .squares import CACHE_BYTES, Products, chord_factor, keep

# Radii grow by about the height of the peak at each squaring, and there can be hundreds of those.
FIRST_BITS, MOST_BITS = 192, 2**14
# A product of balls is dearer to repeat than one of doubles, so more bytes of them are kept.
BALL_CACHE_BYTES = 2 * CACHE_BYTES


class OutOfRange(ArithmeticError):
    """The propagator overflows a double, or needs more than MOST_BITS."""


class Overflow(OutOfRange):
    """It is proved to overflow."""


class PreciseFlow(Flow):
    """What it returns is right to the last digits of its norm, or of 1 if that is larger."""

    is_proved = True

    def __init__(self, known: Survey, horizon: float) -> None:
        """Where a chain is assumed, it is the flow of that and not of the stored matrix."""
        super().__init__(known, horizon)
        form = known.form
        self.norm_error += 4 * EPS * math.sqrt(len(form.A))
        self._chain = known.stability.chain
        self._bits = FIRST_BITS
        self._powers: _Powers | None = None
        self._values = {0: np.eye(len(form.A))}

    def at(self, t: int) -> Array:
        if t not in self._values:
            X = self._accurately(lambda powers: powers.at(t), EPS / 4, EPS / 4)
            keep(self._values, t, X, max(BALL_CACHE_BYTES // X.nbytes, 16))
        return self._values[t]

    def measured(self, t: int) -> tuple[Array, float]:
        """Right to the last digits of its norm, however small that is."""
        return self._accurately(lambda powers: powers.at(t), EPS / 4, sys.float_info.min), 0.0

    def euclidean_deviation(self, start: int, level: int, projector: Array | None) -> float:
        scale = power_of_two(max(norm(self.at(start)), 1.0))
        factor = chord_factor(level, self.discrete_time) / scale

        def gram(powers: _Powers) -> Any:
            X = powers.at(start) * factor
            X = X if projector is None else narrow_balls(projector) * X
            return X * powers.curvature(level) * adjoint(X)

        square = norm(self._accurately(gram, 1e-3, EPS**2))
        return scale * math.sqrt(square * (1 + 1e-3) + EPS**2)

    def rounding(self, level: int) -> float:
        return EPS

    def largest_rounding(self, level: int) -> float:
        return EPS

    def _accurately(self, work: Callable[[_Powers], Any], rtol: float, atol: float) -> Array:
        """The result of `work`, with as many bits as it takes to meet these tolerances."""
        while self._bits <= MOST_BITS:
            with working_precision(self._bits):
                self._powers = self._powers or _Powers(self, self._chain, self._bits)
                M = work(self._powers)
                X, radius = rounded(M), sum(float(x.rad()) for x in M.entries())
                if not np.isfinite(X).all() and any(
                    x.abs_lower() > sys.float_info.max for x in M.entries()
                ):
                    raise Overflow
            if radius <= max(rtol * norm(X), atol) < math.inf:
                return X.real.copy() if self.form.real else X
            if radius < math.inf and not np.isfinite(X).all():
                break
            self._bits, self._powers = 2 * self._bits, None
        raise OutOfRange


class _Powers(Products[Any]):
    """X(t) and the integral of X'' X''^H at one precision, both by repeated doubling."""

    def __init__(self, flow: Flow, chain: Chain | None, bits: int) -> None:
        form = flow.form
        self._flow = flow
        identity, M = narrow_balls(np.eye(len(form.A))), exact_matrix(form, chain)
        self._slope = M - identity if flow.discrete_time else M * flow.tick
        lowest = M if flow.discrete_time else (self._slope * 2**flow.first).exp()
        squares = itertools.accumulate(itertools.repeat(lowest), lambda X, _: X * X)
        room = max(BALL_CACHE_BYTES // (form.A.size * (96 + bits // 4)), 16)
        super().__init__(identity, flow.first, squares, room)
        bend = self._slope * self._slope
        self._bend = bend * adjoint(bend)
        self._curvatures = [self.curvature(flow.first)]

    def _advanced(self, X: Any, ticks: int) -> Any:
        return X * (self._slope * ticks).exp()

    def curvature(self, level: int) -> Any:
        """At least that integral over 2^level ticks, in the order of Hermitian matrices."""
        first = self.first
        if level <= first:
            return self._bend * (self._flow.squares.short_growth(level) ** 2 * 2.0**level)
        while (below := first + len(self._curvatures) - 1) < level:
            G, X = self._curvatures[-1], self.square(below)
            self._curvatures.append(G + X * G * adjoint(X))
        return self._curvatures[level - first]
