"""The peak of norm(X(t)) over all time: the special values, the horizon, and what lies beyond it.

Write X = X_p + Z, where X_p belongs to the eigenvalues on the boundary and Z decays. Let L be the
supremum of norm(X_p), which is 0 for a strictly stable matrix, and z = norm(Z(T)) < 1. As
Z(T + s) = Z(T) X(s), the norm after time T is at most L + z peak. So

    peak <= max(maximum up to T, L / (1 - z)).

The horizon T is doubled until that closes, and `Curve` finds the maximum up to it. If X_p has a
period, L is the maximum over one period. If not, L has only a ceiling, and time is searched until
a value comes near enough to that.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg

from ..._linalg.basics import norm, shifted
from ..._linalg.ladder import two_norm
from ..._linalg.standard_form import StandardForm
from ..._linalg.types import EPS, Array
from ..._problems.flow import Flow
from ..._problems.geometry import Geometry
from ..._problems.kreiss import KreissProblem
from ..._problems.numerical_range import first_look
from ..._problems.persistent import Persistent
from ..._problems.stability import Kind, Stability, classify
from ..kreiss.solver import Block, infinite_outcome
from ..run import CONVERGED, NOWHERE, ROUNDING, Outcome, Run
from .curve import Curve

# Beyond this many ticks the bounds between samples would underflow.
LONGEST = 2**400
# Below this, norm(Z) must more than halve as time doubles; if it does not, rounding is all it is.
DYING = 0.1
# The residual of a Schur form is an error that was made, and no generous bound on one.
SCHUR_SAFETY = 3.0
# A curve with no peak is followed until it leaves this range, or for this many doublings.
SKETCH_RANGE, SKETCH_DOUBLINGS = (0.05, 1e4), 16


@dataclass(frozen=True)
class Growth:
    """The result in the user's units of time; `state` is in the coordinates of the form."""

    outcome: Outcome
    t: float
    state: Array
    times: Array
    norms: Array
    span: float  # up to which the times are even
    is_sure: bool  # whether the verdict on stability is beyond rounding


def transient_growth(
    form: StandardForm, geometry: Geometry, run: Run, tol: float, boundary_tol: float, points: int
) -> Growth:
    """The peak with its bounds, and a curve with `points` even steps, a power of two.

    The user's own basis respects the scaling of A. But squaring a full matrix across a high peak
    loses far more digits than squaring its triangular form, which is therefore the second try.
    """
    growth = _growth(form, geometry, run, (tol, boundary_tol), points)
    first = growth.outcome
    if first.status != ROUNDING or not growth.is_sure:
        return growth
    triangular, Q = _in_schur_basis(form)
    other = _growth(triangular, geometry, run, (tol, boundary_tol), points)
    width = other.outcome.upper / other.outcome.lower
    # What the first try proved stands: the second may not contradict it.
    if width < first.upper / first.lower and first.lower <= other.outcome.upper:
        return replace(other, state=Q @ other.state)
    return growth


def _in_schur_basis(form: StandardForm) -> tuple[StandardForm, Array]:
    T, Q = scipy.linalg.schur(form.A, check_finite=False)
    entries = EPS * abs(form.A) + (0.0 if form.uncertainty is None else form.uncertainty)
    residual = abs(Q.conj().T @ (form.A @ Q - Q @ T))
    uncertainty = SCHUR_SAFETY * (residual + norm(entries) / len(T))
    return StandardForm(T, uncertainty, norm_error=form.norm_error), Q


def _growth(
    form: StandardForm, geometry: Geometry, run: Run, tols: tuple[float, float], points: int
) -> Growth:
    with np.errstate(over="ignore", invalid="ignore"):  # overflow shows as an infinite margin
        solver = _Solver(form, geometry, run, *tols)
        run.attempt(solver.solve)
        outcome, t, state = solver.result()
        run.attempt(lambda: solver.sketch(points))
    curve = solver.curve
    ticks = [each for each in sorted(curve.norms) if curve.norms[each] < math.inf]
    times = np.array([curve.flow.time(each) for each in ticks])
    norms = np.array([curve.norms[each] for each in ticks])
    span = curve.flow.time(solver.span or ticks[-1])
    return Growth(outcome, t, state, times, norms, span, solver.stability.sure)


