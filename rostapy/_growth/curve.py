"""The maximum of f(t) = norm(X(t)) over a stretch of time, by branch and bound.

A norm is convex, so on an interval f is at most its larger end value plus the deviation of X from
its chord. That bound is of second order, so each halving near a peak gains a factor of four. Three
more bounds serve where X moves and f does not: the growth that the logarithmic norm allows, a
polynomial through nine samples for plateaus, and the envelope for oscillations. The interval with
the highest bound is halved until none is above the best value.

A bound need hold only if the maximum lies in its interval, and that of the polynomial uses this.
"""

from __future__ import annotations

import heapq
import math
from functools import cached_property
from typing import NamedTuple

from .._linalg.types import Array
from .._search.run import Run
from .envelope import Envelope
from .flows.flow import Flow
from .flows.interpolation import DEGREE, HALVINGS, LEBESGUE, interpolant_bound

# Most searches end before this many samples, and so never pay for an envelope. Empirical.
SAMPLES_BEFORE_ENVELOPE = 120
# Chords place an isolated peak in fewer halvings than this. More are the sign of a plateau.
# Empirical.
HALVINGS_BEFORE_POLYNOMIAL = 40
# An interval whose bound is within this fraction of its end values has no oscillation to skip.
# Empirical.
RESOLVED = 1e-3
# No bound is sought that is closer to the best value than this many rounding errors. Empirical.
NORM_NOISE_MARGIN = 3.0
POLISH_STEPS = 8  # the secant method has all the digits well before this


class Interval(NamedTuple):
    """2^level ticks from `start`. The heap puts the highest bound first, then the earliest."""

    minus_bound: float
    start: int
    level: int
    deviation: float  # from the chord
    least_envelope: float  # while the peak is below this, the envelope cannot help here
    has_met_polynomial: bool = False
    has_met_envelope: bool = False


