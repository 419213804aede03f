"""A spectral value set: the eigenvalues of A + B Delta C over all Delta of norm at most epsilon.

Apart from the eigenvalues of A, these are the points where sigma = 1 / norm(C (zI - A)^-1 B) is
at most epsilon. With B = C = I the set is a pseudospectrum, and sigma the smallest singular value.
`plain_system` brings a system with a feedthrough D or a mass matrix E to this form.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

import numpy as np

from .._kreiss.problem import KreissProblem
from .._linalg.basics import balancing, generic_vector, norm, power_of_two
from .._linalg.schur import solve_shifts
from .._linalg.types import EPS, Array
from .._resolvent.dense import SCREEN_ACCURACY, Singular
from .._resolvent.transfer import Transfer
from .._search.objective import Counts, Sample
from .._system.geometry import HALF_PLANE, Block, Disc
from .plain_system import System

# The least distance that is told from none, in units in which the data are of size 1.
TINY = 1e-305


class Circles(Disc):
    """Circles by their radius, z = t exp(iy): a radius far below 1 keeps its digits."""

    def point(self, t: float, y: float) -> complex:
        return cmath.rect(t, y)

    def points(self, t: float | Array, y: Array) -> Array:
        return np.asarray(t * np.exp(1j * y))

    def coordinates(self, z: Array) -> tuple[Array, Array]:
        return abs(z), np.angle(z)

    def speed(self, t: float) -> float:
        return t

    def drift(self, t: float, z: complex) -> float:
        return 0.0


class Pseudospectrum(KreissProblem):
    """The points where sigma is at most `level`. No pole lies beyond the line `base`."""

    def __init__(
        self,
        A: Array,
        epsilon: float,
        discrete_time: bool,
        counts: Counts,
        uncertainty: Array | None = None,
    ) -> None:
        super().__init__(A, Circles() if discrete_time else HALF_PLANE, counts)
        self.unit, self.shift = power_of_two(max(float(abs(A).max()), epsilon)), 0j
        self.A = A / self.unit
        self.uncertainty = None if uncertainty is None else uncertainty / self.unit
        self.level = epsilon / self.unit
        self.size = norm(self.A)
        self.base = 0.0

    @property
    def reach(self) -> float:
        """A line that lies wholly beyond the set."""
        return 2 * (self.size + self.level)

    def resolution(self, t: float) -> float:
        """The least move of line t that is worth making."""
        return max(2 * EPS * (abs(t) + min(self.level, self.size)), TINY)

    def weight(self, t: float) -> float:
        return 1.0

    def length(self, t: float, sigma: float) -> float:
        return max(t - self.base, self.resolution(t))

    def sample(self, t: float, y: float, accuracy: float, near: Sample | None = None) -> Sample:
        """Its length is the distance to the nearest eigenvalue, which varies along a line."""
        found = super().sample(t, y, accuracy, near)
        if found.sigma == 0:
            return replace(found, length=self.length(t, 0.0))
        stretch = max(float(abs(self.eigenvalues - found.z).min()) / found.length, 1.0)
        return replace(
            found,
            length=stretch * found.length,
            dt=stretch * found.dt,
            dy=stretch * found.dy,
            dtt=stretch * (stretch * found.dtt),
            dty=stretch * (stretch * found.dty),
            dyy=stretch * (stretch * found.dyy),
        )


class ValueSet(Pseudospectrum):
    """The same for a transfer function, in balanced states and with B and C of norm below 1."""

    def __init__(self, system: System, discrete_time: bool, counts: Counts) -> None:
        assert system.ports is not None
        assert system.uncertainty is not None and system.port_uncertainty is not None
        d = _balancing(system.A, *system.ports)
        A, dA = (M * (d / d[:, None]) for M in (system.A, system.uncertainty))
        (B, C), (dB, dC) = (
            (inputs / d[:, None], outputs * d)
            for inputs, outputs in (system.ports, system.port_uncertainty)
        )
        gains = 2 * power_of_two(norm(B)), 2 * power_of_two(norm(C))
        level = system.epsilon * gains[0] * gains[1]
        super().__init__(A, level, discrete_time, counts, dA)
        self.B, self.C = B / gains[0], C / gains[1]
        self._errors = dA / self.unit, dB / gains[0], dC / gains[1]
        self.real = all(M.dtype.kind == "f" for M in (A, B, C))

    def singular(self, z: complex, accuracy: float, guess: Array | None) -> Singular:
        return Transfer(self.A, self.B, self.C, z).singular(accuracy, guess, self._errors)

    def screen(self, points: Array, level: float) -> Array:
        self.counts.singular_values += len(points)
        transfers = (Transfer(self.A, self.B, self.C, z) for z in points)
        return np.array([each.triplet(SCREEN_ACCURACY, None, level).sigma for each in transfers])

    def estimates(self, points: Array) -> Array:
        self.counts.singular_values += len(points)
        schur = self.schur
        source = schur.left @ (self.B @ generic_vector(self.B.shape[1]))
        with np.errstate(all="ignore"):
            states = solve_shifts(schur.T, points, np.repeat(source[:, None], len(points), axis=1))
            gains = np.linalg.norm(self.C @ schur.right @ states, axis=0)
            return np.asarray(np.nan_to_num(1 / gains, posinf=np.inf))

    def blocks(self, level: float) -> tuple[Block, Block]:
        return level * (self.B @ self.B.conj().T), level * (self.C.conj().T @ self.C)


def value_set(system: System, discrete_time: bool, counts: Counts) -> Pseudospectrum:
    if system.ports is None:
        return Pseudospectrum(system.A, system.epsilon, discrete_time, counts, system.uncertainty)
    return ValueSet(system, discrete_time, counts)


def _balancing(A: Array, B: Array, C: Array) -> Array:
    """A change of the states' units, which the transfer function does not feel."""
    n = len(A)
    links = np.zeros((n + 1, n + 1))
    links[:n, :n] = abs(A) / power_of_two(float(abs(A).max()))
    np.fill_diagonal(links, 0.0)
    links[:n, n], links[n, :n] = abs(B).max(axis=1), abs(C).max(axis=0)
    # The ports are made as strong as A is, whatever the units of the inputs and outputs.
    paths = math.sqrt(float((links[:n, n] * links[n, :n]).max()))
    links[:n, n] /= paths or power_of_two(links[:n, n].max())
    links[n, :n] /= paths or power_of_two(links[n, :n].max())
    return balancing(links)[:n]
