"""From a pair (A, B) to its distance to uncontrollability: the starts, and the chosen search."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg

from .._kreiss.bracket.search import Bracket, PlanTooLong
from .._kreiss.pairs.searches import SEARCHES, PairSearch, Restarts
from .._kreiss.pairs.tester import PairTester
from .._linalg.basics import nearest_gaps
from .._linalg.types import EPS
from .._search.newton import SEARCH_ACCURACY, minimize
from .._search.objective import Sample
from .._search.run import CONVERGED, Outcome, Run
from .._search.search import Search
from .problem import UncontrollabilityProblem

# Eigenvalues at which sigma is evaluated, and how many of them start a local search. Empirical.
SAMPLED, DESCENDED = 24, 4
# A singular value of this many roundings is zero.
ZERO = 10.0
# That zero means something only if it is below this fraction of A; a huge B can spoil it.
LARGEST_ZERO = 1e-8
FARTHEST = 1e3  # norms of the pair; a start beyond this is drawn in, lest it overflow
# A 2D test costs about as much as this many lines; more for each unit of order. Empirical.
MOST_LINES, MORE_AN_ORDER = 300, 10
# Above this order, divide and conquer is the faster solver for the 2D test. Empirical.
LARGEST_DENSE_FALLBACK = 10


@dataclass(frozen=True)
class Choice:
    """The method and what it reads."""

    method: str
    solver: str
    tol: float
    warm_start: complex | None
    max_dense_order: float


class _BracketThenPairs(Bracket):
    """Lines first. Where the minimizers form a curve they do not close: a 2D test takes over."""

    def __init__(
        self, problem: UncontrollabilityProblem, run: Run, choice: Choice, starts: list[Sample]
    ) -> None:
        super().__init__(problem, run, choice.tol, [(start.t, start.y) for start in starts])
        is_small = len(problem.A) <= min(LARGEST_DENSE_FALLBACK, choice.max_dense_order)
        self.solver = choice.solver if is_small else "divide_and_conquer"
        self.fallback: PairSearch | None = None

    def most_estimates(self) -> int:
        return MOST_LINES + MORE_AN_ORDER * len(self.problem.A)

    def close(self, enough: float = 0.0) -> None:
        with contextlib.suppress(PlanTooLong):
            return super().close()
        tester = PairTester(self.problem, self.solver, self.run.check_time)
        self.fallback = Restarts(tester, self.run, self.tol)
        assert self.best is not None
        self.fallback.offer(self.best)
        try:
            return self.fallback.close_with(self.least, self.tol)
        finally:
            self.best = self.fallback.best

    def floor(self) -> float:
        return max(super().floor(), self.fallback.floor() if self.fallback else 0.0)


def distance_to_uncontrollability(
    problem: UncontrollabilityProblem, choice: Choice, run: Run
) -> Outcome:
    """tau with its bounds."""
    starts = _starts(problem)
    if choice.method == "bracket":
        search: Search = _BracketThenPairs(problem, run, choice, starts)
    else:
        tester = PairTester(problem, choice.solver, run.check_time)
        search = SEARCHES[choice.method](tester, run, choice.tol)
    search.offer(starts[0] if choice.warm_start is None else _at(problem, choice.warm_start))
    run.attempt(lambda: _solve(search, starts, choice))
    best = search.best
    assert best is not None
    z, rounding = problem.external(best), _zero(search, best)
    if best.sigma <= rounding and not 0 < LARGEST_ZERO * problem.state_size < rounding:
        message = "converged: the pair is uncontrollable, to rounding"
        return Outcome(0.0, z, 0.0, problem.reported(2 * rounding), CONVERGED, message, True)
    value, lower, upper = map(problem.reported, (best.value, search.floor(), best.ceiling))
    outcome = run.conclude(value, z, lower, upper, choice.tol)
    if choice.method == "gu" and not outcome.certified and upper <= 2 * lower:
        return replace(outcome, status=CONVERGED, message="converged: within a factor of two")
    if isinstance(search, _BracketThenPairs) and search.fallback:
        note = f"; the lines did not close, so the 2D test ({search.solver}) took over"
        return replace(outcome, message=outcome.message + note)
    return outcome


def _solve(search: Search, starts: list[Sample], choice: Choice) -> None:
    first = search.best
    assert first is not None
    if isinstance(search, Bracket):
        for start in [first, *(each for each in starts[:DESCENDED] if each is not first)]:
            if search.least > _zero(search, start):
                search.descend(start, is_restart=False)
    else:
        if choice.method == "restarts":
            search.descend(first, is_restart=False)
        # No level-set test can work at level 0, so an uncontrollable pair is looked for first.
        for start in starts[:DESCENDED]:
            found = minimize(search.problem, start)
            if found.sigma <= _zero(search, found):
                search.offer(found)
    if search.best and search.least > _zero(search, search.best):
        search.close()


def _zero(search: Search, sample: Sample) -> float:
    return ZERO * EPS * (search.problem.size + abs(sample.z))


def _at(problem: UncontrollabilityProblem, z: complex) -> Sample:
    """The sample at a user's start, drawn in if that is absurdly far from the spectrum."""
    t, y = np.clip(problem.locate(z), -FARTHEST * problem.size, FARTHEST * problem.size).tolist()
    return problem.sample(t, y, SEARCH_ACCURACY)


def _starts(problem: UncontrollabilityProblem) -> list[Sample]:
    """The eigenvalues that B reaches least, or that are nearly multiple; the lowest first."""
    values, left = scipy.linalg.eig(problem.A, left=True, right=False, check_finite=False)
    scores = np.minimum(np.linalg.norm(left.conj().T @ problem.B, axis=1), nearest_gaps(values))
    order = [
        k for k in np.argsort(scores, kind="stable") if values[k].imag >= 0 or not problem.real
    ]
    samples = [
        problem.sample(float(z.real), float(z.imag), SEARCH_ACCURACY)
        for z in values[order[:SAMPLED]]
    ]
    return sorted(samples, key=lambda sample: sample.sigma)
