"""The resolvent in as many bits as each point needs, on python-flint.

R and its powers are formed in more bits, from the user's own A, E and weight, and only then rounded
to doubles. That rounding is relative to their norms, so norms and vectors can be taken in doubles.
Elimination loses as many bits as the condition number of zI - A has, and the result shows that
number: a point that turns out to need more bits is done again.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._linalg.basics import norm, triangular_order
from .._linalg.multiprecision import balls, rounded, working_precision
from .._linalg.types import EPS, Array
from .._system.exact_matrix import exact_matrix
from .._system.stability import Chain
from .._system.standard_form import StandardForm
from .batch import Batch, Batcher, Powers
from .by_inverse import InverseBatch, InverseBatcher, frobenius
from .measure import singular_of
from .protocol import BatchResolvent, Singular, exactly_singular

# Precisions are multiples of a machine word. The highest serves the whole range of doubles.
WORD, HIGHEST_PRECISION = 64, 8192
# A point is left in double precision if its error is this far below what its cell could bear.
DOUBLE_SHARE = 1e-3
# The points of one batch cost about this many multiplications, or a few hundredths of a second.
BATCH_WORK = 5e4


@dataclass
class Inverter:
    """Inverts zI - A. With `fixed`, it uses that many bits, whether or not they are enough."""

    form: StandardForm
    chain: Chain | None
    fixed: int | None
    _matrices: dict[int, tuple[Any, float]] = field(default_factory=dict)
    _ports: dict[int, tuple[Any, Any]] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_matrices": {}, "_ports": {}}

    def matrix(self, bits: int) -> tuple[Any, float]:
        """A, and its error together with that of an elimination, in units of 2^-bits."""
        if bits not in self._matrices:
            with working_precision(bits) as flint:
                M = flint.acb_mat(exact_matrix(self.form, self.chain))
                radius = float(sum(x.rad() for x in M.entries()) * flint.arb(2) ** bits)
                self._matrices[bits] = M.mid(), radius + 4 * M.nrows() * self.form.size
        return self._matrices[bits]

    def inverse(self, z: complex | tuple[float, float], spare: float, bits: int = 0) -> Inverse:
        """At z or at (t, y), to `spare` bits. It begins with `bits`, or with two words."""
        bits = self.fixed or max(bits, 2 * WORD)
        while True:
            with working_precision(bits) as flint:
                (M, error), point = self.matrix(bits), self._point(flint, z)
                identity = flint.acb_mat(M.nrows(), M.nrows(), 1)
                R = (identity * point - M).solve(identity, nonstop=True, algorithm="approx")
                matrix, error = rounded(R), error + 4 * M.nrows() * float(abs(point))
            size = norm(matrix)
            lost = math.log2(error) + math.log2(size) if 0 < size * error < math.inf else math.inf
            if self.fixed or bits >= min(lost + spare, HIGHEST_PRECISION):
                return Inverse(R, matrix, bits, bits - lost)
            # Once all bits are lost, the result no longer shows how many more it would take.
            wanted = lost + spare if lost < bits - 16 else 2 * bits
            bits = min(WORD * math.ceil(wanted / WORD), HIGHEST_PRECISION)

    def between_ports(self, X: Any, bits: int) -> Array:
        """C X B in doubles, or X itself without ports."""
        system = self.form.system
        if system.B is None:
            return rounded(X)
        with working_precision(bits):
            if bits not in self._ports:
                B = balls(system.B)
                if system.E is not None:
                    B = balls(system.E).solve(B, nonstop=True, algorithm="approx")
                self._ports[bits] = B, balls(system.C)
            B, C = self._ports[bits]
            return rounded(C * X * B)

    def _point(self, flint: Any, z: complex | tuple[float, float]) -> Any:
        if not isinstance(z, tuple):
            return flint.acb(z)
        if not self.form.geometry.is_discrete:
            return flint.acb(*z)
        return ((1 + flint.arb(z[0])) * flint.acb(0, z[1]).exp()).mid()

    def eigenvalue_places(self, bits: int) -> Array:
        """t and y of each eigenvalue, by rows. One that is on the boundary may be put inside it."""
        with working_precision(self.fixed or bits) as flint:
            values = self.matrix(flint.ctx.prec)[0].eig(algorithm="approx")
            if self.form.geometry.is_discrete:
                places = [(abs(z) - 1, z.mid().arg()) for z in values]
            else:
                places = [(z.real, z.imag) for z in values]
            found = np.nan_to_num([(-abs(float(t)), float(y)) for t, y in places])
        return np.asarray(found[np.argsort(-found[:, 0], kind="stable")].T)


@dataclass(frozen=True)
class Inverse:
    """R in `bits`, of which `correct` can be trusted, and R as doubles."""

    precise: Any
    matrix: Array
    bits: int
    correct: float

    @property
    def noise(self) -> float:
        return 2.0**-self.correct + EPS if self.correct > 1 else math.inf


class PreciseResolvent(BatchResolvent):
    def __init__(self, inverter: Inverter) -> None:
        self.inverter = inverter

    @cached_property
    def _rough(self) -> InverseBatcher:
        form = self.inverter.form
        return InverseBatcher(form.geometry, form.A, form.uncertainty, triangular_order(form.A))

    @cached_property
    def batcher(self) -> Batcher:
        return PreciseBatcher(self.inverter, self._rough)

    def estimates(self, points: Array) -> Array:
        found = (self.inverter.inverse(z, WORD).matrix for z in points.tolist())
        return np.array([1 / np.linalg.norm(R, 2) if norm(R) < math.inf else 0.0 for R in found])

    def singular(self, z: complex, accuracy: float, guess: Array | None = None) -> Singular:
        found = self.inverter.inverse(z, WORD)
        return self._with_derivatives(z, found, found.matrix, found.noise, 2)

    def _with_derivatives(
        self, z: complex, found: Inverse, F: Array, noise: float, order: float
    ) -> Singular:
        """F is R, or C R B, with this relative error, and is measured in the norm of this order."""
        if found.noise == math.inf:
            return exactly_singular(len(F))
        sigma = 1 / float(np.linalg.norm(F, order))
        # R^3 is smaller than norm(R)^3 by a factor of up to K^2, which its product loses.
        found = self.inverter.inverse(
            z, found.correct + 2 * (found.bits - found.correct), found.bits
        )
        with working_precision(found.bits):
            step = found.precise * sigma
            square = step * step
            second, third = (
                self.inverter.between_ports(M, found.bits) for M in (square, square * step)
            )
        singular = singular_of(F * sigma, second, third, sigma, order)
        noise += (8 + 2 * math.sqrt(len(found.matrix))) * EPS
        if self.inverter.form.geometry.is_discrete:
            # No double lies exactly on the circle that was asked for, and only a first-order
            # correction is made for that.
            noise += (EPS / max(abs(z) - 1, EPS)) ** 2
        return replace(singular, noise=noise)


@dataclass(frozen=True)
class PreciseBatcher:
    """Double precision first, and more bits for the points where that falls short."""

    inverter: Inverter
    rough: InverseBatcher

    @property
    def size(self) -> int:
        return int(np.clip(BATCH_WORK / len(self.rough.A) ** 3, 1, 64))

    def batch(self, t: Array, y: Array, margins: Array, seed: int) -> Batch:
        allowed = np.minimum(margins, 1) * DOUBLE_SHARE
        batch = self.rough.batch(t, y, allowed, seed)
        R, errors, bits = batch.R, batch.errors, 0
        is_enough = errors * math.sqrt(R.shape[1]) < allowed * frobenius(R)
        for k in range(len(t)) if self.inverter.fixed else np.flatnonzero(~is_enough).tolist():
            found = self.inverter.inverse((t[k], y[k]), WORD, bits)
            R[k], errors[k], bits = found.matrix, found.noise * norm(found.matrix), found.bits
            # A cell on the boundary needs the powers of R, which lose more bits than R does.
            if self.inverter.fixed and margins[k] >= 1:
                errors[k] *= (
                    max(t[k] * norm(R[k]), 1.0) ** 3 * 2.0**-found.correct / found.noise + 1
                )
        return PreciseBatch(R, errors, self.inverter, np.array([t, y]).T)


@dataclass(frozen=True)
class PreciseBatch(InverseBatch):
    inverter: Inverter
    places: Array

    def take(self, chosen: Array) -> PreciseBatch:
        return replace(
            self, R=self.R[chosen], errors=self.errors[chosen], places=self.places[chosen]
        )

    def powers(self, radii: Array) -> Powers:
        series = Series.of(self.inverter, self.places, radii, self.R)
        while True:
            wanted = yield np.array([each.next_norm() for each in series])
            series = [each for each, is_wanted in zip(series, wanted, strict=True) if is_wanted]


class Series:
    """The powers of S = r R at one point. `size` is about the norm of S.

    An error of e norm(S) in S, or in a product, is magnified by the powers on either side of it.
    """

    def __init__(
        self, inverter: Inverter, place: tuple[float, float], radius: float, size: float
    ) -> None:
        self._inverter, self._place, self._radius = inverter, place, radius
        self._count, self._highest, self._correct = 0, max(size, 1.0), -math.inf
        self._step: Any = None
        self.power: Any = None  # the latest, in `bits`, and to within `error` in norm
        self.bits, self.error = 0, math.inf

    @staticmethod
    def of(inverter: Inverter, places: Array, radii: Array, stack: Array) -> list[Series]:
        """One for each row (t, y) of `places`, where R is about the matrix of the stack."""
        return [
            Series(inverter, (t, y), radius, radius * norm(R))
            for (t, y), radius, R in zip(places.tolist(), radii.tolist(), stack, strict=True)
        ]

    def next_norm(self) -> float:
        """An upper bound on the norm of the next power."""
        if not self._highest < math.inf:
            return math.inf
        self._count += 1
        magnified = 3 * math.log2(self._highest) + math.log2(self._count)
        if self._step is None or (self._correct < magnified + 20 and not self._inverter.fixed):
            found = self._inverter.inverse(self._place, magnified + WORD / 2, self.bits)
            self.bits, self._correct = found.bits, found.correct
            with working_precision(self.bits):
                self._step = (found.precise * self._radius).mid()
                self.power = self._step**self._count
        else:
            with working_precision(self.bits):
                self.power = self.power * self._step
        self.error = 2.0 ** min(magnified - self._correct, 1000)
        size = norm(rounded(self.power)) + self.error
        self._highest = max(self._highest, size) if size < math.inf else math.inf
        return size * (1 + 4 * EPS) if size < math.inf else math.inf
