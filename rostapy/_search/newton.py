"""Local minimization by Newton's method in a trust region, in the plane or along one line.

The smallest singular value has kinks only where two branches meet, and those are ridges, so the
objective is smooth at its minimizers. The step is taken along the eigenvectors of the 2x2
Hessian. That leaves a flat direction alone, and leaves a saddle by its negative curvature, which
is how a start on the real axis reaches a pair of minimizers beside it.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from .._linalg.types import EPS
from .objective import Objective, Quadratic, Sample

MOST_NEWTON_STEPS = 60  # a cap for searches that drift toward the boundary or infinity
# Accuracy of the values on the way. The last one is computed afresh, to full precision.
SEARCH_ACCURACY = 1e-12
# Curvature below this, in local units, cannot be told from none.
FLAT = 1e-12
# A minimizer is placed less exactly than it is valued, so the real axis attracts it from farther.
FINAL_SNAP = 1e3
# Newton's method squares the error, so a step this short leaves the place with half its digits.
SHORT_STEP = EPS**0.25


def minimize(problem: Objective, start: Sample) -> Sample:
    """The local minimizer below `start`, with its value to full precision."""
    found, step = _descend(problem, start, problem.model, SEARCH_ACCURACY)
    # What is left to gain is lost in rounding, but the gradient still sharpens the place. On a
    # flat peak that takes several steps, which go on for as long as they shrink.
    final = None
    while (ahead := _sharpened(problem, final or found, step)) is not None:
        final, length = ahead, math.hypot(*step)
        a, b, _, is_cut = _step(problem.model(final), length / 2)
        step = a, b
        if is_cut or not length > SHORT_STEP or not 0 < math.hypot(a, b) < length / 2:
            break
    return final or problem.sample(found.t, found.y, EPS, found)


def _sharpened(problem: Objective, here: Sample, step: tuple[float, float]) -> Sample | None:
    """The sample one step on, to full precision; None if that is plainly higher."""
    t, y = problem.advance(here, step[0]), problem.along(here, step[1])
    y = problem.fold(y, FINAL_SNAP * here.length / problem.geometry.speed(t))
    ahead = problem.sample(t, y, EPS, here)
    return ahead if ahead.value <= here.value * (1 + 2 * here.noise + SEARCH_ACCURACY) else None


def reach_level(problem: Objective, start: Sample, level: float) -> Sample:
    """Descend until the objective is at most `level`, or is at a local minimum above it."""
    return _descend(problem, start, problem.model, SEARCH_ACCURACY, level)[0]


def minimize_on_line(problem: Objective, start: Sample, accuracy: float) -> Sample:
    """The local minimizer on the line of `start`, with its value to `accuracy`."""
    return _descend(problem, start, _line_model, accuracy)[0]


def valley(low: Sample) -> tuple[float, float, float]:
    """At a line's minimizer: its drift along the line as t grows, and d' and d'' relative to d."""
    drift = -low.dty / low.dyy if low.dyy > FLAT else 0.0
    return drift, low.dt, low.dtt + drift * low.dty


def _line_model(sample: Sample) -> Quadratic:
    """Half of sigma squared, which is a parabola beside a simple eigenvalue."""
    return Quadratic(0.0, sample.dy, 1.0, 0.0, sample.dyy + sample.dy * sample.dy)


def _descend(
    problem: Objective,
    here: Sample,
    model: Callable[[Sample], Quadratic],
    accuracy: float,
    enough: float = 0.0,
) -> tuple[Sample, tuple[float, float]]:
    """The last sample, and the step from it that was too small to be worth checking."""
    radius = 1.0
    for _ in range(MOST_NEWTON_STEPS):
        if here.value <= enough or here.noise >= 1:
            break
        local = model(here)
        a, b, gain, is_cut = _step(local, radius)
        if not gain > max(accuracy, here.noise):
            if not is_cut:
                return here, (a, b)
            # In a wide dip the gain only shows farther out.
            a, b, gain, is_cut = _step(local, math.inf)
            if radius < 1 or not max(accuracy, here.noise) < gain < math.inf:
                break
        t = problem.advance(here, a) if a else here.t
        trial = problem.sample(t, problem.along(here, b), accuracy, here)
        if (trial.sigma < here.sigma) if t == here.t else (trial.value < here.value):
            here, radius = trial, max(radius, 3 * math.hypot(a, b))
        else:
            radius = math.hypot(a, b) / 4
    return here, (0.0, 0.0)


def _step(local: Quadratic, radius: float) -> tuple[float, float, float, bool]:
    """The step, the gain that the model promises, and whether the radius cut it short."""
    if not math.isfinite(local.a + local.b + local.aa + local.ab + local.bb):
        return 0.0, 0.0, 0.0, False
    cosine, sine = 1.0, 0.0
    if local.ab:
        angle = math.atan2(2 * local.ab, local.aa - local.bb) / 2
        cosine, sine = math.cos(angle), math.sin(angle)
    a = b = gain = 0.0
    is_cut = False
    for p, q in ((cosine, sine), (-sine, cosine)):
        slope = p * local.a + q * local.b
        curvature = p * p * local.aa + 2 * p * q * local.ab + q * q * local.bb
        if curvature > 0 and abs(slope) <= curvature * radius and max(curvature, abs(slope)) > FLAT:
            move = -slope / curvature
        elif abs(slope) > FLAT or curvature < -FLAT:
            move, is_cut = -math.copysign(radius, slope), True
        else:
            continue
        a, b = a + move * p, b + move * q
        gain -= move * (slope + move * curvature / 2)
    return a, b, gain, is_cut
