"""The peak of norm(X(t)) over all time: the special values, and what lies beyond the last sample.

Write X = X_p + Z, where X_p belongs to the eigenvalues on the boundary and Z decays. Let L be the
supremum of norm(X_p), which is 0 for a strictly stable matrix, and z = norm(Z(T)) < 1. As
Z(T + s) = Z(T) X(s), the norm after time T is at most L + z peak. So

    peak <= max(maximum up to T, L / (1 - z)).

The time T is doubled until that closes, and `Curve` finds the maximum up to it. If X_p has a
period, L is the maximum over one period. If not, L has only a ceiling, and time is searched until
a value comes near enough to that.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .._linalg.basics import shifted
from .._linalg.types import EPS, Array
from .._search.run import CONVERGED, NOWHERE, ROUNDING, Outcome, Run
from .._search.unbounded import UNDECIDED, infinite_outcome
from .._system.stability import Kind
from .._system.survey import Survey
from .curve import Curve
from .flows.flow import Flow
from .persistent import Limit, Persistent, highest_limit

# Beyond this many ticks the bounds between samples would underflow.
LONGEST = 2**400
# Below this, norm(Z) must more than halve as time doubles; if it does not, rounding is all it is.
DYING = 0.1
# Once `boundary_tol` is met, this many samples more may go into meeting `tol` as well.
SAMPLES_FOR_MORE_DIGITS = 500
# Where a chain's ceiling has settled the peak, time is doubled only so often, to draw the curve.
DOUBLINGS_WHEN_SETTLED = 64
COMMENSURATE = "the undamped frequencies that are commensurate within rounding are exactly so"
# A curve with no peak is followed until it leaves this range, or for this many doublings.
SKETCH_RANGE, SKETCH_DOUBLINGS = (0.05, 1e4), 16


class Search:
    """One search on one flow. It gives up when the run has taken `until` samples."""

    def __init__(
        self, known: Survey, flow: Flow, run: Run, tols: tuple[float, float], until: float
    ) -> None:
        self.known, self.flow, self.run, self.until = known, flow, run, until
        self.form, self.stability, self.omega = known.form, known.stability, flow.omega
        self.tol, self.boundary_tol = tols
        self.is_unbounded = self.stability.is_unbounded and flow.last == math.inf
        self._is_refuted = False  # by another search
        self._other_upper = math.inf  # the bound that another search found
        self.assumes = [self.stability.assumes]
        self.curve = Curve(flow, run, ceiling=self.stability.ceiling)
        self.longest = LONGEST
        self.limit: Limit | None = None
        self.cycle: Curve | None = None  # one period of X_p
        self.period = 0
        self.blur = 0.0  # the error in X_p
        self.tail = math.inf if self.omega else 1.0  # bounds the peak, if that is after T
        self.settling = 0  # a time by which Z has died away
        self.in_the_limit = False
        self.span = 0  # of the sketch

    def solve(self) -> None:
        if self.stability.ceiling == 1:
            self.tail = 1.0
        elif self.stability.modes:
            self._solve_on_boundary(Persistent(self.flow, self.stability.modes))
        elif self.omega and not self.is_unbounded:
            curve = self.curve
            while self._can_extend() and self.tail > 1:
                self._extend()
                if self._is_back_below_one():
                    self.tail = 1.0
            curve.close(self.tol, until=self.until)
            curve.polish()

    def _is_back_below_one(self) -> bool:
        """As X(T + s) = X(T) X(s), no later value is then higher than all earlier ones."""
        value = self.curve.norms[self.curve.end]
        return value * (1 + self.flow.norm_error) + self._error_at_end() <= 1

    @property
    def has_overflowed(self) -> bool:
        """Whether the peak is finite, but beyond the range of doubles."""
        return False

    def _extend(self) -> None:
        """Where later times are dear, the earlier ones are searched before the budget is gone."""
        if self.flow.is_sequential:
            self.curve.close(self.tol, until=self.until)
        self.curve.extend()

    def _can_extend(self) -> bool:
        has_room = self.curve.end < self.longest and self.run.iters < self.until
        return has_room and self._error_at_end() < math.inf

    def _error_at_end(self) -> float:
        return self.flow.error(self.curve.end.bit_length() - 1)

    def _close(self, curve: Curve, floor: float = 0.0) -> None:
        curve.close(self.boundary_tol, floor, self.until)
        curve.close(self.tol, floor, min(self.run.iters + SAMPLES_FOR_MORE_DIGITS, self.until))

    def _solve_on_boundary(self, persistent: Persistent) -> None:
        curve, self.limit = self.curve, highest_limit(self.flow, self.stability)
        if self._limit * (1 + self.tol) >= self.stability.ceiling:
            self.longest = 2 ** (self.flow.first + DOUBLINGS_WHEN_SETTLED)
        rest = self._let_decay(persistent)
        self.blur = rest + self._error_at_end() + persistent.noise
        if not (rest < DYING and self.blur < 1):
            self._close(curve, self._limit)
            return
        self.tail = (persistent.ceiling + self.blur) / (1 - self.blur)
        if persistent.period is None:
            curve.close(self.boundary_tol, until=self.until)
            while curve.lower * (1 + 0.9 * self.boundary_tol) < self.tail and self._can_extend():
                curve.extend()
                curve.close(self.boundary_tol, self.tail / (1 + self.boundary_tol / 2), self.until)
            if curve.peak > self.tail:
                self._close(curve)
            curve.polish()
            return
        self.period = persistent.period
        self.cycle = cycle = Curve(self.flow, self.run, persistent.projector, persistent.ceiling)
        while cycle.end < self.period:
            cycle.extend()
        self._close(cycle)
        cycle.polish()
        self._close(curve, cycle.peak)
        self._use_period(cycle, persistent.has_exact_period or self.stability.chain is not None)
        self._place_peak(cycle)

    def _use_period(self, cycle: Curve, is_exact: bool) -> None:
        """Frequencies that just miss a common period reach every phase in the end.

        So a period that may be inexact is used only if the ceiling will not do, and then declared.
        """
        lower = max(self.curve.lower, cycle.lower - self.blur)
        if is_exact or self.tail > lower * (1 + self.boundary_tol / 2):
            self.tail = min(self.tail, (cycle.upper + self.blur) / (1 - self.blur))
            self.assumes += [] if is_exact else [COMMENSURATE]

    def _let_decay(self, persistent: Persistent) -> float:
        """Extend the curve until Z is lost in rounding, and return its norm."""
        curve, rest = self.curve, math.inf
        while self._can_extend() and rest > EPS:
            self._extend()
            previous, rest = (
                rest,
                self.flow.norm(curve.matrix(curve.end) - persistent.at(curve.end)),
            )
            if previous >= DYING:
                self.settling = 2 * curve.end
            elif rest > previous / 2:
                break
        return rest

    def _place_peak(self, cycle: Curve) -> None:
        """Tell whether L is exceeded, is reached, or is only approached."""
        curve = self.curve
        noise = self.blur + cycle.margin(cycle.best) + 4 * EPS * cycle.peak
        if curve.lower > cycle.peak + noise:
            curve.polish()
            return
        # Z is seen to vanish sooner or later in any case, so only an early tie counts: in the
        # first period or, as Z may be nilpotent in discrete time, within n steps more.
        first = cycle.best % self.period if self.period else 0
        last = first + len(self.form.A) * self.flow.discrete_time
        step = self.period or 1
        times = range(first, last + step if self.flow.discrete_time else last + 1, step)
        for t in times:
            if curve.sample(t) >= cycle.peak - noise - curve.margin(t):
                curve.best = t
                return
            if t >= curve.end:
                break
        self.in_the_limit = True

    @property
    def _limit(self) -> float:
        return self.limit.lower if self.limit else 0.0

    def _highest(self) -> tuple[float, float, Array]:
        """The highest norm known, its time in ticks, and the matrix that has it."""
        curve, cycle, limit = self.curve, self.cycle, self.limit
        if cycle and self.in_the_limit:
            return cycle.peak, math.inf, cycle.matrix(cycle.best)
        is_unfinished = cycle is None or self.run.stopped
        if limit and is_unfinished and limit.lower > curve.peak + curve.margin(curve.best):
            mode = limit.mode
            projector = mode.X @ mode.Y
            is_real = self.form.real and not mode.eigenvalue.imag
            return limit.value, math.inf, projector.real if is_real else projector
        return curve.peak, curve.best, curve.matrix(curve.best)

    def outcome(self) -> Outcome:
        stability, curve = self.stability, self.curve
        if self.is_unbounded:
            return infinite_outcome(self.known)
        lower = max(curve.lower, self._limit, self.cycle.lower - self.blur if self.cycle else 1.0)
        upper = min(max(curve.upper, self.tail), stability.ceiling) if stability.sure else math.inf
        tol = self.boundary_tol if stability.kind is Kind.BOUNDARY else self.tol
        norm_error = self.flow.norm_error + (0.0 if self.flow.is_proved else self.form.norm_error)
        widening, (value, t, _) = 1 + norm_error, self._highest()
        lower, upper = max(lower / widening, 1.0), min(upper * widening, self._other_upper)
        if self._is_refuted:
            lower, upper = 1.0, math.inf
        outcome = self.run.conclude(value, NOWHERE, lower, upper, tol)
        message = outcome.message + self._reason(outcome, t)
        return replace(outcome, message=message, assumes="; ".join(filter(None, self.assumes)))

    def combined(self, second: Search) -> Search:
        """The search with the higher lower bound, given the lower of the two upper bounds.

        Only ball arithmetic may overrule this one. Where two estimates of rounding contradict each
        other, neither is believed.
        """
        a, b = self.outcome(), second.outcome()
        if a.lower > b.upper or b.lower > a.upper:
            self._is_refuted = True
            return second if second.flow.is_proved else self
        if b.certified:
            return second
        best, other = (second, self) if b.lower > a.lower else (self, second)
        best._other_upper = other.outcome().upper
        best.assumes = list(dict.fromkeys(best.assumes + other.assumes))
        return best

    def place(self) -> tuple[float, Array]:
        """The time of the peak, and the state that reaches it."""
        if self.is_unbounded:
            z = self.stability.eigenvalue
            M = shifted(self.form.A, z if z.imag else z.real)
            left, measure = np.linalg.svd(M)[0][:, -1], self.flow.norm
            return math.inf, left if measure.p == 2 else measure.worst_state(left.conj()[None])
        _, t, X = self._highest()
        return self.flow.time(t), self.flow.norm.worst_state(X)

    def _reason(self, outcome: Outcome, t: float) -> str:
        if not self.stability.sure:
            return f"; {UNDECIDED}"
        if outcome.status == ROUNDING and self.tail == math.inf:
            return "; the norm could not be followed until it decays"
        if outcome.status != CONVERGED:
            return ""
        if self.omega == 0 or self.stability.ceiling == 1:
            return "; no state grows at any time"
        if t == math.inf:
            return "; the peak is approached as time goes to infinity"
        if self.tail > self.stability.ceiling:
            return "; the sums of a Markov chain allow no higher peak"
        end = self.flow.time(self.curve.end)
        if self.stability.modes:
            return f"; after time {end:.3g} only the modes on the boundary are left"
        return f"; the norm is back below 1 at time {end:.3g}, so no later peak is higher"

    def sketch(self, points: int) -> None:
        """Sample evenly over the stretch that a picture should show."""
        self.span = end = self._span()
        for t in (*range(0, end, 1 << (max(end - 1, 0) // points).bit_length()), end):
            self.curve.sample(t)

    def _span(self) -> int:
        curve = self.curve
        if curve.best and not self.in_the_limit:
            end = 2 ** (3 * curve.best).bit_length()
        elif self.settling:
            end = 2 ** (max(self.settling, 2 * self.period) - 1).bit_length()
        else:
            end = 2**self.flow.first
            for _ in range(SKETCH_DOUBLINGS):
                if end <= self.flow.last and SKETCH_RANGE[0] < curve.sample(end) < SKETCH_RANGE[1]:
                    end *= 2
        return int(end)
