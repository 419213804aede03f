"""The bracket method: bound d(t) from below on a few lines, and by chords between them.

Each round plans lines that would close every gap, and verifies them, one eigenproblem each and
side by side. A line that finds a lower dip is planned anew; a dip below the best value is
polished and becomes the best. Only verified lines ever count toward the bound.
"""

from __future__ import annotations

import contextlib
import itertools
import math

from ..._levelsets.line import line_spectra
from ..._linalg.axis import AxisSpectrum
from ..._search.objective import Sample
from ..._search.problem import Minimization
from ..._search.run import Run
from ..._search.search import Search
from .lines import Line, line_noise, lower_point
from .planner import NEAR_BEST, FoundLower, Planner, strip_bound

# Estimates cost little beside eigenproblems, but a plan needing this many is not worth finishing.
MOST_ESTIMATES = 20000


class PlanTooLong(Exception):
    """The objective is too flat for the lines to close."""


class Bracket(Search):
    """`hints` are points (t, y) near which a line may have its minimum."""

    problem: Minimization

    def __init__(
        self, problem: Minimization, run: Run, tol: float, hints: list[tuple[float, float]]
    ) -> None:
        super().__init__(problem, run, tol)
        self.hints = list(hints)
        self._lines: list[Line] = []
        self._estimates = 0

    def floor(self) -> float:
        verified = [line for line in self._lines if line.verified]
        if not verified:
            return 0.0
        return min(
            strip_bound(self.problem, left, right, planned=False)
            for left, right in itertools.pairwise([None, *verified, None])
        )

    def close(self, enough: float = 0.0) -> None:
        while self.least > 0 and self.working_tol < 1 and not self._is_hopeless():
            planner = Planner(self.problem, self.least, self.working_tol, self.hints, self._tick)
            try:
                self._plan(planner)
                if not self._verify(planner):
                    return
            except FoundLower as lower:
                self.forget_plan()
                found = self.descend(lower.sample)
                self.hints.append((found.t, found.y))

    def method(self) -> str:
        return "bracket"

    def forget_plan(self) -> None:
        self._lines = [line for line in self._lines if line.verified]

    def _is_hopeless(self) -> bool:
        """Whether rounding would leave the best point's own line without any floor."""
        best = self.best
        return best is not None and best.value <= self.least and line_noise(self.problem, best) >= 1

    def most_estimates(self) -> int:
        return MOST_ESTIMATES

    def _tick(self) -> None:
        self.run.check()
        self._estimates += 1
        if self._estimates > self.most_estimates():
            self._estimates = 0
            raise PlanTooLong

    def seed_lines(self, planner: Planner) -> list[Line]:
        """The lines from which the first plan grows."""
        assert self.best is not None
        if any(line.t == self.best.t for line in self._lines):
            return []
        return [planner.line_through(self.best)]

    def _plan(self, planner: Planner) -> None:
        known = sorted(self._lines + self.seed_lines(planner), key=lambda line: line.t)
        lines: list[Line] = []
        for left, right in itertools.pairwise([None, *known, None]):
            lines += planner.fill(left, right) + ([right] if right else [])
        ends: list[Line | None] = [None, *lines, None]
        for k in range(len(lines)):
            ends[k + 1] = lines[k] = planner.relax(ends[k], lines[k], ends[k + 2])
        self._lines = lines

    def _verify(self, planner: Planner) -> bool:
        """Test the planned lines, wave by wave; True if one failed and a new plan is needed."""
        run = self.run
        pending = [line for line in self._lines if not line.verified and line.floor > 0]
        run.expected = run.iters + len(pending)
        return not all(self._test(wave, planner) for wave in self._waves(pending))

    def _waves(self, pending: list[Line]) -> list[list[Line]]:
        """Lines that may upset the plan come first. The waves do not depend on the cores."""
        lines = sorted(pending, key=lambda line: line.low.value)
        inner = sum(line.low.value < self.least * (1 + NEAR_BEST) for line in lines)
        inner = max(inner - 1, 0) // 2 * 2  # an even number, so that two cores end together
        return [wave for wave in (lines[:1] + lines[inner + 1 :], lines[1 : inner + 1]) if wave]

    def _test(self, wave: list[Line], planner: Planner) -> bool:
        """Verify a wave of lines; True if all of them held."""
        run = self.run
        run.check()
        allowed = wave[: int(min(len(wave), run.maxit - run.iters))]
        tests = [line.test(self.problem) for line in allowed]
        with contextlib.closing(line_spectra(tests, run.workers)) as spectra:
            lows = []
            for line, spectrum in zip(allowed, spectra, strict=True):
                lows += self._judge(line, spectrum)
                run.check_time()
        if all(line.verified for line in wave):
            return True
        self._replace_failed(allowed, lows, planner)
        return False

    def _judge(self, line: Line, spectrum: AxisSpectrum) -> list[Sample]:
        """Settle one line; the list holds the point that undercuts it, if there is one."""
        self.run.counts.eigenproblems += 1
        lower = lower_point(self.problem, line, spectrum)
        line.verified = lower is None
        self._record(line, "verified" if line.verified else "crossed")
        return [lower] if lower else []

    def _replace_failed(self, tested: list[Line], lows: list[Sample], planner: Planner) -> None:
        failed = {line.t for line in tested if not line.verified} | {low.t for low in lows}
        self.hints += [(low.t, low.y) for low in lows]
        self._lines = [line for line in self._lines if line.verified or line.t not in failed]
        for low in sorted(lows, key=lambda sample: sample.value):
            self._lines.append(planner.line_through(low))

    def _record(self, line: Line, outcome: str) -> None:
        self.run.iters += 1
        weight = self.problem.weight(line.t)
        gamma = self.problem.external_level(line.level / weight) if weight else math.nan
        self.run.record_point("line", outcome, self.problem, line.low, gamma=gamma)
