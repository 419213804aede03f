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
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from .basics import balancing
from .types import Array

Pencil = tuple[Array, Array | None]  # M and N; None stands for the identity

# The transform multiplies the backward error by about its own norm. Four digits are affordable,
# because eigenvalues only point to the places where singular values then decide.
CAYLEY_LIMIT = 1e4
# A mirror image counts when it is this much nearer than the axis is.
MIRROR_MATCH = 0.1
# NumPy releases the GIL only in a call that returns more eigenvalues than this.
GIL_THRESHOLD = 500
# Temporaries of the pencil's own size are made this many rows at a time.
ROWS_AT_ONCE = 256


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
    builders: Sequence[Callable[[], Pencil]], hints: Sequence[float], release_gil: bool = False
) -> list[AxisSpectrum]:
    """Solve pencils. A hint is an angle to keep the pole from.

    A pencil is built when it is needed and then overwritten, since its size sets the peak memory.
    """
    forms = [_standard_form(build, hint) for build, hint in zip(builders, hints, strict=True)]
    matrices = [form[0] for form in forms if form is not None]
    solved = iter(stacked_eigenvalues(matrices, release_gil=release_gil))
    spectra = []
    for build, form in zip(builders, forms, strict=True):
        if form is None:
            pencil = _balanced(*build())
            values = _logarithms(*scipy.linalg.eigvals(*pencil, homogeneous_eigvals=True))
        else:
            values, s = next(solved), form[1]
            values = values if s is None else _logarithms(s * (1 + values), 1 - values)
        periodic = form is None or form[1] is not None
        spectra.append(AxisSpectrum(values, _misfits(values, periodic=periodic)))
    return spectra


def stacked_eigenvalues(matrices: Sequence[Array], *, release_gil: bool) -> list[Array]:
    """Eigenvalues of matrices of one order, in as few LAPACK calls as their types allow."""
    if len({(matrix.shape, matrix.dtype) for matrix in matrices}) != 1:
        return [stacked_eigenvalues([each], release_gil=release_gil)[0] for each in matrices]
    stack = list(matrices)
    if release_gil:  # zero matrices cost next to nothing, and lift the call over the threshold
        stack += [np.zeros_like(stack[0])] * (GIL_THRESHOLD // len(stack[0]) + 1 - len(stack))
    together = stack[0][None] if len(stack) == 1 else np.stack(stack)
    return list(np.linalg.eigvals(together).astype(complex, copy=False)[: len(matrices)])


def _balanced(M: Array, N: Array | None) -> tuple[Array, Array]:
    """In place."""
    assert N is not None
    sizes = abs(M)
    for begin in range(0, len(M), ROWS_AT_ONCE):
        sizes[begin : begin + ROWS_AT_ONCE] += abs(N[begin : begin + ROWS_AT_ONCE])
    d = 1 / balancing(sizes.T, overwrite=True)  # the transpose needs no copy
    if (d != 1).any():
        for X in (M, N):
            X *= d
            X /= d[:, None]
    return M, N


def _standard_form(build: Callable[[], Pencil], hint: float) -> tuple[Array, complex | None] | None:
    """The matrix and its s, which is None if there was no pencil; None if no pole will do."""
    turn = cmath.rect(1, hint)
    for factor in (1, -1, cmath.rect(1, 2)):
        M, N = build()
        if N is None:
            return M, None
        s = factor * (math.copysign(1, turn.real) if M.dtype.kind == N.dtype.kind == "f" else turn)
        kind = np.result_type(M, N, s)
        M, N = _balanced(M.astype(kind, copy=False), N.astype(kind, copy=False))
        N *= s
        M += N
        N *= -2
        N += M
        # LAPACK sees the transposes, and so gives a matrix that is similar to the transform.
        getrf, getrs = scipy.linalg.get_lapack_funcs(("getrf", "getrs"), (M,))
        lu, pivots, is_singular = getrf(M.T, overwrite_a=True)
        if not is_singular:
            C = getrs(lu, pivots, N.T, overwrite_b=True)[0]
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
    for begin in range(0, len(values), ROWS_AT_ONCE):
        part = slice(begin, begin + ROWS_AT_ONCE)
        distances[part] = abs(values[part].conj()[:, None] + others).min(axis=1)
    offsets = abs(values.real)
    if periodic:  # eigenvalues near 0 and infinity have few correct digits, and are far off
        distances[offsets >= 1] = 0
    return np.asarray(
        np.divide(distances, offsets, out=np.full(len(values), 2.0), where=offsets > 0)
    )
