"""The bracket method for a Kreiss constant: its first lines, and its limits of patience."""

from __future__ import annotations

import math

from ..._search.objective import Sample
from ..._search.run import Run
from ..problem import KreissProblem
from .lines import Line
from .planner import Planner
from .search import Bracket, PlanTooLong
from .strip import with_slope

# On a flat stretch this much more tolerance takes a tenth of the lines.
LOOSENING = 100.0


class KreissBracket(Bracket):
    problem: KreissProblem

    def __init__(
        self, problem: KreissProblem, run: Run, tol: float, hints: list[tuple[float, float]]
    ) -> None:
        super().__init__(with_slope(problem), run, tol, hints)
        self._allowed: int | None = None

    def most_estimates(self) -> int:
        return self._allowed or super().most_estimates()

    def close_within(self, estimates: int) -> None:
        """`close`, but give up on a plan that needs more estimates than these."""
        self._allowed = estimates
        try:
            super().close()
        except PlanTooLong:
            self.forget_plan()
        finally:
            self._allowed = None

    def close(self, enough: float = 0.0) -> None:
        """A plan that is too long gives way to a looser one, so that some bound is proved."""
        # The looser tolerance is for the flat stretch at the boundary, while that is the top.
        boundary = self.problem.boundary
        if boundary and boundary.limit * (1 + enough) * self.least > 1:
            self.tol = max(self.tol, enough)
        asked = self.tol
        while self.tol < 1:
            try:
                super().close()
                break
            except PlanTooLong:
                self.forget_plan()
                self.tol *= LOOSENING
        if self.tol > asked:
            self.run.stopped = "the objective is too flat for the lines to close"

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
