"""Look for a second maximizer that is as high as the first.

The bracket method cannot close its bound over such a peak without lines that pass next to it,
whichever diagonal block it belongs to. So the peak is near the highest point of one of those
lines, unless the first peak hides it by standing at the same distance t. One level-set test on
that line, just below the top, then shows it. Newton's method climbs from all those points.

A point belongs to the first peak when it lies as far below the top as that peak's own curvature
predicts. For real A all points are folded into the upper half-plane, so a conjugate is no rival.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ..._levelsets.line import line_crossings, probes
from ..._search.newton import SEARCH_ACCURACY, minimize
from ..._search.objective import Sample
from ..problem import KreissProblem
from .sensitivity import Sensitivity

# The level is this far below the top: crossings are then simple, and still next to their peak.
LOOK_DEPTH = 1e-4
# A point lower than the top by more than this factor is not next to a tied peak.
NEAR_TOP = 1.5
# Two climbs of one peak end closer than this many times the drop that counts as a tie.
SAME_TOP = 10.0


def tied_peak(
    problem: KreissProblem, top: Sample, local: Sensitivity, seen: Iterable[tuple[complex, float]]
) -> Sample | None:
    """Another maximizer, if there is one. `seen` has the user's z and value for each line."""
    tie = max(local.tie, SEARCH_ACCURACY)

    def is_apart(t: float, y: float, value: float) -> bool:
        turn = math.remainder(y - top.y, problem.geometry.period)
        step = np.array([math.log(t / top.t), turn * problem.geometry.speed(top.t) / top.t])
        with np.errstate(over="ignore", invalid="ignore"):
            predicted = step @ local.curvature @ step / 2
        return not predicted <= 2 * max(value / top.value - 1, 0) + SAME_TOP * tie

    lines = [(*problem.locate(z), 1 / K) for z, K in seen if K > 0]
    starts = [*_beside(problem, top, max(LOOK_DEPTH, SAME_TOP * tie)), *lines]
    for t, y, value in sorted(starts, key=lambda start: start[2]):
        if t > 0 and value < NEAR_TOP * top.value and is_apart(t, problem.fold(y), value):
            found = minimize(problem, problem.sample(t, y, SEARCH_ACCURACY))
            is_as_high = found.value <= top.value * (1 + tie + found.noise)
            if is_as_high and is_apart(found.t, found.y, found.value):
                return found
    return None


def _beside(
    problem: KreissProblem, top: Sample, depth: float
) -> Iterator[tuple[float, float, float]]:
    """t, y and the objective where the top's own line comes within `depth` of it."""
    t, level = top.t, top.sigma * (1 + depth)
    places = probes(problem, line_crossings(problem, t, level, top.y))
    if problem.geometry.is_discrete:  # a circle that is wholly that high has no crossing
        places = np.append(places, top.y + problem.geometry.period * np.arange(1, 7) / 7)
    if len(places):
        sigmas = problem.screen(problem.geometry.points(t, places), level)
        for y, sigma in zip(places.tolist(), sigmas.tolist(), strict=True):
            if sigma < level * (1 + depth):
                yield t, y, sigma / t
