"""Lower bounds on d(t) / t between two lines a < b, each minimized exactly over [a, b].

With w the fraction of the way from a to b:

* log d is concave (Hadamard), because the log of the resolvent norm is subharmonic:
  d(t) >= d(a)^(1-w) d(b)^w. This is strong for large K.
* d(t)^2 - t^2 is concave, as a least eigenvalue of matrices that are affine in t:
  d(t)^2 >= (1-w) d(a)^2 + w d(b)^2 - (t-a)(b-t). This is strong near K = 1.

Both stay true with lower bounds in place of d(a) and d(b).
"""

from __future__ import annotations

import math

from ..._system.geometry import Geometry


def three_lines(geometry: Geometry, a: float, floor_a: float, b: float, floor_b: float) -> float:
    """The least d(t) / t that the concavity of log d allows."""
    if not (floor_a > 0 and floor_b > 0):
        return 0.0
    span = geometry.height((b - a) / geometry.speed(a))  # height(b) - height(a), uncancelled
    rise = math.log(floor_b / floor_a)
    # The derivative of the bound's log, rate / speed(t) - 1 / t, changes sign once, at 1 / excess.
    excess = rise / span - geometry.origin if span > 0 else 0.0
    if excess * b <= 1:
        return min(floor_b / b, floor_a / a) if a > 0 else floor_b / b
    t = max(1 / excess, a)
    return floor_a * math.exp(rise * geometry.height((t - a) / geometry.speed(a)) / span) / t


def concave_square(a: float, floor_a: float, b: float, floor_b: float, t: float) -> float:
    """The least d(t)^2 that the concavity of d(t)^2 - t^2 allows."""
    w = (t - a) / (b - a)
    return (1 - w) * floor_a * floor_a + w * floor_b * floor_b - (t - a) * (b - t)


def concavity(a: float, floor_a: float, b: float, floor_b: float) -> float:
    """The least d(t) / t that the concavity of d(t)^2 - t^2 allows."""
    if not 0 <= a < b:
        return 0.0
    a, floor_a, floor_b = a / b, floor_a / b, floor_b / b
    # The bound on (d / t)^2 is 1 + linear / t + constant / t^2, a parabola in 1 / t.
    rate = (floor_b - floor_a) * (floor_b + floor_a) / (1 - a)
    constant, linear = floor_a * floor_a + a * (1 - rate), rate - 1 - a
    least = floor_b if a == 0 else min(floor_b, floor_a / a)
    if linear < 0 and 2 * constant < -linear:
        t = -2 * constant / linear
        if t > a:
            return math.sqrt(max(concave_square(a, floor_a, 1, floor_b, t), 0)) / t
        return least if a > 0 else 0.0
    return least


def tail(b: float, floor_b: float, omega: float) -> float:
    """The least d(t) / t for t >= b, where d(t) >= t - omega and omega >= 0.

    d increases, by the maximum principle; and the slope of the concave d(t)^2 - t^2 is nowhere
    below its limit, which is at least -2 omega.
    """
    t = max(b, floor_b + omega)
    if not t > 0:
        return 0.0
    increasing = max(floor_b, t - omega) / t
    if b < omega or b == 0:
        return increasing
    ratio, reach = floor_b / b, omega / b
    constant = ratio * ratio - 1 + 2 * reach  # (d / t)^2 >= 1 - 2 reach s + constant s^2, s = b / t
    least = 1 - reach * reach / constant if reach < constant else ratio * ratio
    return max(increasing, math.sqrt(max(least, 0)))
