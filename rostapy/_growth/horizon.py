"""The peak of norm(X(t)) up to a horizon. It is finite whether A is stable or not."""

from __future__ import annotations

import math
from dataclasses import replace

from .._linalg.types import Array
from .._search.run import CONVERGED, Outcome
from .._system.stability import Kind
from .._system.survey import Survey
from .search import Search


def for_finite_time(known: Survey) -> Survey:
    """No verdict on stability is needed, so no eigenvalue is moved and no doubt remains.

    That A is a Markov chain, or lets no state grow, is still of use and still assumed.
    """
    stability = known.stability
    is_kept = stability.chain or stability.ceiling == 1 or not known.excursion.omega
    assumes = stability.assumes if is_kept else ""
    return replace(known, stability=replace(stability, modes=(), sure=True, assumes=assumes))


class HorizonSearch(Search):
    """The horizon is that of the flow."""

    def solve(self) -> None:
        curve, flow = self.curve, self.flow
        if self.stability.ceiling == 1 or not self.omega:
            self.tail = 1.0
            return
        while curve.end < flow.last and self.tail > 1:
            if not self._can_extend() or curve.norms[curve.end] == math.inf:
                break
            self._extend()
            if (
                curve.end.bit_count() == 1 and self._is_back_below_one()
            ):  # a square's error is known
                self.tail = 1.0
        if self.has_overflowed:
            return
        has_arrived = curve.end == flow.last
        if has_arrived:
            self.tail = 1.0
        if self.stability.kind is Kind.BOUNDARY:
            self._close(curve)
        else:
            curve.close(self.tol, until=self.until)
        if has_arrived:
            # The horizon may lie up to one tick after the last sample.
            self.tail = curve.upper * (1.0 if flow.discrete_time else flow.growth(1))
            value, margin = curve.norms[curve.end], curve.margin(curve.end)
            if curve.best and margin < flow.hopeless * value and value >= curve.peak - margin / 2:
                curve.best = curve.end  # and not a time just before it, which rounding favours
        curve.polish()

    @property
    def has_overflowed(self) -> bool:
        end = self.curve.end
        return self.curve.norms[end] == math.inf and self.flow.overflows(end)

    def _highest(self) -> tuple[float, float, Array]:
        value, t, X = super()._highest()
        return (math.inf, math.inf, X) if self.has_overflowed else (value, t, X)

    def _reason(self, outcome: Outcome, t: float) -> str:
        if self.has_overflowed:
            return f"; the norm overflows by time {self.flow.time(self.curve.end):.3g}"
        if self.curve.end == self.flow.last:
            return "; up to the horizon" if outcome.status == CONVERGED else ""
        if outcome.status != CONVERGED:
            return "; the norm was not followed to the horizon" if self.tail == math.inf else ""
        return super()._reason(outcome, t)

    def _span(self) -> int:
        last = self.flow.last
        return int(last if self.curve.end == last else min(super()._span(), last))
