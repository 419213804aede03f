"""What every global method keeps: the best point so far, and the bound that it has proved."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

from .._linalg.lanczos_bound import RISK
from .newton import SEARCH_ACCURACY, minimize
from .objective import Objective, Sample
from .run import Run

# No bound is sought that is closer than this many times the rounding in the best value.
NOISE_MARGIN = 10.0
# Nor closer than this: the chord bounds are themselves rounded.
LEAST_TOL = 1e-14


class Search(ABC):
    """The global minimization of one problem to the relative tolerance `tol`."""

    def __init__(self, problem: Objective, run: Run, tol: float) -> None:
        self.problem = problem
        self.run = run
        self.tol = tol
        self.best: Sample | None = None
        self.least = math.inf  # the lowest value met, here or in a rival problem
        self.rival = math.inf  # that of the rival problems alone

    @abstractmethod
    def close(self, enough: float = 0.0) -> None:
        """Work until `floor` is within the tolerance of `least`, or cannot be raised.

        If `enough` is a looser tolerance, a search may stop at that where going on is dear.
        """

    @abstractmethod
    def method(self) -> str:
        """The name of the method that gave `floor`."""

    def needs_bits(self) -> bool:
        """Whether rounding may be what keeps the bounds apart, if they are so."""
        return True

    def risk(self) -> float:
        """A bound on the probability that `floor` rests on a randomized test that failed."""
        return (
            0.0
            if self.problem.resolvent.finds_least
            else RISK * self.problem.counts.singular_values
        )

    @abstractmethod
    def floor(self) -> float:
        """The lower bound on the objective that has been proved so far."""

    @property
    def working_tol(self) -> float:
        noise = self.best.noise if self.best and self.best.value <= self.least else 0.0
        return min(max(self.tol, NOISE_MARGIN * noise, LEAST_TOL), 1.0)

    @property
    def target(self) -> float:
        """The value that `floor` has to come near."""
        return min(self.least, self.rival)

    def is_within(self, tol: float) -> bool:
        """Whether the proved bound has come that near to the best value."""
        return self.floor() * (1 + tol) >= self.target

    def start_at(self, t: float, y: float) -> Sample:
        return self.descend(self.problem.sample(t, y, SEARCH_ACCURACY), is_restart=False)

    def descend(self, start: Sample, *, is_restart: bool = True) -> Sample:
        """Minimize locally from a sample, and keep the result if it is the best."""
        found = minimize(self.problem, start)
        is_better = found.value < self.least * (1 - SEARCH_ACCURACY)
        self.offer(found)
        self.least = min(self.least, start.value)
        self.run.restarts += is_restart and is_better
        outcome = "best so far" if is_better else "no better"
        self.run.record_point("minimizer", outcome, self.problem, found)
        return found

    def close_with(self, least: float, enough: float) -> None:
        """`close`, given a value that another problem has already reached."""
        self.least, self.rival = min(self.least, least), min(self.rival, least)
        self.close(enough)

    def adopt(self, other: Search) -> None:
        """Take over what another search of the same problem has found."""
        self.least, self.rival = min(self.least, other.least), min(self.rival, other.rival)
        if other.best:
            self.offer(other.best)

    def offer(self, sample: Sample) -> None:
        self.least = min(self.least, sample.value)
        if self.best is None or sample.ceiling < self.best.ceiling:
            self.best = sample