class Curve:
    """f from time 0 to `end`, for the initial states in the range of `projector`, if given."""

    def __init__(
        self, flow: Flow, run: Run, projector: Array | None = None, ceiling: float = math.inf
    ) -> None:
        self.flow, self.run, self.projector, self.ceiling = flow, run, projector, ceiling
        self.norms = {0: 1.0 if projector is None else flow.norm(projector)}
        self.best = 0  # the time whose value is highest after allowing for rounding
        self.lower = self.norms[0]
        self.end = 0
        self._open: list[Interval] = []
        self._settled = self.lower
        self._halvings = 0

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
        X = self.flow.at(t)
        return X if self.projector is None else X @ self.projector

    def margin(self, t: int) -> float:
        return self.flow.margin(t) * self.norms[0]

    def sample(self, t: int) -> float:
        if t not in self.norms:
            self.run.check()
            self.run.iters += 1
            self.norms[t] = self.flow.norm(self.matrix(t))
            value, margin = self.norms[t], self.margin(t)
            if value - margin > self.lower and margin < self.flow.hopeless * value:
                self.best, self.lower = t, value - margin
        return self.norms[t]

    def extend(self) -> None:
        """Double the stretch of time, or take the longest step that stays within the horizon."""
        level = self.end.bit_length() - 1 if self.end else self.flow.first
        if self.end + 2**level > self.flow.last:
            level = int(self.flow.last - self.end).bit_length() - 1
        self.sample(self.end + 2**level)
        heapq.heappush(self._open, self._interval(self.end, level, self.ceiling))
        self.end += 2**level

    def _interval(self, start: int, level: int, known: float, least: float = 0.0) -> Interval:
        flow, end = self.flow, start + 2**level
        has_inside = level or not flow.discrete_time
        deviation = flow.deviation(start, level, self.projector) if has_inside else 0.0
        chord = max(self.norms[start], self.norms[end]) + deviation + self.margin(end)
        growth = (self.norms[start] + self.margin(start)) * flow.growth(2**level) + flow.drift(end)
        return Interval(-min(known, chord, growth), start, level, deviation, least)

    def close(self, tol: float, floor: float = 0.0, until: float = math.inf) -> None:
        """Refine until no bound is above the peak, or above `floor`, by more than `tol`.

        It gives up when the run has taken `until` samples. It may be called again to go further.
        """
        while self._open and self.run.iters < until:
            self.run.check_time()
            top, peak = self._open[0], max(self.peak, floor)
            bound, goal = -top.minus_bound, peak * (1 + tol / 2)
            if bound <= goal:
                return
            if top.level == 0 or self._is_lost_in_rounding(top, peak):
                self._settled = max(self._settled, -heapq.heappop(self._open).minus_bound)
            elif self._may_be_flat(top):
                bound = min(bound, self._polynomial_bound(top, goal))
                top = top._replace(minus_bound=-bound, has_met_polynomial=True)
                heapq.heapreplace(self._open, top)
            elif self._may_oscillate(top):
                heapq.heapreplace(self._open, self._under_envelope(top, goal))
            else:
                self._halve(top)

    def _halve(self, top: Interval) -> None:
        self._halvings += 1
        level, known = top.level - 1, -top.minus_bound
        starts = top.start, top.start + 2**level
        self.sample(starts[1])
        left, right = (self._interval(t, level, known, top.least_envelope) for t in starts)
        heapq.heapreplace(self._open, left)
        heapq.heappush(self._open, right)

    def _under_envelope(self, interval: Interval, goal: float) -> Interval:
        start, level = interval.start, interval.level
        bound = self._envelope.bound(start, level, goal, self._ends(interval))
        return interval._replace(
            minus_bound=max(interval.minus_bound, -bound),
            least_envelope=self._envelope.least(start, level),
            has_met_envelope=True,
        )

    def _may_be_flat(self, interval: Interval) -> bool:
        """Whether the norm changes far less than X does, for longer than chords would need."""
        if interval.has_met_polynomial or self._halvings < HALVINGS_BEFORE_POLYNOMIAL:
            return False
        room = self.peak - self._ends(interval)
        return interval.level > HALVINGS and interval.deviation > DEGREE**2 * room

    def _polynomial_bound(self, interval: Interval, goal: float) -> float:
        """If the maximum M lies here, then M <= norm(p) + r M, with r the relative remainder."""
        start, end = interval.start, interval.start + 2**interval.level
        remainder = self.flow.remainder(self.matrix(start), interval.level)
        noise = LEBESGUE * self.margin(end)
        nodes = range(start, end + 1, (end - start) // DEGREE)
        for t in (start, end, *nodes):
            if not self.sample(t) + noise < goal * (1 - remainder):
                return math.inf
        values = [self.matrix(t) for t in nodes]
        return (interpolant_bound(values, self.flow.norm) + noise) / (1 - remainder)

    def _ends(self, interval: Interval) -> float:
        return max(self.norms[interval.start], self.norms[interval.start + 2**interval.level])

    def _is_lost_in_rounding(self, interval: Interval, peak: float) -> bool:
        margin = self.margin(interval.start + 2**interval.level)
        spread = max(-interval.minus_bound - peak, peak - self._ends(interval))
        return spread <= NORM_NOISE_MARGIN * margin or margin > self.flow.hopeless * peak

    def _may_oscillate(self, interval: Interval) -> bool:
        if interval.has_met_envelope or self.projector is not None:
            return False
        if len(self.norms) <= SAMPLES_BEFORE_ENVELOPE or self.peak < interval.least_envelope:
            return False
        return interval.deviation > RESOLVED * self._ends(interval)

    def polish(self) -> None:
        """Place the peak in continuous time, by the secant method on the rate of growth.

        A norm may have kinks, but it is convex, so none of them is a maximum. A kink nearby can
        mislead a step, and therefore a time is accepted only for its value.
        """
        if self.flow.discrete_time or self.best in (0, self.flow.last):
            return
        before = max(t for t in self.norms if t < self.best)
        after = min((t for t in self.norms if t > self.best), default=2 * self.best)
        after = int(min(after, self.flow.last))
        if not self.margin(after) < self.flow.hopeless * self.peak:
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
        return self.flow.norm.rate(self.flow.form.A, self.matrix(t))
