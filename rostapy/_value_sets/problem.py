"""A spectral value set: the eigenvalues of A + B Delta C over all Delta of norm at most epsilon.

Apart from the eigenvalues of A, these are the points where sigma = 1 / norm(C (zI - A)^-1 B) is
at most epsilon. With B = C = I the set is a pseudospectrum, and sigma the smallest singular value.
`plain_system` brings a system with a feedthrough D or a mass matrix E to this form.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

import numpy as np

from .._linalg.basics import balancing, norm, power_of_two
from .._linalg.types import EPS, TINY, Array, Counts
from .._resolvent.dense import dense_resolvent
from .._resolvent.transfer import TransferResolvent
from .._search.objective import Sample
from .._search.problem import Problem
from .._system.geometry import Block, Disc
from .._system.standard_form import Ports, StandardForm
from .plain_system import Perturbed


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


@dataclass(frozen=True, eq=False)
class ValueSet(Problem):
    """The points where sigma is at most `level`. No pole lies beyond the line `base`."""

    form: StandardForm
    level: float
    base: float = 0.0

    @staticmethod
    def of(perturbed: Perturbed, counts: Counts, last: ValueSet | None = None) -> ValueSet:
        """With ports, the states are balanced, and B and C are scaled to norms below 1.

        Where `last` differs only in its level, its Schur form serves again.
        """
        form, epsilon = perturbed.form, perturbed.epsilon
        if form.ports:
            assert form.errors is not None
            B, C, B_errors, C_errors = form.ports
            d = _balancing(form.matrix, B, C)[:, None]
            b, c = 2 * power_of_two(norm(B / d)), 2 * power_of_two(norm(C * d.T))
            ports = Ports(B / d / b, C * d.T / c, B_errors / d / b, C_errors * d.T / c)
            A, errors = form.matrix * (d.T / d), form.errors * (d.T / d)
            form, epsilon = replace(form, matrix=A, errors=errors, ports=ports), epsilon * b * c
        unit = power_of_two(max(float(abs(form.matrix).max()), epsilon))
        if last is not None and EPS * unit <= last.unit <= unit:  # the unit only averts overflow
            unit = last.unit
        form = replace(form, own_unit=unit)
        if last is not None and _is_same(form, last.form):
            return replace(last, counts=counts, level=epsilon / unit, base=0.0)
        resolvent = TransferResolvent(form) if form.ports else dense_resolvent(form)
        geometry = Circles() if form.geometry.is_discrete else form.geometry
        frame = geometry, counts, form.real, norm(form.A), unit, 0j
        return ValueSet(resolvent, *frame, form.A, form, epsilon / unit)

    @property
    def reach(self) -> float:
        """A line that lies wholly beyond the set."""
        return 2 * (self.size + self.level)

    def resolution(self, t: float) -> float:
        """The least move of line t that is worth making."""
        return max(2 * EPS * (abs(t) + min(self.level, self.size)), TINY)

    def length(self, t: float, sigma: float) -> float:
        return max(t - self.base, self.resolution(t))

    def sample(self, t: float, y: float, accuracy: float, near: Sample | None = None) -> Sample:
        """Its length is the distance to the nearest eigenvalue, which varies along a line."""
        found = super().sample(t, y, accuracy, near)
        if found.sigma == 0:
            return replace(found, length=self.length(t, 0.0))
        stretch = max(float(abs(self.form.eigenvalues - found.z).min()) / found.length, 1.0)
        return replace(
            found,
            length=stretch * found.length,
            dt=stretch * found.dt,
            dy=stretch * found.dy,
            dtt=stretch * (stretch * found.dtt),
            dty=stretch * (stretch * found.dty),
            dyy=stretch * (stretch * found.dyy),
        )

    def blocks(self, level: float) -> tuple[Block, Block]:
        if not self.form.ports:
            return level, level
        B, C = self.form.ports[:2]
        return level * (B @ B.conj().T), level * (C.conj().T @ C)


def _is_same(one: StandardForm, other: StandardForm) -> bool:
    def data(form: StandardForm) -> list[Any]:
        return [form.geometry.is_discrete, form.unit, form.matrix, form.errors, *(form.ports or ())]

    return all(np.array_equal(*pair) for pair in zip_longest(data(one), data(other)))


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
