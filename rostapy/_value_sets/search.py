"""The outermost point of a spectral value set, by the criss-cross method.

Every component of the set holds a pole. So once a line lies beyond all poles and meets the set
nowhere, the set lies wholly inside it. The method goes outward from the outermost pole to a
locally outermost point, tests the line through that point, and goes outward again from wherever
the line still meets the set (Burke, Lewis and Overton; Mengi and Overton for circles).

As in Benner and Mitchell's version, the outward searches find roots and solve no eigenproblems.
Here they also follow the valley to its end, and a cheap look along the line comes before each
test, so that the first test is usually the last.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from .._levelsets.line import NEAR_LEVEL, line_crossings, pencil_rounding, probes
from .._linalg.basics import norm
from .._linalg.types import EPS, Array
from .._resolvent.dense import dense_resolvent
from .._search.newton import SEARCH_ACCURACY, minimize_on_line
from .._search.objective import Sample
from .._search.run import CONVERGED, OUT_OF_BUDGET, ROUNDING, Run
from .._system.visibility import is_pole
from .outward import Steps, Tip, climb
from .problem import ValueSet

# Dips on one line after which a search that has gained looks no further. Empirical.
MOST_DIPS = 8
# From this order on, a look along the line costs much less than the test that it may save.
# Empirical.
LOOK_ORDER = 60
LOOK_POINTS, LOOK_DIPS = 96, 3  # Empirical: its rough values, and the dips that it follows
# If sigma is this near the level at an unrelated angle too, the boundary may be the circle itself.
CIRCULAR, UNRELATED_ANGLE = 1e-5, 2.0
# The pencil is then singular, so the test is repeated this many local lengths farther out.
STAND_OFF = 1e-6
# An eigenvalue that seems to be no pole is still probed from this far, relative to the norm.
SECOND_OPINION = 1e-6
# The result counts as spoilt when rounding may have left it fewer than six digits.
SPOILT = 1e-6


@dataclass(frozen=True)
class Extreme:
    """The outermost point, in the user's units."""

    eta: float
    loc: float
    status: int
    message: str


