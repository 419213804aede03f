"""The transfer function G(z) = C (zE - A)^-1 B + D, in units that suit double precision.

The states, the time and the gain are scaled by powers of two, which changes no digit.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._errors import InputError
from .._linalg.basics import balancing, norm, power_of_two
from .._linalg.schur import BALANCING_GAIN, Schur, schur_form
from .._linalg.types import Array
from .._system.geometry import Geometry
from .._system.standard_form import Ports, StandardForm
from .._system.system import System

# The unit of gain stays within this factor of 1, so that the radius and the norm are both doubles.
GAIN_RANGE = 1e290


@dataclass(frozen=True, eq=False)
class Plant:
    """`stored` holds the user's digits. A and B have E divided out, and are rounded."""

    stored: System
    A: Array
    B: Array
    C: Array
    D: Array
    A_error: float  # the norm of what that rounding changed
    B_error: float
    frequency_unit: float
    gain_unit: float
    schur: Schur

    @staticmethod
    def of(form: StandardForm, D: Array) -> Plant:
        assert form.ports
        system, (B, C, B_errors, _) = form.system, form.ports
        d = _state_units(form.matrix, form.ports)
        similar = d / d[:, None]
        A, B, C = form.matrix * similar, B / d[:, None], C * d
        time = 1.0 if form.geometry.is_discrete else power_of_two(float(abs(A).max()))
        b, c = power_of_two(float(abs(B).max())), power_of_two(float(abs(C).max()))
        gain = b / time * c
        if not 1 / GAIN_RANGE < gain < GAIN_RANGE or float(abs(D).max()) / gain > GAIN_RANGE:
            raise InputError(
                "overflow" if gain > 1 else "underflow",
                f"C inv(zE - A) B is too {'large' if gain > 1 else 'small'} to compute "
                "with: rescale the system",
            )
        E = None if system.E is None else system.E * similar
        stored_B = system.B / d[:, None] / b
        return Plant(
            System(system.A * similar / time, form.geometry, E, B=stored_B, C=C / c),
            A / time,
            B / b,
            C / c,
            D / gain,
            0.0 if form.errors is None else norm(form.errors * similar) / time,
            norm(B_errors / d[:, None]) / b,
            time,
            gain,
            form.schur if _shares_schur(form, A / time) else schur_form(A / time, balances=False),
        )

    @property
    def geometry(self) -> Geometry:
        return self.stored.geometry

    @cached_property
    def real(self) -> bool:
        return all(M.dtype.kind == "f" for M in (self.A, self.B, self.C, self.D))

    @cached_property
    def poles(self) -> Array:
        return self.schur.T.diagonal().copy()

    @cached_property
    def feedthrough(self) -> float:
        """The norm of D. In either time domain, the H-infinity norm is no less."""
        return float(np.linalg.norm(self.D, 2)) if self.D.any() else 0.0

    def fold(self, y: float) -> float:
        """The frequency that stands for y. The gain of a real system is even."""
        y = math.remainder(y, self.geometry.period)
        return abs(y) if self.real else y

    def point(self, y: float) -> complex:
        """The point of the boundary. It is exactly real on an axis of symmetry."""
        z = self.geometry.point(0.0, y)
        return complex(z.real) if abs(y) in self.geometry.symmetry_axes else z

    def reach(self, y: float) -> float:
        """The distance to the nearest pole, which is the scale on which G changes."""
        return float(abs(self.point(y) - self.poles).min())


def _shares_schur(form: StandardForm, A: Array) -> bool:
    """Whether the Schur form from the stability verdict is a unitary one of this matrix too."""
    return np.array_equal(form.A, A) and form.schur.scaling is None


def _state_units(A: Array, ports: Ports) -> Array:
    """Balance A together with B and C, which tie the states that A alone leaves free."""
    n, size = len(A), float(abs(A.diagonal()).max()) or float(abs(A).max()) or 1.0
    bordered = np.zeros((n + 1, n + 1))
    bordered[:n, :n] = abs(A)
    inputs, outputs = abs(ports.B).max(axis=1), abs(ports.C).max(axis=0)
    bordered[:n, n] = inputs / inputs.max() * size
    bordered[n, :n] = outputs / outputs.max() * size
    np.fill_diagonal(bordered, 0.0)
    d = balancing(bordered)[:n]
    return d if d.max() > BALANCING_GAIN * d.min() else np.ones(n)
