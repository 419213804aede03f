"""Plan the lines of the bracket method from local estimates, which cost O(n^2) each.

A gap between two lines is closed when the chord bound over it reaches the goal. An open gap is
crossed from its lower end, in steps as long as the bound allows: a model of d proposes a step,
and an estimate of the new line confirms or corrects it.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable

import numpy as np

from ..._search.newton import minimize_on_line, valley
from ..._search.objective import Sample
from ..._search.problem import Minimization
from .lines import Line, dip_width, line_noise

# How the tolerance is spent. A level sits LEVEL_SHARE below its estimate, the chords may sag to
# GOAL_SHARE below the best value, and the rest is left for rounding. Empirical.
LEVEL_SHARE, GOAL_SHARE = 0.05, 0.85
# A line well above the best value gives up this part of its excess: its estimate may be rough.
# Empirical.
EXCESS_SHARE = 0.02
# Another dip is followed when its hint is within this factor of the line's lowest point. Empirical.
RIVAL_DIP = 1.2
# Lines whose objective is this near the best are too near it for another dip to take over.
# Empirical.
NEAR_BEST = 2e-3
# A step is found to within the first factor, and shortened by the second: its model is inexact.
# Empirical.
STEP_PRECISION, CAUTION = 1.08, 0.985
# A step that could be longer by this factor is estimated again; sooner where lines cost more.
# Empirical.
WORTH_ANOTHER, DEAR_LINES_ORDER = (1.6, 1.12), 150
MOST_TRIALS = 40  # a cap on the search for one step


class FoundLower(Exception):
    """An estimate met a point below the best value, so the plan is void."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample


