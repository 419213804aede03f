"""A perturbation, the eigenvalue that it gives, and the derivative of that eigenvalue.

For Delta = epsilon U V^H, the perturbed matrix is A + B U K V^H C with the small matrix
K = epsilon inv(I - epsilon V^H D U). If x and y are its right and left eigenvectors for z, then
dz = b^H dDelta c / (y^H x), where b = inv(I - Delta D)^H B^H y and c = inv(I - D Delta) C x.
We turn y so that 1 / (y^H x) points outward. The excess f of z then has the gradient
b c^H / |y^H x|, or its real part if Delta must be real.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .._linalg.types import EPS, Array
from .low_rank import LowRank, outer, unit_and_norm
from .plant import Plant
from .spectra import Mode, Spectrum


@dataclass(frozen=True, eq=False)
class Iterate:
    """Delta is ``epsilon * direction``. The gradient of f is ``steepness * ascent``."""

    epsilon: float
    direction: LowRank
    mode: Mode
    f: float
    b: Array
    c: Array
    overlap: float
    ascent: LowRank
    steepness: float
    rounding: float  # a first-order estimate of the error in f

    def motion(self, change: LowRank) -> complex:
        """The derivative of z along a change of Delta, turned so that its real part is f's."""
        return change.between(self.b, self.c) / self.overlap

    @property
    def slope(self) -> float:
        """The derivative of f in epsilon."""
        return self.motion(self.direction).real


def evaluate(spectrum: Spectrum, epsilon: float, direction: LowRank, guess: Mode) -> Iterate:
    plant, (U, V) = spectrum.plant, direction
    K = _loop_gain(plant, epsilon, direction)
    term = LowRank(plant.B.times(U) @ K, plant.C.adjoint(V))
    spectrum.eigensolves += 1
    mode = spectrum.follow(term, guess)
    size = plant.scale + float(np.linalg.norm(term.U) * np.linalg.norm(term.V))
    return _described(plant, epsilon, direction, mode, size)


def moved(spectrum: Spectrum, old: Iterate, epsilon: float, direction: LowRank) -> Iterate:
    """`evaluate`, looking for the eigenvalue where the derivative at `old` puts it."""
    plant, z = spectrum.plant, old.mode.z
    step = epsilon * old.motion(direction) - old.epsilon * old.motion(old.direction)
    guess = old.mode._replace(z=z + plant.outward(z) * step)
    return evaluate(spectrum, epsilon, direction, guess)


def unperturbed(spectrum: Spectrum, pole: complex) -> Iterate:
    """An eigenvalue of A, with the direction that moves it outward fastest."""
    plant, mode = spectrum.plant, spectrum.mode_of(pole)
    zero = LowRank(np.zeros((plant.B.shape[1], 1)), np.zeros((plant.C.shape[0], 1)))
    ascent = _described(plant, 0.0, zero, mode, plant.scale).ascent
    return _described(plant, 0.0, ascent, mode, plant.scale)


def _loop_gain(plant: Plant, epsilon: float, direction: LowRank) -> Array:
    U, V = direction
    loop = V.conj().T @ plant.D.times(U) if plant.D else 0.0
    return np.asarray(epsilon * np.linalg.inv(np.eye(U.shape[1]) - epsilon * loop))


def _described(
    plant: Plant, epsilon: float, direction: LowRank, mode: Mode, size: float
) -> Iterate:
    (U, V), (z, x, y) = direction, mode
    product = complex(np.vdot(y, x))
    y = y * (plant.outward(z) * (product / abs(product) if product else 1.0))
    K = _loop_gain(plant, epsilon, direction)
    b, c = plant.B.adjoint(y), plant.C.times(x)
    b = b + plant.fed_back(V @ (K.conj().T @ (U.conj().T @ b)))
    c = c + plant.fed_through(U @ (K @ (V.conj().T @ c)))
    ascent, length = unit_and_norm(outer(b, c, plant.real), plant.rank)
    overlap = max(abs(product), EPS)  # it is zero at a defective eigenvalue
    f, rounding = float(plant.excess(z)), EPS * size / max(overlap, math.sqrt(EPS))
    return Iterate(
        epsilon, direction, Mode(z, x, y), f, b, c, overlap, ascent, length / overlap, rounding
    )
