"""The bracket method: bound d(t) from below on a few lines, and by chords between them.

Each round plans lines that would close every gap, and verifies them, one eigenproblem each and
side by side. A line that finds a lower dip is planned anew; a dip below the best value is
polished and becomes the best. Only verified lines ever count toward the bound.
"""

from __future__ import annotations

import contextlib
import itertools
import math

from ..._levelsets.line import axis_tolerance, line_spectra
from ..._linalg.axis import AxisSpectrum
from ..._search.objective import Sample
from ..._search.problem import Minimization
from ..._search.run import Run
from ..._search.search import Search
from .band import Band, band_around
from .lines import Line, line_noise, lower_point
from .notch import Notch
from .planner import NEAR_BEST, FoundLower, Planner, strip_bound

# Estimates cost little beside eigenproblems, but a plan needing this many is not worth finishing.
MOST_ESTIMATES = 20000


class PlanTooLong(Exception):
    """The objective is too flat for the lines to close."""


class Bracket(Search):
    """`hints` are points (t, y) near which a line may have its minimum."""

    def __init__(
        self, problem: Minimization, run: Run, tol: float, hints: list[tuple[float, float]]
    ) -> None:
        super().__init__(problem, run, tol)
        self.hints = list(hints)
        self.notch: Notch | None = None
        self._lines: list[Line] = []
        self._estimates = 0
        self._tries_band = True
        self._goal = math.inf

    def floor(self) -> float:
        verified = [line for line in self._lines if line.verified]
        if not verified:
            return 0.0
        return min(
            strip_bound(self.problem, left, right, self._goal, planned=False)
            for left, right in itertools.pairwise([None, *verified, None])
        )

    def close(self) -> None:
        while self.least > 0 and self.working_tol < 1 and not self._is_hopeless():
            planner = Planner(
                self.problem, self.least, self.working_tol, self.hints, self.notch, self._tick
            )
            self._goal = planner.goal
            try:
                self._plan(planner)
                if not self._verify(planner):
                    return
            except FoundLower as lower:
                self.forget_plan()
                found = self.descend(lower.sample)
                self.hints.append((found.t, found.y))
                self.improved()

    def forget_plan(self) -> None:
        self._lines = [line for line in self._lines if line.verified]

    def improved(self) -> None:
        """Called when there is a new best point."""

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
        if self.best and self._tries_band and run.expected <= run.maxit:
            band = band_around(self.problem, self.best, pending, run.check_time)
            if band:
                inside = {line.t for line in band.lines}
                return not self._test([x for x in pending if x.t not in inside], planner, band)
        return not all(self._test(wave, planner) for wave in self._waves(pending))

    def _waves(self, pending: list[Line]) -> list[list[Line]]:
        """Lines that may upset the plan come first. The waves do not depend on the cores."""
        notched = sorted((line for line in pending if line.notch), key=lambda line: line.low.value)
        plain = sorted((line for line in pending if not line.notch), key=lambda x: x.low.value)
        inner = sum(line.low.value < self.least * (1 + NEAR_BEST) for line in plain)
        inner = max(inner - 1, 0) // 2 * 2  # an even number, so that two cores end together
        first = plain[:1] + plain[inner + 1 :]
        return [wave for wave in (notched[:1], first, notched[1:] + plain[1 : inner + 1]) if wave]

    def _test(self, wave: list[Line], planner: Planner, band: Band | None = None) -> bool:
        """Verify a wave of lines, and a band with it; True if all of them held."""
        run = self.run
        run.check()
        allowed = wave[: int(min(len(wave), run.maxit - run.iters))]
        tests = (band.tests if band else []) + [line.test(self.problem) for line in allowed]
        with contextlib.closing(line_spectra(tests, run.workers, run.executor)) as spectra:
            lows = self._judge_band(band, [next(spectra), next(spectra)]) if band else []
            for line, spectrum in zip(allowed, spectra, strict=True):
                lows += self._judge(line, spectrum)
                run.check_time()
        if all(line.verified for line in wave + (band.lines if band else [])):
            return True
        self._replace_failed(allowed, lows, planner)
        return False

    def _judge(self, line: Line, spectrum: AxisSpectrum) -> list[Sample]:
        """Settle one line; the list holds the point that undercuts it, if there is one."""
        self.run.counts.eigenproblems += 1
        lower = None
        if line.notch:
            tolerance = axis_tolerance(self.problem, line.t, line.level)
            line.verified = line.notch.is_clear(line.low, line.level, spectrum, tolerance)
        else:
            lower = lower_point(self.problem, line, spectrum)
            line.verified = lower is None
        self._record(line, "verified" if line.verified else "crossed")
        return [lower] if lower else []

    def _judge_band(self, band: Band, spectra: list[AxisSpectrum]) -> list[Sample]:
        self.run.counts.eigenproblems += len(spectra)
        lows = band.verify(spectra)
        self._tries_band = lows is not None
        for line in band.lines:
            if line.verified:
                self._record(line, "verified in the band")
        return lows or []

    def _replace_failed(self, tested: list[Line], lows: list[Sample], planner: Planner) -> None:
        failed = {line.t for line in tested if not line.verified} | {low.t for low in lows}
        stale = any(line.notch and line.t in failed for line in tested)
        if stale and self.notch:
            self.notch = self.notch.narrower()
        self.hints += [(low.t, low.y) for low in lows]
        self._lines = [
            line
            for line in self._lines
            if line.verified or not (line.t in failed or (stale and line.notch))
        ]
        for low in sorted(lows, key=lambda sample: sample.value):
            self._lines.append(planner.line_through(low))

    def _record(self, line: Line, outcome: str) -> None:
        self.run.iters += 1
        weight = self.problem.weight(line.t)
        gamma = self.problem.external_level(line.level / weight) if weight else math.nan
        self.run.record_point("line", outcome, self.problem, line.low, gamma=gamma)
