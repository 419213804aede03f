"""Exclude a cell beside the boundary by the Taylor series of R on a disc around it.

R(z + h) is the sum of (-h)^k R^(k+1). With q = norm((r R)^m) < 1, each block of m terms is at most
q times the one before, so finitely many norms bound R, and R^3, on the disc of radius r. A
maximizer at distance t from the boundary has t norm(R) = K, and also 2 t^3 norm(R^3) >= K. The
second fact lets a loose bound on the norms cost only its cube root.
"""

from __future__ import annotations

import numpy as np

from ..._linalg.types import Array
from ..._resolvent.batch import Batch
from ..._resolvent.ports import PortBatch

# A filter in companion form needs about twice its order of powers before they begin to shrink.
MOST_TERMS = 100
# The disc may be this near to holding an eigenvalue of a matrix within rounding of A.
MOST_NOISE = 0.3


def taylor_bounds(batch: Batch, radii: Array, heights: Array, noise: Array, goal: float) -> Array:
    """Bounds on K, given a maximizer in the disc with t at most `heights`; inf unless below `goal`.

    `noise` is the relative error of norm(R) at each centre.
    """
    bounds, active = np.full(len(radii), np.inf), np.arange(len(radii))
    powers = batch.powers(radii)
    terms = next(powers)[None]
    while len(terms) < MOST_TERMS:
        m, ratio = len(terms) - 2, (heights / radii)[active]
        lead = np.arange(2.0, m + 2)[:, None]  # the power of R in a term of R^3, less 1
        first, third = terms.sum(axis=0), (lead * (lead - 1) * terms[2:]).sum(axis=0)
        is_open = np.minimum(ratio * first, ratio**3 * third) < goal
        if m > 0:
            q = np.where(terms[m - 1] < 1, terms[m - 1], np.nan)
            first = terms[:m].sum(axis=0) / (1 - q)
            # The sums over l of q^l times 1, l m and (l m)^2.
            later = 1 / (1 - q), m * q / (1 - q) ** 2, m * m * q * (1 + q) / (1 - q) ** 3
            weights = lead * (lead - 1) * later[0] + (2 * lead - 1) * later[1] + later[2]
            third = (weights * terms[2:]).sum(axis=0)
            margin = 1 - noise[active] * first / terms[0]
            found = np.minimum(ratio * first / margin, (ratio / margin) ** 3 * third)
            is_proved = (found < goal) & (margin > 1 - MOST_NOISE)
            bounds[active[is_proved]] = found[is_proved]
            is_open &= ~is_proved & ~(margin <= 1 - MOST_NOISE) | (q > 0.1) & is_open & ~is_proved
        if not is_open.any():
            break
        try:
            following = powers.send(is_open)
        except StopIteration:
            break
        active, terms = active[is_open], np.vstack([terms[:, is_open], following])
    return bounds


def port_taylor_bounds(
    batch: PortBatch, radii: Array, heights: Array, gain: float, goal: float
) -> Array:
    """`taylor_bounds` for F = C R B. The terms so far are those of F, and R bounds the rest."""
    bounds, active = np.full(len(radii), np.inf), np.arange(len(radii))
    noise, powers = batch.state_noise(), batch.powers(radii)
    sums = first = last = next(powers)
    for _ in range(MOST_TERMS):
        ratio, q = (heights / radii)[active], np.where(last[0] < 1, last[0], np.nan)
        total = sums[0] / (1 - q)
        blur = noise[active] * total / first[0]
        found = ratio * (sums[1] + gain * total * (q + blur / (1 - blur)))
        is_proved = (found < goal) & (blur < MOST_NOISE)
        bounds[active[is_proved]] = found[is_proved]
        is_open = ~is_proved & (ratio * (sums[1] + gain * noise[active] * sums[0]) < goal)
        if not is_open.any():
            break
        try:
            last = powers.send(is_open)
        except StopIteration:
            break
        active, first, sums = active[is_open], first[:, is_open], sums[:, is_open] + last
    return bounds
