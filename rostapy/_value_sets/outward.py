"""From a point of a spectral value set outward, to a locally outermost point of its boundary.

Let d(t) be the local minimum of sigma on line t, in the valley that is being followed. The point
sought is a root of d(t) = level. Near an eigenvalue of index k, and far from all of them, d is a
power c (t - t0)^k. Fitting one to d, d' and d'' gives a step that converges cubically and can
cross many orders of magnitude at once. A bracket guards it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from .._linalg.types import EPS
from .._search.newton import FLAT, SEARCH_ACCURACY, minimize_on_line, valley
from .._search.objective import Sample
from .problem import ValueSet

# Bisection alone needs about 10 steps for the exponent and 53 for the digits.
MOST_ROOT_STEPS = 150
# Far from the root, a valley's floor is needed only roughly. Empirical.
ROUGH_FLOOR = 1e-3
# From this relative misfit of sigma, one more step leaves nothing but rounding.
SMALL_MISFIT = 1e-6
# Where sigma is nearly flat, a small misfit is still a long step, and the last one is repeated.
MOST_POLISHES = 4


@dataclass
class Steps:
    """The work of the outward searches."""

    examined: int = 0
    searches: int = 0
    fitted: int = 0
    bisected: int = 0


@dataclass(frozen=True)
class Tip:
    """A point (t, y) of the set, with the sample that shows it; an eigenvalue has none."""

    t: float
    y: float
    sample: Sample | None = None


def climb(problem: ValueSet, start: Tip, steps: Steps) -> Tip:
    """The outermost point that the valley of `start` leads to; `start` if there is none."""
    steps.searches += 1
    inner, outer, low = start, problem.reach, start.sample
    t = _root(problem, low) if low else start.t + max(problem.level, problem.resolution(start.t))
    misfits = [math.inf, math.inf]
    for _ in range(MOST_ROOT_STEPS):
        if outer - inner.t <= problem.resolution(inner.t):
            break
        # A fit that has stopped gaining is as bad as one that leaves the bracket.
        stalls = low is not None and _misfit(problem, low) > misfits[-2] / 2
        is_close = low is not None and _misfit(problem, low) <= SMALL_MISFIT and t > problem.base
        if (inner.t < t < outer or is_close) and not stalls:
            steps.fitted += 1
        else:
            steps.bisected += 1
            t, low = _middle(problem, inner.t, outer), None
        misfits.append(_misfit(problem, low) if low else math.inf)
        low, accuracy = _floor(problem, t, inner, low)
        if low.sigma <= problem.level:
            inner = Tip(t, low.y, low)
        elif low.sigma > problem.level * (1 + 2 * accuracy) or accuracy <= SEARCH_ACCURACY:
            outer = t  # a rough value may be too high, so a near miss does not count
        t = _root(problem, low)
        if accuracy <= SEARCH_ACCURACY and _has_arrived(problem, low, t):
            tip = _polish(problem, low)
            return tip if tip.t > start.t else start
    return inner


def _misfit(problem: ValueSet, low: Sample) -> float:
    return abs(math.log(problem.level) - math.log(low.sigma)) if low.sigma else math.inf


def _has_arrived(problem: ValueSet, low: Sample, root: float) -> bool:
    misfit = _misfit(problem, low)
    is_near = misfit <= max(SMALL_MISFIT, min(low.noise, ROUGH_FLOOR))
    return abs(root - low.t) <= (low.length * ROUGH_FLOOR if is_near else problem.resolution(low.t))


def _floor(problem: ValueSet, t: float, inner: Tip, last: Sample | None) -> tuple[Sample, float]:
    """The bottom of the valley on line t, and the accuracy to which it was sought."""
    misfit = min(_misfit(problem, last), 1.0) if last else 1.0
    accuracy = SEARCH_ACCURACY if misfit < 30 * ROUGH_FLOOR else ROUGH_FLOOR * misfit**4
    # A sample far outside may have slid into another valley.
    is_near = last is not None and abs(t - last.t) < last.length / 3
    near = last if is_near else inner.sample
    y = near.y if near else inner.y
    if near and is_near:
        y = problem.along(near, max(min(valley(near)[0] * (t - near.t) / near.length, 1), -1))
    return minimize_on_line(problem, problem.sample(t, y, accuracy, near), accuracy), accuracy


def _root(problem: ValueSet, low: Sample) -> float:
    """Where the power fitted to the valley reaches the level; NaN if the valley does not rise."""
    _, slope, curvature = valley(low)
    if not (low.sigma > 0 and 0 < slope < math.inf):
        return math.nan
    ratio = problem.level / low.sigma
    rise = math.log(ratio) if 0.5 < ratio < 2 else math.log(problem.level) - math.log(low.sigma)
    reciprocal = 1 - curvature / slope / slope  # of the power k
    if reciprocal > FLAT:
        rise = math.expm1(min(rise * reciprocal, 700.0)) / reciprocal
    return low.t + low.length * rise / slope


def _middle(problem: ValueSet, inner: float, outer: float) -> float:
    """Halfway in the logarithm of the distance from the eigenvalues, while that differs much."""
    near, far = problem.length(inner, 0.0), outer - problem.base
    if far > 4 * near:
        return problem.base + math.sqrt(near) * math.sqrt(far)
    return (inner + outer) / 2


def _polish(problem: ValueSet, low: Sample) -> Tip:
    """Steps from values of full precision, until one is short enough to leave only rounding."""
    tip = Tip(low.t, low.y, low)
    for _ in range(MOST_POLISHES):
        before, tip = tip, _last_step(problem, tip.t, tip.y, low)
        low = tip.sample or low
        if abs(tip.t - before.t) <= SMALL_MISFIT * low.length:
            break
    return tip


def _last_step(problem: ValueSet, start: float, y: float, near: Sample) -> Tip:
    final = problem.sample(start, y, EPS, near)
    t = _root(problem, final)
    if not abs(t - start) <= near.length:
        return Tip(start, y, near)
    b = valley(final)[0] * (t - start) / near.length
    b -= final.dy / final.dyy if final.dyy > FLAT else 0.0
    y = problem.along(final, b) if abs(b) < ROUGH_FLOOR else final.y
    return Tip(t, problem.fold(y, final.length / problem.geometry.speed(final.t)), final)
