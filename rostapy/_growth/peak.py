"""The peak of the transient growth, in the cheapest arithmetic that can certify it.

The search runs first on squares in double precision. If rounding keeps its bounds apart, it is
repeated on a propagator that is computed with more care. The verdict on stability is a fact about
the matrix, so it is reached once and serves every search.
"""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from .._linalg.types import Array
from .._search.run import ROUNDING, Outcome, Run
from .._system.standard_form import StandardForm
from .._system.survey import Survey, survey
from .flows.chain import ChainFlow
from .flows.flow import Flow
from .flows.precise import OutOfRange, PreciseFlow
from .flows.schur import SchurFlow
from .flows.stepped import SteppedFlow
from .search import Search

# A product of balls costs hundreds of products of doubles: up to this order a search takes seconds.
LARGEST_PRECISE = 64
# Bounds that are further apart than this factor leave the user without a value.
USELESS = 1.01
# A value is worth a longer wait: up to this order, about a minute. Beyond it, steps are taken.
LARGEST_PRECISE_IF_USELESS = 200
# The samples allowed to a repeated search, or to one that cannot be certified in any case.
MOST_SAMPLES_IN_DOUBT = 10000


@dataclass(frozen=True)
class Growth:
    """The result in the user's units of time; `state` is in the coordinates of the form."""

    outcome: Outcome
    t: float
    state: Array
    times: Array
    norms: Array
    span: float  # up to which the times are even


def transient_growth(
    form: StandardForm, run: Run, tol: float, boundary_tol: float, points: int
) -> Growth:
    """The peak with its bounds, and a curve with `points` even steps, a power of two."""
    with np.errstate(over="ignore", invalid="ignore"):  # overflow shows as an infinite margin
        best = _best_search(survey(form), run, (tol, boundary_tol))
        outcome, (t, state) = best.outcome(), best.place()
        with contextlib.suppress(OutOfRange):
            run.attempt(lambda: best.sketch(points))
    curve = best.curve
    ticks = [each for each in sorted(curve.norms) if curve.norms[each] < math.inf]
    times = np.array([curve.flow.time(each) for each in ticks])
    norms = np.array([curve.norms[each] for each in ticks])
    return Growth(outcome, t, state, times, norms, curve.flow.time(best.span or ticks[-1]))


def _best_search(known: Survey, run: Run, tols: tuple[float, float]) -> Search:
    def search_on(flow: Flow, samples: float) -> Search:
        search = Search(known, flow, run, tols, run.iters + samples)
        run.attempt(search.solve)
        return search

    def again(first: Search, flow: Flow) -> Search:
        try:
            return first.combined(search_on(flow, MOST_SAMPLES_IN_DOUBT))
        except OutOfRange:
            return first

    form, chain = known.form, known.stability.chain
    n = len(form.A)
    if chain and form.F is None and chain.units is None:
        return search_on(ChainFlow(known, chain), math.inf)
    best = search_on(Flow(known), math.inf if known.stability.sure else MOST_SAMPLES_IN_DOUBT)
    if best.outcome().status != ROUNDING or not known.stability.sure:
        return best
    if n <= LARGEST_PRECISE and not form.is_reduced:
        return again(best, PreciseFlow(known))
    best = again(best, SchurFlow(known))
    outcome = best.outcome()
    if outcome.status != ROUNDING or outcome.upper <= USELESS * outcome.lower:
        return best
    if n <= LARGEST_PRECISE_IF_USELESS and not form.is_reduced:
        return again(best, PreciseFlow(known))
    return again(best, SteppedFlow(known, run.check_time))
