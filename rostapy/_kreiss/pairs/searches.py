"""The paper's global methods, each a way of choosing gamma and eta for the 2D test.

An empty test shows that the set below gamma holds no disc as wide as a pair, and the problem
turns that into a lower bound. The paper's bound is linear in eta, and would need an eta of about
tol * gamma, at which the eigenvalues are noise. The bound used here is quadratic in eta, so that
an eta of about sqrt(tol) proves as much.
"""

from __future__ import annotations

import math

from ..._levelsets.pairs import Pairs, fixed_pairs, variable_pairs
from ..._search.objective import Sample
from ..._search.problem import Minimization
from ..._search.run import Event, Run
from ..._search.search import Search
from .tester import PairTester

# Gamma lies this share of tol below the best value, as in the paper; the pairs get the second.
GAMMA_SHARE, PAIR_SHARE = 0.5, 0.4
# An untrusted test is repeated with pairs this much wider, while they fit in the local length.
# Empirical.
WIDENING = 8.0
# The factor by which backtracking shortens its pairs. Empirical.
BACKTRACK = 10.0
# An empty test with eta = gamma proves sqrt(3) / 2 of gamma: just over half the best value.
GU_STEP = 0.58


class PairSearch(Search):
    """`angle` is that of the pairs to the outward normal."""

    problem: Minimization

    def __init__(self, tester: PairTester, run: Run, tol: float, angle: float = 0.0) -> None:
        super().__init__(tester.problem, run, tol)
        self.tester, self.angle = tester, angle
        self._floor = 0.0

    def method(self) -> str:
        return next(name for name, kind in SEARCHES.items() if kind is type(self))

    def floor(self) -> float:
        return self._floor

    def pairs(self, gamma: float, radius: float) -> Pairs:
        """The pairs that just fit in a disc of this radius times the weight."""
        if self.problem.weight(0.0):
            return fixed_pairs(2 * radius, self.angle)
        if self.angle:
            return variable_pairs(2 * radius, gamma, vertical=True)
        return variable_pairs(2 * radius / (1 - radius) * (1 + gamma), gamma, vertical=False)

    def usable_radius(self, gamma: float, floor: float, margin: float = 1.0) -> float:
        """The radius that would prove `floor`, or `margin` times the least that rounding allows."""
        assert self.best is not None
        unit = self.problem.length(1.0, gamma)
        least = 1.01 * margin * unit * self.tester.least_radius(self.best)
        return min(max(self.problem.disc_radius(gamma, floor), least), unit / 2)

    def test(
        self, gamma: float, pairs: Pairs, farthest: float = math.inf
    ) -> tuple[Sample | None, bool]:
        """One recorded test: its lowest point, and whether an empty outcome can be trusted."""
        run, problem = self.run, self.problem
        assert self.best is not None
        run.check()
        verdict = self.tester.run(gamma, pairs, self.best, farthest)
        run.iters += 1
        run.level_set_tests += 1
        levels = {
            "gamma": problem.external_level(gamma),
            "eta": pairs.eta * (problem.unit if pairs.is_fixed else 1.0),
        }
        route = f" ({verdict.spectrum.route})"
        if verdict.lowest:
            run.record_point("test", "points found" + route, problem, verdict.lowest, **levels)
        else:
            outcome = "no points" if verdict.is_trusted else "not trusted"
            outcome = outcome if verdict.spectrum.is_complete else "eigensolver failed"
            run.record(Event("test", outcome + route, **levels))
        return verdict.lowest, verdict.is_trusted

    def bound_or_find(self, gamma: float, radius: float) -> Sample | None:
        """Find a point at or below gamma, or raise the floor as far as a trusted test allows."""
        while True:
            found, is_trusted = self.test(gamma, self.pairs(gamma, radius))
            if found:
                return found
            if is_trusted:
                self._floor = max(self._floor, self.problem.floor_without_disc(gamma, radius))
                return None
            radius *= WIDENING
            if radius > self.problem.length(1.0, gamma) / 2:
                return None


class Restarts(PairSearch):
    """Optimization with restarts: one test just below each local minimum."""

    def close(self, enough: float = 0.0) -> None:
        while self.least > 0 and self.working_tol < 1:
            gamma = self.least * (1 - GAMMA_SHARE * self.working_tol / (1 + self.working_tol))
            wanted = gamma / (1 + PAIR_SHARE * self.working_tol / (1 + self.working_tol))
            found = self.certify(gamma, wanted)
            if found is None:
                return
            self.descend(found)

    def certify(self, gamma: float, wanted: float) -> Sample | None:
        """Prove the floor `wanted`, or find a point at or below gamma."""
        return self.bound_or_find(gamma, self.usable_radius(gamma, wanted))


class Backtracking(Restarts):
    """Restarts with fixed-distance pairs, made shorter and shorter.

    Pairs eta apart would show a minimizer at t* if eta / (2 t*) is small enough. t* is unknown,
    but it lies in the problem's zone: each eta answers for the part of the zone that is far
    enough out, and the backtracking ends when nothing is left.
    """

    def certify(self, gamma: float, wanted: float) -> Sample | None:
        low, covered = self.problem.zone(gamma)
        radius = self.usable_radius(gamma, wanted, margin=BACKTRACK)
        while covered > low:
            nearest = max(covered / BACKTRACK, low)
            pairs = fixed_pairs(2 * radius * nearest, self.angle)
            found, is_trusted = self.test(gamma, pairs, covered)
            if found:
                return found
            if is_trusted:
                covered = nearest
            elif (radius := WIDENING * radius) > 1:
                return None
        self._floor = max(self._floor, self.problem.floor_without_disc(gamma, radius))
        return None


class Trisection(PairSearch):
    """Each test cuts a third from the interval that holds the minimum.

    A test that cannot be trusted still moves the interval, since later ones may yet find lower
    points, but it proves nothing: `floor` stays where it was.
    """

    def close(self, enough: float = 0.0) -> None:
        low = 0.0
        while self.least > (1 + 0.9 * self.working_tol) * low and self.working_tol < 1:
            third = (self.least - low) / 3
            gamma = low + 2 * third
            if found := self.bound_or_find(gamma, self.usable_radius(gamma, low + 1.01 * third)):
                self.offer(found)
                low = low if low < self.least else self._floor
            else:
                low = max(low + third, self._floor)


class Halving(PairSearch):
    """Gu's method: about halve gamma, with eta equal to it, until a test finds nothing."""

    def close(self, enough: float = 0.0) -> None:
        while self.least > 0 and self.working_tol < 1:
            gamma = GU_STEP * self.least
            found = self.bound_or_find(gamma, gamma / 2)
            if found is None:
                return
            self.offer(found)


SEARCHES: dict[str, type[PairSearch]] = {
    "backtracking": Backtracking,
    "gu": Halving,
    "restarts": Restarts,
    "trisection": Trisection,
}
