"""The propagator X(t) of one system, with an estimate of its rounding errors.

Rounding in X(t) is like a change of A in its last digits, whose effect no norm of A predicts: it
is tiny for a graded triangular matrix and large for the same matrix in a rotated basis. So it is
measured. Copies of A with their last digits changed are squared alongside A, and the distance
between the results, doubled, is the margin that every bound then carries.
"""

from __future__ import annotations

import math

import numpy as np

from .._linalg.basics import norm
from .._linalg.ladder import Ladder, norm_bound, squarings, tick_of
from .._linalg.types import EPS, Array
from .kreiss import KreissProblem

# One copy, or two, can miss the sensitive direction by chance; four hardly ever do.
COPIES = 4
# Entries are changed by this much, which is several times what one rounding does.
WOBBLE = 2 * EPS
SAFETY = 2.0


class Flow:
    """Times are whole numbers of ticks, and a level k stands for 2^k ticks."""

    def __init__(self, problem: KreissProblem) -> None:
        self.problem = problem
        self.discrete_time = problem.geometry.period < math.inf
        self.tick = tick_of(problem.A, self.discrete_time)
        self.ladder = Ladder(problem.A, self.discrete_time, self.tick)
        span = self.tick * 2.0**self.ladder.first
        self._copies = [squarings(A, self.discrete_time, span) for A in self._wobbled()]
        self._errors: list[float] = []  # of each rung
        self._margins: list[float] = []  # the largest error up to each rung
        self._largest: list[Array] = []  # the largest rung so far, and its copies
        self._ahead = 0.0  # the error between the last rung and the next

    def _wobbled(self) -> list[Array]:
        A, uncertainty = self.problem.A, self.problem.uncertainty
        sizes = WOBBLE * abs(A) + (0.0 if uncertainty is None else uncertainty)
        rng = np.random.default_rng(0)
        noise = rng.standard_normal((COPIES, *A.shape))
        if A.dtype.kind == "c":
            noise = noise + 1j * rng.standard_normal(noise.shape)
        return list(A + sizes * noise)

    def error(self, level: int) -> float:
        """The rounding error in X(2^level), as a norm."""
        index = max(level - self.ladder.first, 0)
        while len(self._errors) <= index:
            self._measure_next_rung()
        return self._errors[index]

    def margin(self, t: int) -> float:
        """The rounding error in X at any time up to t."""
        level = max((t - 1).bit_length(), self.ladder.first)
        self.error(level)
        return self._margins[level - self.ladder.first] if t else 0.0

    def _measure_next_rung(self) -> None:
        """Between two rungs, the error of the lower is magnified most by the largest before it."""
        level = self.ladder.first + len(self._errors)
        rungs = [self.ladder.rung(level), *(next(copy) for copy in self._copies)]
        self._errors.append(_spread(rungs))
        self._margins.append(max([self._errors[-1], self._ahead, *self._margins[-1:]]))
        if self._largest:
            self._ahead = _spread([X @ Y for X, Y in zip(rungs, self._largest, strict=True)])
        if not self._largest or norm_bound(rungs[0]) >= norm_bound(self._largest[0]):
            self._largest = rungs

    def exponents(self, eigenvalues: Array) -> Array:
        """Each mode varies as exp(exponent t), with t in ticks."""
        if self.discrete_time:
            return np.log(np.maximum(abs(eigenvalues), 1e-300)) + 1j * np.angle(eigenvalues)
        return eigenvalues * self.tick

    def beats(self, frequencies: Array) -> Array:
        """Differences of frequency; in discrete time, the short way round."""
        return np.angle(np.exp(1j * frequencies)) if self.discrete_time else frequencies

    def growth(self, t: int) -> float:
        """What the numerical range, or the norm of A, allows norm(X(t)) to be."""
        omega = self.problem.omega
        exponent = t * (math.log1p(omega) if self.discrete_time else omega * self.tick)
        return math.exp(exponent) if exponent < 700 else math.inf

    def time(self, t: float) -> float:
        """A number of ticks in the user's units."""
        return t * self.tick / self.problem.unit


def _spread(versions: list[Array]) -> float:
    """The error of a matrix, going by the copies that follow it in the list."""
    X, *copies = versions
    distance = sum(norm(X - copy) for copy in copies) / COPIES
    error = SAFETY * distance + 4 * EPS * norm(X) / math.sqrt(len(X))
    return error if error >= 0 else math.inf
