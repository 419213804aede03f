"""A line of the bracket method: estimated cheaply, then verified by one eigenproblem."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._levelsets.line import (
    NEAR_LEVEL,
    LineTest,
    axis_tolerance,
    line_spectra,
    pencil_rounding,
    probes,
)
from ..._linalg.axis import AxisSpectrum
from ..._linalg.types import Array
from ..._search.newton import FLAT, minimize_on_line
from ..._search.objective import Sample
from ..._search.problem import Problem


@dataclass
class Line:
    """A test at `level` that finds no crossing proves d(t) >= `floor`.

    The plan relies on `claim`. That is the floor, unless rounding has taken so much from it that
    no plan could close; the final bound then shows the loss.
    """

    t: float
    low: Sample  # the lowest point known on the line
    level: float
    floor: float
    claim: float
    verified: bool = False

    @property
    def accuracy(self) -> float:
        """The relative accuracy of sigma that tells the level from the lowest point."""
        return (1 - self.level / self.low.sigma) / 10

    def test(self, problem: Problem) -> LineTest:
        return LineTest.of(problem, self.t, self.level, self.low.y)


def dip_width(problem: Problem, low: Sample) -> float:
    """The change in y over which sigma grows by half, going by its curvature."""
    return low.length / problem.geometry.speed(low.t) / math.sqrt(max(low.dyy, FLAT))


def line_noise(problem: Problem, low: Sample) -> float:
    """The relative error of a floor.

    The eigenproblem only has to find each dip, whose depth is then evaluated directly, so its
    rounding enters squared.
    """
    rounding = pencil_rounding(problem, low) if low.sigma else 1.0
    return min(low.noise + 4 * rounding * rounding, 1.0)


def lower_point(problem: Problem, line: Line, spectrum: AxisSpectrum) -> Sample | None:
    """A local minimizer below the line's level, if its test points to one.

    Every place is evaluated afresh, also in the dip that the line already knows. The value there
    came from a neighbour's singular vector, and a second singular value may lie just below it.
    """
    t = line.t
    places = _places(problem, line, spectrum)
    if not len(places):
        return None
    accuracy, near = min(line.accuracy, 1e-10), line.level * (1 + NEAR_LEVEL)
    if len(places) > 1:
        values = problem.screen(problem.geometry.points(t, places), near)
        places = places[np.argsort(values, kind="stable")[: np.count_nonzero(values <= near)]]
    for y in places.tolist():
        found = minimize_on_line(problem, problem.sample(t, y, accuracy), accuracy)
        if found.sigma < line.level:
            return found
    return None


def _places(problem: Problem, line: Line, spectrum: AxisSpectrum) -> Array:
    geometry, low = problem.geometry, line.low
    balanced = pencil_rounding(problem, low) * low.sigma / line.level
    tolerance = axis_tolerance(problem, line.t, line.level, balanced)
    if spectrum.unpaired.any():
        places = probes(problem, spectrum.near_axis(tolerance))
    else:  # each mirror pair points to the bottom of one dip
        offsets, y = spectrum.values.real, spectrum.values.imag
        places = np.unique([problem.fold(at) for at in y[(offsets > 0) & (offsets <= tolerance)]])
    if geometry.is_discrete and not problem.resolvent.finds_least:
        # A circle that lies wholly below the level has no crossing either.
        places = np.append(places, low.y + geometry.period / 2)
    return places


def floor_of_line(problem: Problem, t: float, y: float) -> Line:
    """Line t, verified at half its minimum, which is searched for from y."""
    low = minimize_on_line(problem, problem.sample(t, y, NEAR_LEVEL / 100), NEAR_LEVEL / 100)
    while (noise := line_noise(problem, low)) < 1:
        floor = low.sigma / 2 * (1 - noise)
        line = Line(t, low, low.sigma / 2, floor, floor, verified=True)
        problem.counts.eigenproblems += 1
        (spectrum,) = line_spectra([line.test(problem)])
        lower = lower_point(problem, line, spectrum)
        if lower is None:
            return line
        low = lower
    return Line(t, low, 0.0, 0.0, 0.0)