class Planner:
    """Makes lines that, once verified, prove the objective to be at least `goal`."""

    def __init__(
        self,
        problem: Minimization,
        least: float,
        tol: float,
        hints: list[tuple[float, float]],
        tick: Callable[[], None],
    ) -> None:
        self.problem, self.least, self.tol, self.tick = problem, least, tol, tick
        self.goal = least / (1 + GOAL_SHARE * tol)
        self.span = problem.span(self.goal)
        self.hints = sorted(hints)

    def line_at(self, t: float, y: float, near: Sample | None, guess: float = 0.0) -> Line:
        """Estimate line t from y. `guess` is the expected d(t), which sets the accuracy."""
        self.tick()
        problem = self.problem
        accuracy = self._slack(t, guess) / 30
        low = minimize_on_line(problem, problem.sample(t, y, accuracy, near), accuracy)
        if self._slack(t, low.sigma) < 8 * accuracy:
            return self.line_at(t, low.y, low, low.sigma)
        if low.value > self.least * (1 + NEAR_BEST):
            low = self._lowest_rival(low, accuracy)
        return self.line_through(low)

    def line_through(self, low: Sample) -> Line:
        """The line of a local minimizer along it."""
        low = self._refined(low)
        if low.value < self.least * (1 - LEVEL_SHARE * self.tol):
            raise FoundLower(low)
        t = low.t
        lowest_claim = self.problem.weight(t) * self.least / (1 + 4 * LEVEL_SHARE * self.tol)
        level = low.sigma * (1 - self._slack(t, low.sigma))
        floor = level * (1 - line_noise(self.problem, low))
        return Line(t, low, level, floor, max(floor, min(level, lowest_claim)))

    def closes(self, left: Line | None, right: Line | None) -> bool:
        """Whether the gap is closed; None is the end of the domain."""
        return strip_bound(self.problem, left, right, planned=True) >= self.goal

    def fill(self, left: Line | None, right: Line | None) -> list[Line]:
        """New lines, in order, that close the gap as far as it can be closed."""
        if any(end and end.claim <= 0 for end in (left, right)):
            return []
        upward = right is None or (left is not None and left.low.value <= right.low.value)
        here, end = (left, right) if upward else (right, left)
        assert here is not None
        limit = end.t if end else self.span[upward]
        lines: list[Line] = []
        step, growth = 4 * math.sqrt(self.tol) * here.low.length, 2.0
        while (limit > here.t if upward else limit < here.t) and not self._joins(here, end, upward):
            following = self._next(here, limit, end is None, step * growth if lines else step)
            if following is None:
                break
            taken = abs(following.t - here.t)
            step, growth, here = taken, (taken / step if lines else growth), following
            lines.append(here)
        return lines if upward else lines[::-1]

    def relax(self, left: Line | None, line: Line, right: Line | None) -> Line:
        """The line with as low a level as its neighbours allow: that is likelier to hold."""
        if line.verified or line.low.value < self.least * (1 + NEAR_BEST):
            return line
        for factor in (0.1, 0.4, 0.7, 0.9):
            floor = factor * line.floor
            lower = Line(line.t, line.low, factor * line.level, floor, floor)
            if self.closes(left, lower) and self.closes(lower, right):
                return lower
        return line

    def _refined(self, low: Sample) -> Sample:
        """A point that was found on the way may be too rough for the line that it now sets."""
        problem, accuracy = self.problem, self._slack(low.t, low.sigma) / 30
        if problem.resolvent.finds_least or low.noise <= 4 * accuracy:
            return low
        return minimize_on_line(problem, problem.sample(low.t, low.y, accuracy, low), accuracy)

    def _slack(self, t: float, sigma: float) -> float:
        """How far below its estimate a line's level is put."""
        excess = 1 - self.least * self.problem.weight(t) / sigma if sigma > 0 else 0.0
        return max(LEVEL_SHARE * min(self.tol, 1e-3), EXCESS_SHARE * excess)

    def _joins(self, here: Line, there: Line | None, upward: bool) -> bool:
        return self.closes(here, there) if upward else self.closes(there, here)

    def _lowest_rival(self, low: Sample, accuracy: float) -> Sample:
        problem, geometry = self.problem, self.problem.geometry
        index, reach = bisect.bisect(self.hints, (low.t, math.inf)), dip_width(problem, low) / 2
        nearby = dict.fromkeys(y for _, y in self.hints[max(index - 1, 0) : index + 1])
        rivals = [y for y in nearby if geometry.separation(problem.fold(y), low.y) > reach]
        if not rivals:
            return low
        sigmas = problem.screen(geometry.points(low.t, np.array(rivals)), low.sigma)
        for y, sigma in zip(rivals, sigmas, strict=True):
            if sigma < RIVAL_DIP * low.sigma:
                rival = minimize_on_line(problem, problem.sample(low.t, y, accuracy), accuracy)
                low = rival if rival.sigma < low.sigma else low
        return low

    def _next(self, here: Line, limit: float, may_reach: bool, step: float) -> Line | None:
        """The line that follows `here` on the way to `limit`; `step` is a guess at the distance."""
        sign, room = math.copysign(1, limit - here.t), abs(limit - here.t)
        longest = room if may_reach else 0.95 * room
        worth = WORTH_ANOTHER[len(self.problem.A) > DEAR_LINES_ORDER]
        guide, found = here, None
        for _ in range(MOST_TRIALS):
            closes = self._model(here, guide, sign)
            if found and not (worth * step <= longest and closes(worth * step)):
                break
            step = _longest_step(closes, worth * step if found else step, longest)
            t = limit if step == room else here.t + sign * step
            if t == here.t:
                break
            low = guide.low
            drift, slope, curvature = valley(low)
            y = self.problem.along(low, max(min(drift * (t - low.t) / low.length, 3.0), -3.0))
            guide = self.line_at(t, y, low, self.problem.extrapolate(low, slope, curvature, t))
            if self._joins(here, guide, sign > 0):
                found = guide
            elif found:
                break
            else:
                longest = 0.9 * step
        return found

    def _model(self, here: Line, guide: Line, sign: float) -> Callable[[float], bool]:
        """Whether a step from `here` closes, going by the model of d at `guide`."""
        problem, low = self.problem, guide.low
        _, slope, curvature = valley(low)

        def closes(step: float) -> bool:
            t = here.t + sign * step
            lowest = self.least * problem.weight(t)
            sigma = max(problem.extrapolate(low, slope, curvature, t), lowest)
            claim = sigma * (1 - self._slack(t, sigma))
            if sign > 0:
                return problem.chord(here.t, here.claim, t, claim) >= self.goal
            return problem.chord(t, claim, here.t, here.claim) >= self.goal

        return closes


def _longest_step(closes: Callable[[float], bool], guess: float, longest: float) -> float:
    """About the longest step that closes: bracketed outward from a guess, and then bisected."""
    good, bad, step, factor = 0.0, math.inf, min(guess, longest), STEP_PRECISION
    for _ in range(MOST_TRIALS):
        good, bad = (step, bad) if closes(step) else (good, step)
        if good == longest:
            return longest
        # A model is not to be trusted much beyond what was expected of it.
        if bad <= 1.001 * STEP_PRECISION * good or good > 100 * guess:
            break
        if bad == math.inf:
            step = min(good * factor, longest)
        else:
            step = math.sqrt(good) * math.sqrt(bad) if good else bad / factor
        factor = min(factor * factor, 10.0)
    return CAUTION * good


def strip_bound(
    problem: Minimization, left: Line | None, right: Line | None, *, planned: bool
) -> float:
    """A lower bound on the objective between two lines."""
    a, floor_a = (left.t, left.claim if planned else left.floor) if left else (-math.inf, 0.0)
    b, floor_b = (right.t, right.claim if planned else right.floor) if right else (math.inf, 0.0)
    return problem.chord(a, floor_a, b, floor_b)
