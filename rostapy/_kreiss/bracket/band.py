"""Verify all the lines near the optimum with two eigenproblems.

More than half of a plan's lines crowd around the optimum. For each fixed y, sigma^2 - t^2 is
concave in t. So if the two outermost of them are tested at a raised level, that settles every y
outside the windows where the raised level is crossed, on all the lines between.

Inside a window, each line is walked with singular values alone, at O(n^2) each. Along a line
sigma^2 - bend y^2 is concave too, so points whose excesses over the squared level are e and f
close the gap between them if it is at most (sqrt(e) + sqrt(f)) / sqrt(bend) wide. The steps shrink
as K grows, so this pays only for large orders and moderate K.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

import numpy as np

from ..._levelsets.line import LineTest, axis_tolerance
from ..._linalg.axis import AxisSpectrum
from ..._search.newton import FLAT, minimize_on_line
from ..._search.objective import Sample
from ..._search.problem import Problem
from .lines import Line

# The band reaches this many sigma to either side, which raises the level by 8% at most.
HALF_WIDTH = 0.4
LEAST_LINES = 5
# The raised level has this much to spare, for the rounding of its crossings.
SPARE = 1.05
# A real eigenproblem costs this many singular values for each unit of order; a complex one thrice.
VALUES_AN_ORDER = 0.5
# A walk from the optimum to one edge takes about this many steps, times K / sqrt(curvature).
STEPS = 3.0
# A value need only give this fraction of its excess over the level, which sets the next step.
ROUGHNESS = 0.02


class _Abandoned(Exception):
    """The walk has become dearer than the eigenproblems that it saves."""


class Band:
    """Adjacent planned lines, in the order of t."""

    def __init__(self, problem: Problem, lines: list[Line], tick: Callable[[], None]) -> None:
        self.problem, self.lines, self.tick = problem, lines, tick
        first, last = lines[0], lines[-1]
        self._budget = _values_a_line(problem) * len(lines)

        def shortfall(line: Line) -> float:
            w = (line.t - first.t) / (last.t - first.t)
            chord = (1 - w) * first.level**2 + w * last.level**2
            return line.level**2 - chord + (line.t - first.t) * (last.t - line.t)

        lift = SPARE * max(*map(shortfall, lines), 0.01 * first.level**2)
        self._ends = [(line, math.sqrt(line.level**2 + lift)) for line in (first, last)]
        self.tests = [LineTest.of(problem, end.t, level, end.low.y) for end, level in self._ends]

    def verify(self, spectra: list[AxisSpectrum]) -> list[Sample] | None:
        """Mark the lines that hold. Returns a point below each other one, or None on giving up."""
        try:
            found = (
                self._windows(*end, each) for end, each in zip(self._ends, spectra, strict=True)
            )
            windows = _merged(sorted(itertools.chain(*found)))
            for line in self.lines:
                if (low := self._walk(line, windows)) is not None:
                    return [low]
                line.verified = True
        except _Abandoned:
            return None
        return []

    def _windows(
        self, end: Line, level: float, spectrum: AxisSpectrum
    ) -> list[tuple[float, float]]:
        """The intervals of y that may be below the raised level; for real A, their upper halves."""
        problem, period = self.problem, self.problem.geometry.period
        y = spectrum.near_axis(axis_tolerance(problem, end.t, level))
        if len(y) < 2:  # the line's own dip must show, unless the whole circle is below the level
            raise _Abandoned
        if period < math.inf:
            y = np.concatenate([y[-1:] - period, y, y[:1] + period])
        least = 0.0 if problem.real else -period / 2
        edges = np.unique(np.clip(y, least, period / 2))
        middles = problem.geometry.points(end.t, (edges[:-1] + edges[1:]) / 2)
        below = problem.screen(middles, level) < level * (1 + 1e-4)
        return list(zip(edges[:-1][below].tolist(), edges[1:][below].tolist(), strict=True))

    def _walk(self, line: Line, windows: list[tuple[float, float]]) -> Sample | None:
        """Show that the line is above its level in every window, or find where it is not."""
        for begin, end in windows:
            start = min(max(line.low.y, begin), end)
            for edge in (begin, end):
                if edge != start and (y := self._march(line, start, edge)) is not None:
                    found = self.problem.sample(line.t, y, line.accuracy)
                    found = minimize_on_line(self.problem, found, line.accuracy)
                    if found.sigma >= line.level:
                        raise _Abandoned
                    return found
        return None

    def _march(self, line: Line, y: float, edge: float) -> float | None:
        """Go from y to the edge; returns the first place that is not above the level."""
        geometry = self.problem.geometry
        speed = geometry.speed(line.t)
        # On a circle, the bend is r |v^H A v|, and that is within sigma of r^2.
        root = math.sqrt(speed * (speed + geometry.origin * line.level))
        here, rise = self._clearance(line, y, 0.0), 0.0
        while here > 0 and y != edge:
            step = min(1.9 * here / (root - rise), abs(edge - y))
            while True:
                ahead = edge if step == abs(edge - y) else y + math.copysign(step, edge - y)
                there = self._clearance(line, ahead, here) or self._clearance(line, ahead, 0.0)
                if there == 0 or here + there >= root * step:
                    break
                step = 0.9 * min(2 * here / (root + (here - there) / step), step)
            y, here, rise = ahead, there, min((there - here) / step, 0.6 * root)
        return None if here > 0 else y

    def _clearance(self, line: Line, y: float, expected: float) -> float:
        """The square root of the excess of sigma^2 over the squared level; 0 if none shows."""
        self.tick()
        self._budget -= 1
        if self._budget < 0:
            raise _Abandoned
        accuracy = max(line.accuracy, ROUGHNESS * min(expected / line.level, 1.0) ** 2 / 2)
        self.problem.counts.singular_values += 1
        sigma = self.problem.resolvent.floor(self.problem.geometry.point(line.t, y), accuracy)
        return math.sqrt(max((sigma - line.level) * (sigma + line.level), 0.0))


def band_around(
    problem: Problem, best: Sample, pending: list[Line], tick: Callable[[], None]
) -> Band | None:
    """The band of the pending lines near the best point, if it would save time."""
    lines = [line for line in pending if abs(line.t - best.t) <= HALF_WIDTH * best.sigma]
    if (
        problem.resolvent.finds_least
        or len(lines) < LEAST_LINES
        or any(line.notch for line in lines)
    ):
        return None
    sides = 1 if problem.real and best.y in problem.geometry.symmetry_axes else 2
    steps = sides * STEPS / best.value / math.sqrt(max(best.dyy, FLAT))
    is_exact = all(problem.rounding(x.t, x.level) < x.accuracy for x in lines)
    pays = steps < _values_a_line(problem) / 3
    return Band(problem, lines, tick) if pays and is_exact else None


def _values_a_line(problem: Problem) -> float:
    return VALUES_AN_ORDER * len(problem.A) * (1 if problem.real else 3)


def _merged(intervals: list[tuple[float, float]]) -> list[tuple[float, float]]:
    merged = intervals[:1]
    for begin, end in intervals[1:]:
        if begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((begin, end))
    return merged