class CrissCross:
    """One search. `path` holds the points that it reached in turn, in the user's plane.

    `open_loop` is the user's own E^-1 A, where the problem's matrix also holds a feedthrough.
    """

    def __init__(
        self, problem: ValueSet, run: Run, tol: float, open_loop: Array | None = None
    ) -> None:
        self.problem, self.run, self.tol, self.open_loop = problem, run, tol, open_loop
        self.steps = Steps()
        self.stand_offs = 0
        self.has_stayed = False
        self.path: list[complex] = []
        self.best = Tip(-math.inf, math.nan)

    def solve(self, *, poles_only: bool, warm_start: complex | None = None) -> Extreme:
        """If only poles count and there is none, the result is that of `stay`."""
        start = self._outermost_eigenvalue(poles_only)
        if start is None:
            return self.stay()
        self._begin(start)
        problem = self.problem
        if problem.level == 0:
            return self._conclude("epsilon is 0, so this is the outermost eigenvalue")
        if not problem.form.ports and problem.size <= EPS * problem.level:
            # The result lies between start.t + level and size + level, which rounding cannot part.
            self._keep(Tip(start.t + problem.level, start.y))
            return self._extreme(CONVERGED, "converged: A is negligible beside epsilon")
        self._keep(climb(problem, start, self.steps))
        if warm_start is not None:
            t, y = problem.locate(warm_start)
            if not (self._line() < t < problem.reach and self._pursue(t, y)):
                self._pursue(self._line(), y)
        self.run.attempt(self._cross)
        return self._conclude("no point of the set lies farther out")

    def stay(self) -> Extreme:
        """The outermost eigenvalue, for a system in which none can move."""
        start = self._outermost_eigenvalue(poles_only=False)
        assert start is not None
        self.has_stayed = True
        self._begin(start)
        return self._conclude(
            "no eigenvalue is both controllable and observable, so this is the outermost eigenvalue"
        )

    def _begin(self, start: Tip) -> None:
        self.problem = replace(self.problem, base=start.t)
        self._keep(start)

    def _outermost_eigenvalue(self, poles_only: bool) -> Tip | None:
        problem = self.problem
        t, y = problem.geometry.coordinates(problem.form.eigenvalues)
        for k in np.lexsort((y, t))[::-1]:
            tip = Tip(float(t[k]), problem.fold(float(y[k])))
            if not (poles_only and problem.form.ports):
                return tip
            if is_pole(problem.form, problem.form.eigenvalues[k]) or self._is_covered(tip):
                return tip
        return None

    def _is_covered(self, tip: Tip) -> bool:
        """Whether the set plainly reaches past this eigenvalue, be it a pole or not."""
        problem = self.problem
        z = problem.geometry.point(tip.t + SECOND_OPINION * problem.size, tip.y)
        found = problem.singular(z, NEAR_LEVEL, None)
        return found.noise < NEAR_LEVEL and 0 < found.sigma < problem.level

    def _keep(self, tip: Tip) -> None:
        if tip.t > self.best.t:
            self.best = tip
            self.path.append(self.problem.geometry.point(tip.t, tip.y) * self.problem.unit)

    def _line(self) -> float:
        """The nearest line on which a point would be a gain."""
        t = self.best.t
        return t + max(self.tol * abs(t), self.problem.resolution(t))

    def _cross(self) -> None:
        while True:
            self._look()
            is_circular, t = self._is_circular(), self._line()
            if self._test(t, is_circular):
                continue
            self.stand_offs += is_circular
            farther = t + STAND_OFF * self.problem.length(t, 0.0)
            if not (is_circular and self._test(farther, is_circular)):
                return

    def _is_circular(self) -> bool:
        problem = self.problem
        if not problem.geometry.is_discrete:
            return False
        there = problem.geometry.points(self._line(), np.array([self.best.y + UNRELATED_ANGLE]))
        return bool(problem.screen(there, problem.level)[0] < problem.level * (1 + CIRCULAR))

    def _look(self) -> None:
        """Try the lowest dips that rough values show beside the outer eigenvalues."""
        problem = self.problem
        if len(problem.A) < LOOK_ORDER:
            return
        t, y = problem.geometry.coordinates(problem.form.eigenvalues)
        outer = y[np.argsort(-t, kind="stable")]
        outer = outer[outer >= 0] if problem.real else outer
        places = np.unique(np.append(outer[:LOOK_POINTS], self.best.y))
        values = problem.estimates(problem.geometry.points(self._line(), places))
        padded = np.pad(values, 1, constant_values=np.inf)
        is_dip = (values <= padded[:-2]) & (values <= padded[2:]) & (places != self.best.y)
        for place in places[is_dip][np.argsort(values[is_dip], kind="stable")][:LOOK_DIPS]:
            self._pursue(self._line(), float(place))

    def _test(self, t: float, is_circular: bool) -> bool:
        """Whether line t meets the set; if so, the best point has moved beyond it."""
        self.run.check()
        self.run.iters += 1
        problem, before = self.problem, self.best
        places = self._places(t)
        values = problem.screen(problem.geometry.points(t, places), problem.level)
        for rank, k in enumerate(np.argsort(values, kind="stable")):
            # After a gain another test follows, so only the best prospects are worth a try.
            is_done = self.best is not before and (rank >= MOST_DIPS or values[k] > problem.level)
            if is_done or values[k] > problem.level * (1 + NEAR_LEVEL):
                break
            # Along a circular boundary every place is near the level, and none is in a dip.
            if not is_circular or self._is_inside(problem.sample(t, float(places[k]), EPS)):
                self._pursue(max(t, self._line()), float(places[k]))
        return self.best is not before

    def _places(self, t: float) -> Array:
        problem, y = self.problem, self.best.y
        problem.counts.eigenproblems += 1
        places = probes(problem, line_crossings(problem, t, problem.level, y))
        if problem.geometry.is_discrete:  # a circle wholly in the set has no crossing either
            places = np.append(places, problem.fold(y + UNRELATED_ANGLE))
        return places

    def _pursue(self, t: float, y: float) -> bool:
        """Go outward from the dip at y, if it lies in the set by more than rounding."""
        problem, before = self.problem, self.best
        self.steps.examined += 1
        rough = minimize_on_line(problem, problem.sample(t, y, NEAR_LEVEL**2), NEAR_LEVEL**2)
        if rough.sigma > problem.level * (1 + NEAR_LEVEL):
            return False
        low = minimize_on_line(problem, problem.sample(t, rough.y, EPS, rough), EPS)
        if self._is_inside(low):
            self._keep(climb(problem, Tip(t, low.y, low), self.steps))
        return self.best is not before

    def _is_inside(self, sample: Sample) -> bool:
        return sample.sigma * (1 + 2 * sample.noise) < self.problem.level

    def _error(self) -> float:
        """How far rounding may have moved the result, to first order."""
        problem, low = self.problem, self.best.sample
        if low is None or low.sigma == 0:
            # An eigenvalue from the Schur form: Newton's step from it shows how far off it is.
            offset = problem.resolution(self.best.t)
            z = problem.geometry.point(self.best.t + offset, self.best.y)
            found = dense_resolvent(problem.form).singular(z, SEARCH_ACCURACY)  # without the ports
            step = found.sigma / abs(found.slope) if found.slope else 0.0
            return max((1 + found.noise) * step - 2 * offset, 0.0)
        # The test only has to find each dip, so its rounding enters squared while it is small.
        rounding = pencil_rounding(problem, low)
        return (low.noise + rounding * min(4 * rounding, 1)) * low.length / max(low.dt, EPS)

    def _conclude(self, reason: str) -> Extreme:
        if self.run.stopped:
            message = f"not converged, {self.run.stopped}: the set may reach farther"
            return self._extreme(OUT_OF_BUDGET, message)
        problem, tolerance = self.problem, max(SPOILT, self.tol)
        error = max(self._error(), EPS * min(problem.level, problem.size))  # see `resolution`
        scale = abs(self.best.t)
        if self.best.sample is None or not error <= tolerance * scale:
            scale = max(scale, self._spectral_radius())
        if not error <= tolerance * scale or self._is_passed(tolerance * scale):
            error = max(error, tolerance * scale)
            cause = "" if self.open_loop is None else ", or too near 1 / norm(D)"
            message = f"epsilon is too small beside the rounding errors{cause}: the result may be "
            return self._extreme(ROUNDING, f"{message}off by {error * problem.unit:.1g} or more")
        return self._extreme(CONVERGED, f"converged: {reason}")

    def _is_passed(self, distance: float) -> bool:
        """Whether the search never left its eigenvalue, though the set reaches this far beyond."""
        best, problem = self.best, self.problem
        if best.sample is not None or not (problem.level and distance):
            return False
        return self._is_inside(problem.sample(best.t + distance, best.y, SEARCH_ACCURACY))

    def _spectral_radius(self) -> float:
        """Of the unperturbed system, in the problem's units, and no less than its rounding."""
        problem = self.problem
        if self.open_loop is None:
            return max(float(abs(problem.form.eigenvalues).max()), EPS * problem.size)
        A = self.open_loop / problem.unit
        return max(float(abs(np.linalg.eigvals(A)).max()), EPS * norm(A))

    def _extreme(self, status: int, message: str) -> Extreme:
        unit = self.problem.unit
        loc = self.best.y * unit if not self.problem.geometry.is_discrete else self.best.y
        return Extreme(self.best.t * unit, loc, status, message)
