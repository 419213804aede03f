"""The part of the plane that is shown when the user names none."""

from __future__ import annotations

import sys
from typing import NamedTuple

import numpy as np

from .._linalg.types import Array
from .._system.standard_form import StandardForm

# What lies further off than this many times the size of the rest would shrink the rest to a speck.
IN_VIEW = 6.0
# Room on each side, over the longer side; and the least ratio of the shorter side to the longer.
BOX_MARGIN, LEAST_ASPECT = 0.2, 0.6


class Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float


def spectrum(form: StandardForm) -> Array:
    """In the user's units."""
    return form.eigenvalues * form.unit + form.shift


def default_box(form: StandardForm) -> Box:
    """Around the spectrum, and the stability boundary and the numerical range where they are near.

    A rectangle is held as its reach to the left, to the right, downward and upward.
    """
    A, is_discrete = form.matrix, form.geometry.is_discrete
    eigenvalues = spectrum(form)
    shown = eigenvalues if is_discrete else _without_fast_modes(eigenvalues)
    reach = _reach(shown)
    ends = [np.linalg.eigvalsh(M / 2 + M.conj().T / 2)[[0, -1]] for M in (A, -1j * A)]
    field = np.concatenate(ends) * [-1, 1, -1, 1]
    boundary = np.ones(4) if is_discrete else np.array([0, 0, *reach[2:]])
    with_boundary = np.maximum(reach, boundary)
    if _size(with_boundary) <= IN_VIEW * _size(np.maximum(field, reach)) or not _size(reach):
        # A spectrum that is small beside its distance from the boundary gets room on all sides.
        room = max(_size(with_boundary) / 2 - _size(reach), 0) / 2
        reach = np.maximum(with_boundary, reach + room)
    size = _size(reach) or _size(field) or float(abs(shown).max()) or 1.0
    is_near = field - reach <= IN_VIEW * size
    is_near[0] &= len(shown) == len(eigenvalues)
    reach = np.where(is_near, np.maximum(reach, field), reach + size / 4)
    # A box must also be wide enough for doubles to tell its points apart.
    size = max(_size(reach), size, 1e-9 * float(abs(reach).max()), sys.float_info.min)
    sides = np.repeat(reach[::2] + reach[1::2], 2)
    reach += np.maximum(LEAST_ASPECT * size - sides, 0) / 2 + BOX_MARGIN * size
    if form.real:
        reach[2:] = reach[2:].max()
    return Box(*(reach * [-1, 1, -1, 1]).tolist())


def _without_fast_modes(eigenvalues: Array) -> Array:
    """A stiff matrix has a tail of eigenvalues far to the left, which would hide the others."""
    depths = eigenvalues.real.max() - eigenvalues.real
    slow = eigenvalues[depths <= np.median(depths)]
    size = max(_size(_reach(slow)), float(abs(slow.real).max()))
    is_stiff = len(slow) > 2 and 0 < IN_VIEW * size < depths.max()
    return eigenvalues[depths <= size] if is_stiff else eigenvalues


def _reach(z: Array) -> Array:
    return np.array([-z.real.min(), z.real.max(), -z.imag.min(), z.imag.max()])


def _size(reach: Array) -> float:
    return float(max(reach[0] + reach[1], reach[2] + reach[3]))
