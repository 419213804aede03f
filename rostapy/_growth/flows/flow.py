"""The propagator X(t) of one system, with an estimate of its rounding errors.

Rounding in X(t) is like a change of A in its last digits, whose effect no norm of A predicts: it
is tiny for a graded triangular matrix and large for the same matrix in a rotated basis. So it is
measured. Copies of A with their last digits changed are squared alongside A, and the distance
between the results, doubled, is the margin that every bound then carries.

Errors and remainders are found in the 2-norm. What a flow returns is in the norm of its system.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..._linalg.basics import norm, norm_bound
from ..._linalg.types import EPS, Array
from ..._system.survey import Survey
from ..norms import InducedNorm, two_norm
from .interpolation import Remainder
from .squares import Squares, squarings, tick_of

# One copy, or two, can miss the sensitive direction by chance; four hardly ever do. Empirical.
COPIES = 4
# Entries are changed by this much, which is several times what one rounding does.
PERTURBATION = 2 * EPS
SPREAD_SAFETY = 2.0  # Empirical: a measured error is one sample of its size, and no bound
# A product overflows only if a factor is about as large as this.
NEAR_OVERFLOW = 1e150


class Flow:
    """Times are whole numbers of ticks, and a level k stands for 2^k ticks."""

    # Where the margin is this part of a value, errors feed on each other and it cannot be trusted.
    hopeless = 0.01
    is_sequential = False  # whether a late time costs more than an early one
    is_proved = False  # whether its errors, those of a weight included, are bounded, not estimated

    def __init__(
        self,
        known: Survey,
        horizon: float = math.inf,
        similar: tuple[Array, Array | None] | None = None,
    ) -> None:
        """`horizon` is the latest time of interest, in the user's units.

        `similar` is a matrix to square in place of A, with the uncertainty of its entries.
        """
        self.form, self.omega = known.form, known.excursion.omega
        self.discrete_time = known.form.geometry.is_discrete
        self._A = similar[0] if similar else known.form.A
        self._uncertainty = similar[1] if similar else known.form.uncertainty
        self.tick = tick_of(self._A, self.discrete_time)
        self.squares = Squares(self._A, self.discrete_time, self.tick, self.squarings)
        self.first = self.squares.first
        self.horizon = horizon
        self.last: float = self.ticks(horizon) if horizon < math.inf else math.inf
        self.norm = InducedNorm(known.form.system.norm, len(self._A))
        self.norm_error = self.norm.rounding  # relative, in every value, on top of the margins
        # Where modes are assumed to be on the boundary, the errors also cover moving them there.
        stability = known.stability
        moved = stability.modes if stability.assumes and not stability.chain else ()
        self._moves = [(two_norm(m.X) * two_norm(m.Y), m.error * self.tick) for m in moved]
        self._remainder = Remainder(self.at, self.first)
        self._copies = self.squared_copies()
        self._errors: list[float] = []  # of each square
        self._margins: list[float] = []  # the largest error up to each square
        self._largest: list[Array] = []  # the largest square so far, and its copies
        self._ahead = 0.0  # the error between the last square and the next

    def at(self, t: int) -> Array:
        """X(t). The result must not be modified."""
        return self.squares.at(t)

    def measured(self, t: int) -> tuple[Array, float]:
        """X(t), and the error at that very time, which may be far below the margin."""
        return self.at(t), self.norm.stretch * self._spread_at(t)

    def overflows(self, t: int) -> bool:
        """Whether a square up to time t nears overflow while its digits can still be trusted."""
        for level in range(self.first, t.bit_length()):
            size = norm(self.at(2**level))
            if not size < NEAR_OVERFLOW:
                return self.rounding(level) < self.hopeless * size < math.inf
        return False

    def deviation(self, start: int, level: int, projector: Array | None = None) -> float:
        """How far X, times the projector if given, can be from its chord over 2^level ticks."""
        return self.norm.stretch * self.euclidean_deviation(start, level, projector)

    def euclidean_deviation(self, start: int, level: int, projector: Array | None) -> float:
        X = self.at(start)
        return self.squares.deviation(X if projector is None else X @ projector, level)

    def remainder(self, X: Array, level: int) -> float:
        """See `Remainder.relative`."""
        return self.norm.stretch * self._remainder.relative(X, level)

    def squarings(self, A: Array, discrete_time: bool, span: float) -> Iterator[Array]:
        return squarings(A, discrete_time, span)

    def squared_copies(self) -> list[Iterator[Array]]:
        """For each changed copy of A, its propagator at 2^first ticks and at every doubling."""
        span = self.tick * 2.0**self.first
        return [self.squarings(A, self.discrete_time, span) for A in self._perturbed()]

    def _perturbed(self) -> list[Array]:
        A, uncertainty = self._A, self._uncertainty
        sizes = PERTURBATION * abs(A) + (0.0 if uncertainty is None else uncertainty)
        rng = np.random.default_rng(0)
        noise = rng.standard_normal((COPIES, *A.shape))
        if A.dtype.kind == "c":
            noise = noise + 1j * rng.standard_normal(noise.shape)
        return list(A + sizes * noise)

    def error(self, level: int) -> float:
        """The error in X(2^level), as a norm."""
        return self.norm.stretch * self.rounding(max(level, self.first)) + self.drift(2**level)

    def margin(self, t: int) -> float:
        """The error in X at any time up to t."""
        level = max((t - 1).bit_length(), self.first)
        return self.norm.stretch * self.largest_rounding(level) + self.drift(t) if t else 0.0

    def drift(self, t: int) -> float:
        """How much moving those modes onto the boundary can change X up to time t."""
        changes = (size * math.expm1(min(rate * t, 700)) for size, rate in self._moves)
        return self.norm.stretch * sum(changes)

    def rounding(self, level: int) -> float:
        while len(self._errors) <= level - self.first:
            self._measure_next_square()
        return self._errors[level - self.first]

    def largest_rounding(self, level: int) -> float:
        if level > self.first and 2**level > self.last:
            return self._rounding_to_horizon
        self.rounding(level)
        return self._margins[level - self.first]

    @cached_property
    def _rounding_to_horizon(self) -> float:
        """The next square will not do: if A is unstable, its error may exceed the whole peak."""
        last = int(self.last)
        level = last.bit_length() - 1
        times = (min(2**level + 2**k, last) for k in range(self.first, level + 1))
        return max(self.largest_rounding(level), *map(self._spread_at, times))

    @cached_property
    def _copied_squares(self) -> list[Squares]:
        return [
            Squares(A, self.discrete_time, self.tick, self.squarings) for A in self._perturbed()
        ]

    def _spread_at(self, t: int) -> float:
        return spread([each.at(t) for each in (self.squares, *self._copied_squares)])

    def _measure_next_square(self) -> None:
        """Between two squares, the largest earlier one magnifies the error of the lower most."""
        level = self.first + len(self._errors)
        squares = [self.squares.square(level), *(next(copy) for copy in self._copies)]
        self._errors.append(spread(squares))
        self._margins.append(max([self._errors[-1], self._ahead, *self._margins[-1:]]))
        if self._largest:
            self._ahead = spread([X @ Y for X, Y in zip(squares, self._largest, strict=True)])
        if not self._largest or norm_bound(squares[0]) >= norm_bound(self._largest[0]):
            self._largest = squares

    def exponents(self, eigenvalues: Array) -> Array:
        """Each mode varies as exp(exponent t), with t in ticks."""
        if self.discrete_time:
            return np.log(np.maximum(abs(eigenvalues), 1e-300)) + 1j * np.angle(eigenvalues)
        return eigenvalues * self.tick

    def beats(self, frequencies: Array) -> Array:
        """Differences of frequency; in discrete time, the short way round."""
        return np.angle(np.exp(1j * frequencies)) if self.discrete_time else frequencies

    def growth(self, t: int) -> float:
        """What the logarithmic norm, or the norm of A, allows norm(X(t)) to be."""
        omega = self.omega
        exponent = t * (math.log1p(omega) if self.discrete_time else omega * self.tick)
        return math.exp(exponent) if exponent < 700 else math.inf

    def ticks(self, time: float) -> int:
        """The last tick that is not after this time in the user's units."""
        return math.floor(Fraction(time) * Fraction(self.form.unit) / Fraction(self.tick))

    def time(self, t: float) -> float:
        """A number of ticks in the user's units."""
        return self.horizon if 0 < t == self.last else t * self.tick / self.form.unit


def spread(versions: list[Array]) -> float:
    """The error of a matrix, going by the copies that follow it in the list."""
    X, *copies = versions
    distance = sum(norm(X - copy) for copy in copies) / COPIES
    error = SPREAD_SAFETY * distance + 4 * EPS * norm(X) / math.sqrt(len(X))
    return error if error >= 0 else math.inf
