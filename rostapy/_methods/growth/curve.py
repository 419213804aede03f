"""The maximum of f(t) = norm(X(t)) over a stretch of time, by branch and bound.

A norm is convex, so on an interval f is at most its larger end value plus the deviation of X from
its chord. That bound is of second order, so each halving near a peak gains a factor of four. Two
more bounds serve where X moves and f does not: the growth that the numerical range allows, and
the envelope. The interval with the highest bound is halved until none is above the best value.
"""

from __future__ import annotations

import heapq
import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._linalg.ladder import two_norm
from ..._linalg.types import Array
from ..._problems.envelope import Envelope
from ..._problems.flow import Flow
from ..run import Run

# Most searches end before this many samples, and so never pay for an envelope.
SAMPLES_BEFORE_ENVELOPE = 120
# An interval whose bound is within this fraction of its end values has no oscillation to skip.
RESOLVED = 1e-3
# No bound is sought that is closer to the best value than this many rounding errors.
NOISE_MARGIN = 3.0
# Where rounding errors are this part of a value, neither it nor their estimate can be trusted.
HOPELESS = 0.01
POLISH_STEPS = 8


class Interval(NamedTuple):
    """2^level ticks from `start`. The heap puts the highest bound first, then the earliest."""

    minus_bound: float
    start: int
    level: int
    has_met_envelope: bool = False


class Curve:
    """f from time 0 to `end`, for the initial states in the range of `projector`, if given."""

    def __init__(
        self, flow: Flow, run: Run, projector: Array | None = None, ceiling: float = math.inf
    ) -> None:
        self.flow, self.run, self.projector, self.ceiling = flow, run, projector, ceiling
        self.norms = {0: 1.0 if projector is None else two_norm(projector)}
        self.best = 0  # the time whose value is highest after allowing for rounding
        self.lower = self.norms[0]
        self.end = 0
        self._open: list[Interval] = []
        self._settled = self.lower

    @property
    def peak(self) -> float:
        return self.norms[self.best]

    @property
    def upper(self) -> float:
        return max(self._settled, -self._open[0].minus_bound if self._open else 0.0)

    @cached_property
    def _envelope(self) -> Envelope:
        return Envelope(self.flow)

    def matrix(self, t: int) -> Array:
        X = self.flow.ladder.at(t)
        return X if self.projector is None else X @ self.projector

    def margin(self, t: int) -> float:
        return self.flow.margin(t) * self.norms[0]

    def sample(self, t: int) -> float:
        if t not in self.norms:
            self.run.check()
            self.run.iters += 1
            self.norms[t] = two_norm(self.matrix(t))
            value, margin = self.norms[t], self.margin(t)
            if value - margin > self.lower and margin < HOPELESS * value:
                self.best, self.lower = t, value - margin
        return self.norms[t]

    def extend(self) -> None:
        """Double the stretch of time."""
        level = self.end.bit_length() - 1 if self.end else self.flow.ladder.first
        self.sample(self.end + 2**level)
        heapq.heappush(self._open, self._interval(self.end, level, self.ceiling))
        self.end += 2**level

    def _interval(self, start: int, level: int, known: float) -> Interval:
        flow, end = self.flow, start + 2**level
        bound = max(self.norms[start], self.norms[end])
        if level or not flow.discrete_time:
            bound += flow.ladder.deviation(self.matrix(start), level)
        growth = (self.norms[start] + self.margin(start)) * flow.growth(2**level)
        return Interval(-min(known, bound + self.margin(end), growth), start, level)

    def close(self, tol: float, floor: float = 0.0) -> None:
        """Refine until no bound is above the peak, or above `floor`, by more than `tol`."""
        while self._open:
            self.run.check_time()
            top, peak = self._open[0], max(self.peak, floor)
            bound, goal = -top.minus_bound, peak * (1 + tol / 2)
            if bound <= goal or top.level == 0 or self._is_lost_in_rounding(top, peak):
                self._settled = max(self._settled, -heapq.heappop(self._open).minus_bound)
            elif self._may_oscillate(top):
                smooth = self._envelope.bound(top.start, top.level, goal, self._ends(top))
                bound = min(bound, smooth)
                heapq.heapreplace(self._open, Interval(-bound, top.start, top.level, True))
            else:
                middle = top.start + 2 ** (top.level - 1)
                self.sample(middle)
                halves = [self._interval(t, top.level - 1, bound) for t in (top.start, middle)]
                heapq.heapreplace(self._open, halves[0])
                heapq.heappush(self._open, halves[1])

    def _ends(self, interval: Interval) -> float:
        return max(self.norms[interval.start], self.norms[interval.start + 2**interval.level])

    def _is_lost_in_rounding(self, interval: Interval, peak: float) -> bool:
        margin = self.margin(interval.start + 2**interval.level)
        spread = max(-interval.minus_bound - peak, peak - self._ends(interval))
        return spread <= NOISE_MARGIN * margin or margin > HOPELESS * peak

    def _may_oscillate(self, interval: Interval) -> bool:
        if interval.has_met_envelope or self.projector is not None:
            return False
        if len(self.norms) <= SAMPLES_BEFORE_ENVELOPE:
            return False
        return self.flow.ladder.deviation(self.matrix(interval.start), interval.level) > (
            RESOLVED * self._ends(interval)
        )

    def polish(self) -> None:
        """Place the peak in continuous time, by the secant method on the rate of growth."""
        if self.flow.discrete_time or self.best == 0:
            return
        before = max(t for t in self.norms if t < self.best)
        after = min((t for t in self.norms if t > self.best), default=2 * self.best)
        if not self.margin(after) < HOPELESS * self.peak:
            return
        t, rate = self.best, self._rate(self.best)
        reach = max(min(t - before, after - t) // 64, 1)
        step = reach if rate > 0 else -reach
        for _ in range(POLISH_STEPS):
            if step == 0 or not before < t + step < after:
                break
            t, previous, rate = t + step, rate, self._rate(t + step)
            if self.sample(t) >= self.peak - self.margin(t) / 2:
                self.best = t
            if abs(step) <= t >> 36 or rate == previous:
                break
            step = round(step * rate / (previous - rate))

    def _rate(self, t: int) -> float:
        """f' / f, in any fixed unit of time."""
        u = np.linalg.svd(self.matrix(t))[0][:, 0]
        return float(np.vdot(u, self.flow.problem.A @ u).real)
