"""The propagator one short step at a time, for large matrices whose squares lose every digit.

Near a peak of height M, a squaring makes an error of eps M^2 and a step one of eps M. But the work
is now in proportion to the time, so only a limited number of steps can be followed.

In discrete time the step is A itself, with no error. The copies that measure rounding then keep
that step and start from multiples of I, so that they differ only in how their products round.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

import numpy as np

from ..._linalg.basics import balancing, norm_bound
from ..._linalg.types import Array
from ..._system.survey import Survey
from .flow import Flow, spread
from .squares import CACHE_BYTES

# The steps end at 2^DOUBLINGS, by when they have cost about a hundred searches by squaring.
DOUBLINGS = 14
# Entries below this are dropped: they would soon be subnormal, which makes products very slow.
LEAST_ENTRY = 1e-200
# Copies that keep the step are as accurate as X is, and so may lie near it by chance.
SAME_STEP_SAFETY = 8.0


class SteppedFlow(Flow):
    """`check` is called at every step, and may raise to end the work."""

    is_sequential = True
    hopeless = 0.25  # a step multiplies no error by another, so their estimate holds for longer

    def __init__(self, known: Survey, horizon: float, check: Callable[[], None]) -> None:
        super().__init__(known, horizon)
        self._check = check
        self._level = self.first  # of one step
        if not self.discrete_time:  # scaling changes no rounding error, so it may set the step
            d = balancing(known.form.A)
            speed = self.tick * norm_bound(known.form.A * d / d[:, None])
            self._level = max(math.floor(-math.log2(speed)), self.first)
        skipped = self._level - self.first
        copies = (next(itertools.islice(each, skipped, None)) for each in self.squared_copies())
        self._steps = [self.squares.square(self._level), *copies]
        self._scales, self._safety = np.ones(len(self._steps)), 1.0
        if self.discrete_time and known.form.uncertainty is None:
            self._steps = [known.form.A] * len(self._steps)
            self._scales, self._safety = (
                np.sqrt(np.linspace(1, 3, len(self._steps))),
                SAME_STEP_SAFETY,
            )
        self._front = [scale * S for scale, S in zip(self._scales, self._steps, strict=True)]
        self._spreads = [self._spread()]  # after each step
        self._kept = {0: np.eye(len(known.form.A))}
        self._room = max(CACHE_BYTES // known.form.A.nbytes, 4 * DOUBLINGS)

    def at(self, t: int) -> Array:
        count, rest = divmod(t, 2**self._level)
        if count in self._kept and not rest:
            return self._kept[count]
        known = max(k for k in self._kept if k <= count)
        X = self._kept[known]
        for _ in range(count - known):
            self._check()
            X = _step(self._steps[0], X)
        self._kept.pop(count, None)
        self._kept[count] = X
        if len(self._kept) > self._room:
            del self._kept[next(k for k in self._kept if k)]
        return self.squares.at(rest) @ X if rest else X

    def euclidean_deviation(self, start: int, level: int, projector: Array | None) -> float:
        """Beyond one step the bound would rest on the squares."""
        return (
            super().euclidean_deviation(start, level, projector)
            if level <= self._level
            else math.inf
        )

    def measured(self, t: int) -> tuple[Array, float]:
        if t > 2 ** (self._level + DOUBLINGS - 1):
            return self.squares.at(t), math.inf
        return self.at(t), self.margin(t)

    def overflows(self, t: int) -> bool:
        """Too few steps are taken to tell."""
        return False

    def remainder(self, X: Array, level: int) -> float:
        return super().remainder(X, level) if level <= self._level else math.inf

    def rounding(self, level: int) -> float:
        if level < self._level:
            return super().rounding(level)
        if level >= self._level + DOUBLINGS:
            return math.inf
        count = 1 << (level - self._level)
        while len(self._spreads) < count:
            self._check()
            self._front = [_step(S, X) for S, X in zip(self._steps, self._front, strict=True)]
            self._spreads.append(self._spread())
        return self._spreads[count - 1]

    def _spread(self) -> float:
        pairs = zip(self._front, self._scales, strict=True)
        return self._safety * spread([X / scale for X, scale in pairs])

    def largest_rounding(self, level: int) -> float:
        if level < self._level:
            return super().largest_rounding(level)
        return max(self.rounding(level), *self._spreads[: 1 << (level - self._level)])


def _step(S: Array, X: Array) -> Array:
    X = S @ X
    X[abs(X) < LEAST_ENTRY] = 0
    return X
