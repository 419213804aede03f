"""The bracket method for a Kreiss constant: its first lines, its boundary, and its notch."""

from __future__ import annotations

import math

from ..._search.newton import minimize_on_line, valley
from ..._search.objective import Sample
from ..._search.run import Run
from ..problem import KreissProblem
from ..starts import Scan, start_search
from .lines import Line
from .notch import focus
from .planner import Planner
from .search import Bracket, PlanTooLong

# With less curvature in log t than this, plain lines would stand less than 1.6 times apart.
# Empirical.
FLAT_PEAK = 0.05
# On a flat stretch this much more tolerance takes a tenth of the lines.
LOOSENING = 100.0
# From this order on, a local search costs so much less than a line that several are worth it.
# Empirical.
MANY_STARTS_ORDER, MANY_STARTS = 80, 4


class KreissBracket(Bracket):
    problem: KreissProblem

    def close(self) -> None:
        """A plan that is too long gives way to a looser one, so that some bound is proved."""
        asked = self.tol
        while self.tol < 1:
            self.improved()
            try:
                super().close()
                break
            except PlanTooLong:
                self.forget_plan()
                self.tol *= LOOSENING
        if self.tol > asked:
            self.run.stopped = "the objective is too flat for the lines to close"

    def improved(self) -> None:
        """Focus a notch on the flat stretch that is nearest to the best value, if there is one."""
        problem, anchor = self.problem, self._peak()
        if problem.boundary and not anchor:
            t = problem.boundary.reach(self.least / (1 + self.tol))
            anchor = minimize_on_line(problem, problem.sample(t, problem.boundary.y, 1e-12), 1e-12)
        is_flat = anchor is not None and anchor.sigma > 0 and valley(anchor)[2] < FLAT_PEAK
        self.notch = focus(problem, anchor) if anchor and is_flat else None

    def _peak(self) -> Sample | None:
        """The best point, unless it is only on the slope toward the boundary or infinity."""
        best, boundary = self.best, self.problem.boundary
        if best is None or not best.value < 1 or (boundary and best.value * boundary.limit >= 1):
            return None
        return best

    def seed_lines(self, planner: Planner) -> list[Line]:
        peak, first = self._peak(), planner.span[0]
        lines = super().seed_lines(planner) if peak and peak.t > first else []
        if not any(line.t <= first for line in self._lines):
            boundary = self.problem.boundary
            y = boundary.y if boundary else min(self.hints, default=(0.0, 0.0))[1]
            lines.append(planner.line_at(first, y, None, 0.0 if boundary else math.inf))
        return lines


def begin_bracket(
    problem: KreissProblem, run: Run, coarse: Scan, *, tol: float, warm_start: complex | None
) -> KreissBracket:
    search = KreissBracket(problem, run, tol, coarse.hints)
    if warm_start is not None:
        t, y = problem.locate(warm_start)
        search.start_at(max(t, problem.span(1.0)[0]), y)
    start_search(search, coarse, MANY_STARTS if len(problem.A) >= MANY_STARTS_ORDER else 1)
    return search
