"""X(t) = expm(t A), or A^t, at any whole number t of ticks, and how far it strays from a chord.

Each X(2^k) is the square of the one before, and any X(t) is a product of these. So a time of
1e9 costs little more than a time of 1, and the scaling of A is respected: no Schur form is used.

On an interval [a, a + h], X less its chord is the integral of X'' against a triangular kernel,
whose square integrates to at most h^3 / 48. As X''(a + s) = X(a) A^2 X(s), Cauchy-Schwarz gives

    norm(X(t) - chord(t)) <= sqrt(h^3 / 48) norm(X(a) C),  C C^H = integral of X'' X''^H on [0, h].

The factor C doubles along with the squares. X(a) stands first, so modes that have died by time a do
not count, however stiff they are. In discrete time, sums and (A - I)^2 take the place of
integrals and A^2, and the constant is h^3 / 48 + h / 24.
"""

from __future__ import annotations

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar

import numpy as np

from ..._linalg.basics import norm, norm_bound, power_of_two
from ..._linalg.types import EPS, Array

# The lowest square spans at most this over norm(A), where the Taylor series has 11 terms.
FIRST_SPAN = 0.125
# In continuous time it spans 2^FINE_LEVELS ticks, which lets a peak be placed to rounding.
FINE_LEVELS = 48
# Complex division by less than this overflows.
SMALLEST = 1e-300
# Products of squares are kept for reuse, up to this many bytes.
CACHE_BYTES = 2**26

Matrix = TypeVar("Matrix")


def tick_of(A: Array, discrete_time: bool) -> float:
    """The unit of time: every time at which the propagator of A is formed is a multiple of it."""
    if discrete_time:
        return 1.0
    return math.ldexp(FIRST_SPAN / (2 * power_of_two(norm_bound(A))), -FINE_LEVELS)


def chord_factor(level: int, discrete_time: bool) -> float:
    """The constant in the bound on the distance from a chord of 2^level ticks."""
    h = 2.0**level
    return math.sqrt(h / 48) * math.hypot(h, math.sqrt(2) * discrete_time)


def squarings(A: Array, discrete_time: bool, span: float) -> Iterator[Array]:
    """X(span), X(2 span), X(4 span) and so on; the span is 1 in discrete time.

    A diagonal entry near 1 is carried as its distance from 1. Otherwise a slow mode would lose
    as many digits as the fastest mode is faster.
    """
    X, above_one = A, A.diagonal() - 1
    if not discrete_time:
        X = _expm1(span * A)
        X, above_one = np.eye(len(A)) + X, X.diagonal().copy()
    while True:
        yield X
        apart = X - np.diag(X.diagonal())
        above_one = above_one * (2 + above_one) + np.einsum("ij,ji->i", apart, apart)
        X = X @ X
        is_near = abs(X.diagonal() - 1) < 0.5
        above_one = np.where(is_near, above_one, X.diagonal() - 1)
        np.fill_diagonal(X, np.where(is_near, 1 + above_one, X.diagonal()))


def _expm1(M: Array) -> Array:
    """expm(M) - I for a small M. `scipy.linalg.expm` would round it to the size of I."""
    total = term = M
    k, rest, size = 1, 1.0, norm_bound(M)
    while (rest := rest * size / (k + 1)) > EPS / 8:
        k += 1
        term = term @ M / k
        total = total + term
    return total


class Products(ABC, Generic[Matrix]):
    """X(t) as a product of the squares that `source` yields, in any arithmetic.

    `first` is the level of the lowest square. The `room` products that were used last are kept.
    """

    def __init__(self, identity: Matrix, first: int, source: Iterator[Matrix], room: int) -> None:
        self._identity, self.first, self._source, self._room = identity, first, source, room
        self._squares: list[Matrix] = []
        self._products: dict[int, Matrix] = {}

    @abstractmethod
    def _advanced(self, X: Any, ticks: int) -> Any:
        """X times the propagator over fewer ticks than the lowest square spans."""

    def square(self, level: int) -> Matrix:
        while len(self._squares) <= level - self.first:
            self._squares.append(next(self._source))
        return self._squares[level - self.first]

    def at(self, t: int) -> Matrix:
        """X(t). The result must not be modified."""
        if t == 0:
            return self._identity
        X: Matrix = self._products.pop(t) if t in self._products else self._multiply(t)
        keep(self._products, t, X, self._room)
        return X

    def _multiply(self, t: int) -> Any:
        if fine := t % 2**self.first:
            return self._advanced(self.at(t - fine), fine)
        last = t & -t
        square = self.square(last.bit_length() - 1)
        if t == last:
            return square
        X: Any = self.at(t - last)
        return X @ square if isinstance(X, np.ndarray) else X * square  # python-flint has no @


def keep(cache: dict[int, Any], t: int, value: Any, room: int) -> None:
    """Store the value, and drop the oldest if there are more than there is room for."""
    cache[t] = value
    if len(cache) > room:
        del cache[next(iter(cache))]


class Squares(Products[Array]):
    """In double precision. Below the lowest square, X comes from its Taylor series."""

    def __init__(
        self,
        A: Array,
        discrete_time: bool,
        tick: float,
        source: Callable[[Array, bool, float], Iterator[Array]] = squarings,
    ) -> None:
        self.discrete_time = discrete_time
        identity = np.eye(len(A))
        self._slope = A - identity if discrete_time else tick * A
        self._speed = norm_bound(self._slope)
        first = 0 if discrete_time else FINE_LEVELS
        if self._speed > 1e-100 and not discrete_time:
            first = max(math.floor(math.log2(FIRST_SPAN / self._speed)), 0)
        room = min(max(CACHE_BYTES // A.nbytes, 4), 4096)
        super().__init__(identity, first, source(A, discrete_time, tick * 2.0**first), room)
        self._bends: list[Array] = []

    def _advanced(self, X: Array, ticks: int) -> Array:
        return np.asarray(X + X @ _expm1(float(ticks) * self._slope))

    def deviation(self, X: Array, level: int) -> float:
        """How far X X(s) can be from its chord over 0 <= s <= 2^level, in the 2-norm."""
        strayed = X @ self._bend(level)
        size = norm(strayed)
        if SMALLEST < size < math.inf:  # the Schatten 4-norm is nearly the 2-norm, for one product
            strayed /= size
            size *= math.sqrt(norm(strayed @ strayed.conj().T))
        return chord_factor(level, self.discrete_time) * size if size >= 0 else math.inf

    def short_growth(self, level: int) -> float:
        """A bound on norm(X) before 2^level ticks, for a level up to `first`."""
        return 1.0 if self.discrete_time else math.exp(self._speed * 2.0**level)

    @functools.cached_property
    def _curvature(self) -> Array:
        return np.asarray(self._slope @ self._slope)

    def _bend(self, level: int) -> Array:
        """A factor C for 2^level ticks. Up to the lowest square, norm(X) <= exp(t norm(A)) does."""
        if level <= self.first:
            return self._curvature * (self.short_growth(level) * math.sqrt(2.0**level))
        while (below := self.first + len(self._bends)) < level:
            C = self._bend(below)
            both = np.hstack([C, self.square(below) @ C])
            self._bends.append(np.asarray(np.linalg.qr(both.T, mode="r")).T)
        return self._bends[level - self.first - 1]
