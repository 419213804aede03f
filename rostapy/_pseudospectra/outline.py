"""The boundary of the numerical range, as a polygon of points that lie on it.

The top eigenvector v of the Hermitian part of ``exp(-ia) A`` gives the point ``v^H A v`` that is
furthest in the direction a. Between two such points the boundary stays in the triangle of their
chord and their tangents, and the highest triangle in view is split first.
"""

from __future__ import annotations

import cmath
import math

import numpy as np

from .._linalg.basics import power_of_two
from .._linalg.types import Array
from .._system.numerical_range import top_eigenpair
from .._system.standard_form import StandardForm
from .window import Box

# The polygon may be this far inside, over the size of the box: about a pixel.
OUTLINE_ERROR = 1e-3
# Each corner costs a Hermitian eigenproblem. A circle that fills the box needs 64.
MOST_CORNERS = 128


def range_outline(form: StandardForm, box: Box) -> Array:
    """Its first and last points are the same, to rounding."""
    unit = power_of_two(float(abs(form.matrix).max()))
    A, (left, right, bottom, top) = form.matrix / unit, (side / unit for side in box)
    enough = OUTLINE_ERROR * max(right - left, top - bottom)
    if form.real:  # the upper half is found, and mirrored
        bottom, top = max(bottom, -top, 0), max(top, -bottom)

    def furthest(angle: float) -> complex:
        M = cmath.exp(-1j * angle) * A
        v = top_eigenpair((M + M.conj().T) / 2)[1]
        return complex(np.vdot(v, A @ v))

    angles = np.arange(3 if form.real else 5) * math.pi / 2
    z = np.array([furthest(angle) for angle in angles])
    while len(z) < MOST_CORNERS:
        chords, gaps = np.diff(z), np.diff(angles)
        along = (chords * np.exp(-1j * angles[1:])).real / np.sin(gaps)
        legs = 1j * np.exp(1j * angles[:-1]) * along
        heights = abs((legs * np.exp(-1j * np.angle(chords))).imag)
        corners = np.array([z[:-1], z[:-1] + legs, z[1:]])
        heights *= (corners.real.max(axis=0) >= left) & (corners.real.min(axis=0) <= right)
        heights *= (corners.imag.max(axis=0) >= bottom) & (corners.imag.min(axis=0) <= top)
        k = int(heights.argmax())
        if heights[k] <= enough:
            break
        angle = angles[k] + gaps[k] / 2
        angles, z = np.insert(angles, k + 1, angle), np.insert(z, k + 1, furthest(angle))
    return unit * (np.concatenate([z, z[::-1].conj(), z[:1]]) if form.real else z)