class _Solver:
    def __init__(
        self, form: StandardForm, geometry: Geometry, run: Run, tol: float, boundary_tol: float
    ) -> None:
        self.run, self.tol, self.boundary_tol = run, tol, boundary_tol
        self.norm_error = form.norm_error
        self.problem = problem = KreissProblem(form.A, geometry, run.counts, form.uncertainty)
        self.excursion = first_look(problem)
        problem.omega = self.excursion.omega
        self.stability = (
            classify(form, problem) if problem.omega else Stability(Kind.STABLE, NOWHERE)
        )
        self.flow = Flow(problem)
        self.curve = Curve(self.flow, run)
        self.cycle: Curve | None = None  # one period of X_p
        self.period = 0
        self.blur = 0.0  # the error in X_p
        self.tail = math.inf if problem.omega else 1.0  # bounds the peak, if that is after T
        self.settling = 0  # a time by which Z has died away
        self.in_the_limit = False
        self.span = 0  # of the sketch

    def solve(self) -> None:
        if self.stability.ceiling == 1:
            self.tail = 1.0
        elif self.stability.modes:
            self._solve_on_boundary(Persistent(self.flow, self.stability.modes))
        elif self.stability.kind is Kind.STABLE and self.problem.omega:
            while self._can_extend() and self.tail > 1:
                self.curve.extend()
                if self.curve.norms[self.curve.end] + self._error_at_end() <= 1:
                    self.tail = 1.0
            self.curve.close(self.tol)
            self.curve.polish()

    def _can_extend(self) -> bool:
        return self.curve.end < LONGEST and self._error_at_end() < math.inf

    def _error_at_end(self) -> float:
        return self.flow.error(self.curve.end.bit_length() - 1)

    def _solve_on_boundary(self, persistent: Persistent) -> None:
        curve, tol = self.curve, min(self.tol, self.boundary_tol)
        rest = self._let_decay(persistent)
        if not rest < DYING:
            curve.close(tol)
            return
        self.blur = rest + self._error_at_end()
        self.tail = (persistent.ceiling + self.blur) / (1 - rest)
        if persistent.period is None:
            curve.close(tol if curve.peak > self.tail else self.boundary_tol)
            while curve.lower * (1 + 0.9 * self.boundary_tol) < self.tail and self._can_extend():
                curve.extend()
                curve.close(self.boundary_tol, self.tail / (1 + self.boundary_tol / 2))
            curve.polish()
            return
        self.period = persistent.period
        self.cycle = cycle = Curve(self.flow, self.run, persistent.projector, persistent.ceiling)
        while cycle.end < self.period:
            cycle.extend()
        cycle.close(tol)
        cycle.polish()
        self.tail = min(self.tail, (cycle.upper + self.blur) / (1 - rest))
        curve.close(tol, cycle.peak)
        self._place_peak(cycle)

    def _let_decay(self, persistent: Persistent) -> float:
        """Extend the curve until Z is lost in rounding, and return its norm."""
        curve, rest = self.curve, math.inf
        while self._can_extend() and rest > EPS:
            curve.extend()
            previous, rest = rest, two_norm(curve.matrix(curve.end) - persistent.at(curve.end))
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
        last = first + len(self.problem.A) * self.flow.discrete_time
        step = self.period or 1
        times = range(first, last + step if self.flow.discrete_time else last + 1, step)
        for t in times:
            if curve.sample(t) >= cycle.peak - noise - curve.margin(t):
                curve.best = t
                return
            if t >= curve.end:
                break
        self.in_the_limit = True

    def result(self) -> tuple[Outcome, float, Array]:
        """The outcome, the time of the peak, and the state that reaches it."""
        problem, stability, curve = self.problem, self.stability, self.curve
        if stability.kind in (Kind.UNSTABLE, Kind.DEFECTIVE):
            z = stability.eigenvalue
            M = shifted(problem.A, z if z.imag else z.real)
            outcome = infinite_outcome(Block(problem, self.excursion, stability))
            return outcome, math.inf, np.linalg.svd(M)[0][:, -1]
        source = self.cycle if self.cycle and self.in_the_limit else curve
        lower = max(curve.lower, self.cycle.lower - self.blur if self.cycle else 1.0)
        upper = max(curve.upper, self.tail) if stability.sure else math.inf
        tol = self.boundary_tol if stability.kind is Kind.BOUNDARY else self.tol
        widening = 1 + self.norm_error
        outcome = self.run.conclude(
            source.peak, NOWHERE, max(lower / widening, 1.0), upper * widening, tol
        )
        t = math.inf if self.in_the_limit else self.flow.time(curve.best)
        X = source.matrix(source.best)
        state = np.linalg.svd(X / norm(X))[2][0].conj()
        message = outcome.message + self._reason(outcome)
        return replace(outcome, message=message, assumes=stability.assumes), t, state

    def _reason(self, outcome: Outcome) -> str:
        if not self.stability.sure:
            return "; an eigenvalue is unstable by next to nothing, so strictly there is no peak"
        if outcome.status == ROUNDING and self.tail == math.inf:
            return "; the norm could not be followed until it decays"
        if outcome.status != CONVERGED:
            return ""
        if self.problem.omega == 0:
            return "; no state grows at any time"
        if self.in_the_limit:
            return "; the peak is approached as time goes to infinity"
        horizon = self.flow.time(self.curve.end)
        if self.stability.kind is Kind.BOUNDARY:
            return f"; after time {horizon:.3g} only the modes on the boundary are left"
        return f"; the norm is back below 1 at time {horizon:.3g}, so no later peak is higher"

    def sketch(self, points: int) -> None:
        """Sample evenly over the stretch that a picture should show."""
        curve = self.curve
        if curve.best and not self.in_the_limit:
            end = 2 ** (3 * curve.best).bit_length()
        elif self.settling:
            end = 2 ** (max(self.settling, 2 * self.period) - 1).bit_length()
        else:
            end = 2**self.flow.ladder.first
            for _ in range(SKETCH_DOUBLINGS):
                if SKETCH_RANGE[0] < curve.sample(end) < SKETCH_RANGE[1]:
                    end *= 2
        self.span = end
        for t in range(0, end + 1, max(end // points, 1)):
            curve.sample(t)
