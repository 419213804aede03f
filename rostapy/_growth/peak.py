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

from .._kreiss.problem import KreissProblem
from .._kreiss.solver import Block
from .._linalg.types import Array
from .._search.run import NOWHERE, ROUNDING, Outcome, Run
from .._system.geometry import Geometry
from .._system.numerical_range import first_look
from .._system.stability import Kind, Stability, classify
from .._system.standard_form import StandardForm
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
    form: StandardForm, geometry: Geometry, run: Run, tol: float, boundary_tol: float, points: int
) -> Growth:
    """The peak with its bounds, and a curve with `points` even steps, a power of two."""
    problem = KreissProblem(form.A, geometry, run.counts, form.uncertainty)
    excursion = first_look(problem)
    problem.omega = excursion.omega
    stability = classify(form, problem) if problem.omega else Stability(Kind.STABLE, NOWHERE)
    block = Block(problem, excursion, stability)

    with np.errstate(over="ignore", invalid="ignore"):  # overflow shows as an infinite margin
        best = _best_search(block, form, run, (tol, boundary_tol))
        outcome, (t, state) = best.outcome(), best.place()
        with contextlib.suppress(OutOfRange):
            run.attempt(lambda: best.sketch(points))
    curve = best.curve
    ticks = [each for each in sorted(curve.norms) if curve.norms[each] < math.inf]
    times = np.array([curve.flow.time(each) for each in ticks])
    norms = np.array([curve.norms[each] for each in ticks])
    return Growth(outcome, t, state, times, norms, curve.flow.time(best.span or ticks[-1]))


def _best_search(block: Block, form: StandardForm, run: Run, tols: tuple[float, float]) -> Search:
    def search_on(flow: Flow, samples: float) -> Search:
        norm_error = flow.norm_error + (0.0 if flow.has_exact_weight else form.norm_error)
        search = Search(block, flow, run, tols, norm_error, run.iters + samples)
        run.attempt(search.solve)
        return search

    def again(first: Search, flow: Flow) -> Search:
        try:
            return _combined(first, search_on(flow, MOST_SAMPLES_IN_DOUBT))
        except OutOfRange:
            return first

    problem, n, chain = block.problem, len(block.problem.A), block.stability.chain
    if chain and form.F is None and chain.units is None:
        return search_on(ChainFlow(problem, chain), math.inf)
    if chain and problem.uncertainty is not None:
        # A weight hides the structure, so the margins must cover the distance to the chain.
        problem.uncertainty = problem.uncertainty + form.magnified(chain.change) / problem.unit
    best = search_on(Flow(problem), math.inf if block.stability.sure else MOST_SAMPLES_IN_DOUBT)
    if best.outcome().status != ROUNDING or not block.stability.sure:
        return best
    if n <= LARGEST_PRECISE:
        return again(best, PreciseFlow(problem, form, chain))
    best = again(best, SchurFlow(problem))
    outcome = best.outcome()
    if outcome.status != ROUNDING or outcome.upper <= USELESS * outcome.lower:
        return best
    if n <= LARGEST_PRECISE_IF_USELESS:
        return again(best, PreciseFlow(problem, form, chain))
    return again(best, SteppedFlow(problem, run.check_time))


def _combined(first: Search, second: Search) -> Search:
    """The search with the higher lower bound, given the lower of the two upper bounds.

    Only ball arithmetic may overrule the first. Where two estimates of rounding contradict each
    other, neither is believed.
    """
    a, b = first.outcome(), second.outcome()
    if a.lower > b.upper or b.lower > a.upper:
        first.is_refuted = True
        return second if isinstance(second.flow, PreciseFlow) else first
    if b.certified:
        return second
    best, other = (second, first) if b.lower > a.lower else (first, second)
    best.other_upper = other.outcome().upper
    best.assumes = list(dict.fromkeys(best.assumes + other.assumes))
    return best
