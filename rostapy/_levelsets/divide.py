"""The eigenvalues of a pair pencil near a real interval, by divide and conquer.

Shift-and-invert Arnoldi at a point of the interval finds every eigenvalue in a disc around it.
What the disc leaves uncovered on either side is treated in the same way. An application of the
inverse is one Sylvester solve, so no matrix of order 4n^2 is ever formed.

A run that clears too small a disc is continued, and then repeated from another shift and start.
If that fails too, the sweep says so: a failure never counts as "no eigenvalues".
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._linalg.arnoldi import dominant_eigenvalues
from .._linalg.types import Array, Operator
from .pairs import PairPencil

# A disc is worth keeping from this fraction of the radius that is wanted. Empirical.
GOOD_DISC = 0.2
# A run that cannot clear this fraction has failed.
LEAST_DISC = 1e-4
# The shifts tried for one interval, as fractions of the way across it.
SHIFT_PLACES = (0.5, 0.38, 0.66)
# Discs overlap by this much, so that eigenvalues a little off the axis are covered too. Empirical.
OVERLAP = 0.1
# The worst case is two shifts an eigenvalue; this many for each row of W is far beyond use.
MOST_SHIFTS_A_ROW = 40


@dataclass(frozen=True)
class Sweep:
    eigenvalues: Array
    shifts: int
    is_complete: bool


def sweep(
    pencil_at: Callable[[float], PairPencil],
    low: float,
    high: float,
    *,
    geometric: bool,
    tick: Callable[[], None],
) -> Sweep:
    """Cover [low, high]. With `geometric`, the scale of a point is its distance from 0."""
    found, pending = [np.empty(0, complex)], [(low, high)]
    shifts, is_complete = 0, True
    while pending:
        a, b = pending.pop()
        for attempt, fraction in enumerate(SHIFT_PLACES):
            tick()
            shift = a * (b / a) ** fraction if geometric else a + (b - a) * fraction
            pencil = pencil_at(shift)
            wanted = min(shift - a, b - shift)
            offsets, radius = _clear_disc(pencil, wanted, attempt)
            shifts += 1
            if radius >= LEAST_DISC * wanted:
                break
        else:
            is_complete = False
            continue
        if shifts > MOST_SHIFTS_A_ROW * pencil.order:
            return Sweep(np.concatenate(found), shifts, is_complete=False)
        # Far from its shift an eigenvalue has few digits, so it is left to a nearer one.
        reach = (1 - OVERLAP) * min(radius, 4 * shift if geometric else math.inf)
        values = shift + offsets[abs(offsets) <= radius]
        inside = (values.real >= max(a, shift - reach)) & (values.real <= min(b, shift + reach))
        found.append(values[inside])
        pending += [(p, q) for p, q in ((a, shift - reach), (shift + reach, b)) if p < q]
    return Sweep(np.concatenate(found), shifts, is_complete)


def _clear_disc(pencil: PairPencil, wanted: float, seed: int) -> tuple[Array, float]:
    """The eigenvalues s near 0, and the radius within which none is missing."""
    offsets, radius = np.empty(0, complex), 0.0
    size = pencil.degree * pencil.order**2
    with np.errstate(all="ignore"):
        try:
            for values, modulus in dominant_eigenvalues(_inverted(pencil, wanted), size, seed):
                if modulus * radius < wanted:
                    offsets, radius = wanted / values, wanted / modulus if modulus else math.inf
                if radius >= GOOD_DISC * wanted:
                    break
        except np.linalg.LinAlgError:
            pass  # the radius reached so far stands
    return offsets[np.isfinite(offsets)], radius


def _inverted(pencil: PairPencil, unit: float) -> Operator:
    """The operator with eigenvalues unit / s; a quadratic problem is taken in companion form."""
    solve, m = pencil.solver(), pencil.order

    def apply(x: Array) -> Array:
        blocks = x.reshape(-1, m, m)
        image = sum(unit ** (k + 1) * pencil.apply(k + 1, W) for k, W in enumerate(blocks))
        return np.concatenate([-solve(np.asarray(image)).ravel(), blocks[:-1].ravel()])

    return apply
