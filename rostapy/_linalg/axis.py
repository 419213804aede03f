"""Which eigenvalues of a Hamiltonian matrix lie on the imaginary axis, or of a symplectic pencil
on the unit circle.

Eigenvalues are reported as offset + iy: themselves for a matrix, their logarithms for a pencil.
Either way those off the axis come in mirror pairs, so one without a mirror image is on the axis
however far rounding has pushed it. That test needs no tolerance on the offset.

A pencil M - lambda N becomes the matrix (M + sN)^-1 (M - sN), |s| = 1, whose eigenvalues are
(lambda - s) / (lambda + s). That is several times cheaper than QZ, which is kept for pencils that
are nearly singular at every pole -s that was tried.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from .basics import balancing
from .parallel import stacked_eigenvalues
from .types import Array

# The transform multiplies the backward error by about its own norm. Four digits are affordable,
# because eigenvalues only point to the places where singular values then decide.
CAYLEY_LIMIT = 1e4
# A mirror image counts when it is this much nearer than the axis is.
MIRROR_MATCH = 0.1
# Rows of the table of distances that are held at once.
PAIRING_BLOCK = 256


@dataclass(frozen=True)
class AxisSpectrum:
    """The finite eigenvalues as offset + iy, and how well each is mirrored."""

    values: Array
    misfit: Array  # distance from its mirror image to the nearest eigenvalue, over its offset

    @property
    def unpaired(self) -> Array:
        return self.misfit >= MIRROR_MATCH

    def near_axis(self, tolerance: float) -> Array:
        """The sorted y of those that are on the axis, or within `tolerance` of it."""
        return np.sort(self.values.imag[self.unpaired | (abs(self.values.real) <= tolerance)])


def axis_spectra(
    pencils: Sequence[tuple[Array, Array | None]], hints: Sequence[float], release_gil: bool = False
) -> list[AxisSpectrum]:
    """Solve pencils (M, N), N = None for a matrix. A hint is an angle to keep the pole from."""
    forms = [
        (M, None) if N is None else _cayley(M, N, hint)
        for (M, N), hint in zip(pencils, hints, strict=True)
    ]
    matrices = [form[0] for form in forms if form is not None]
    solved = iter(stacked_eigenvalues(matrices, release_gil=release_gil))
    spectra = []
    for (M, N), form in zip(pencils, forms, strict=True):
        if form is None:
            values = _logarithms(*scipy.linalg.eigvals(*_balanced(M, N), homogeneous_eigvals=True))
        else:
            values, s = next(solved), form[1]
            values = values if s is None else _logarithms(s * (1 + values), 1 - values)
        spectra.append(AxisSpectrum(values, _misfits(values, periodic=N is not None)))
    return spectra


def _balanced(M: Array, N: Array | None) -> tuple[Array, Array]:
    assert N is not None
    d = balancing(abs(M) + abs(N))
    if (d == 1).all():
        return M, N
    return M * d / d[:, None], N * d / d[:, None]


def _cayley(M: Array, N: Array, hint: float) -> tuple[Array, complex] | None:
    M, N = _balanced(M, N)
    turn = cmath.rect(1, hint)
    first = math.copysign(1, turn.real) if M.dtype.kind == N.dtype.kind == "f" else turn
    for s in (first, -first, first * cmath.rect(1, 2)):
        try:
            C = np.linalg.solve(M + s * N, M - s * N)
        except np.linalg.LinAlgError:
            continue
        if abs(C).max() < CAYLEY_LIMIT:
            return C, s
    return None


def _logarithms(numerators: Array, denominators: Array) -> Array:
    with np.errstate(all="ignore"):
        values = np.log(numerators / denominators)
    return np.asarray(values[np.isfinite(values)])


def _misfits(values: Array, *, periodic: bool) -> Array:
    others = values
    if periodic:
        others = np.concatenate([values, values - 2j * np.copysign(math.pi, values.imag)])
    distances = np.empty(len(values))
    for begin in range(0, len(values), PAIRING_BLOCK):
        part = slice(begin, begin + PAIRING_BLOCK)
        distances[part] = abs(values[part].conj()[:, None] + others).min(axis=1)
    offsets = abs(values.real)
    if periodic:  # eigenvalues near 0 and infinity have few correct digits, and are far off
        distances[offsets >= 1] = 0
    return np.asarray(
        np.divide(distances, offsets, out=np.full(len(values), 2.0), where=offsets > 0)
    )
