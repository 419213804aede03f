"""The peak of the transient growth, in the cheapest arithmetic that can certify it.

The search runs first on squares in double precision. If rounding keeps its bounds apart, it is
repeated on a propagator that is computed with more care. The verdict on stability is a fact about
the matrix, so it is reached once and serves every search.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .._linalg.types import Array
from .._search.run import ROUNDING, Outcome, Run
from .._system.standard_form import StandardForm
from .._system.survey import Survey, survey
from .flows.chain import ChainFlow
from .flows.flow import Flow
from .flows.precise import OutOfRange, PreciseFlow
from .flows.schur import SchurFlow
from .flows.stepped import SteppedFlow
from .horizon import HorizonSearch, for_finite_time
from .search import LONGEST, Search
from .values import Values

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
    curve_error: float = 0.0  # the largest relative error in `norms`, at times that were asked for


def transient_growth(
    form: StandardForm,
    run: Run,
    tol: float,
    boundary_tol: float,
    points: int,
    *,
    horizon: float = math.inf,
    times: Array | None = None,
) -> Growth:
    """The peak up to the horizon, with its bounds.

    The curve is at `times`, or else has about `points` even steps, a power of two.
    """
    with np.errstate(over="ignore", invalid="ignore"):  # overflow shows as an infinite margin
        known = survey(form)
        known = known if horizon == math.inf else for_finite_time(known)
        values = None if times is None else _first_values(known, times, tol)
        best = _best_search(known, run, (tol, boundary_tol), horizon)
        outcome, (t, state) = best.outcome(), best.place()
        if values:
            run.attempt(lambda: _improve(values, known, run))
            span = float(values.times.max())
            return Growth(outcome, t, state, values.times, values.norms, span, values.error)
        with contextlib.suppress(OutOfRange):
            run.attempt(lambda: best.sketch(points))
    curve = best.curve
    ticks = [each for each in sorted(curve.norms) if curve.norms[each] < math.inf]
    times = np.array([curve.flow.time(each) for each in ticks])
    norms = np.array([curve.norms[each] for each in ticks])
    return Growth(outcome, t, state, times, norms, curve.flow.time(best.span or ticks[-1]))


def _first_flow(known: Survey, horizon: float) -> Flow:
    chain = known.stability.chain
    if chain and known.form.F is None and chain.units is None:
        return ChainFlow(known, chain, horizon)
    return Flow(known, horizon)


def _careful_flows(
    known: Survey, horizon: float, run: Run, is_useless: Callable[[], bool]
) -> Iterator[Flow]:
    """The flows to try in turn where rounding spoils the first. The dearest is a last resort."""
    n = math.inf if known.form.is_reduced else len(known.form.A)  # balls need the user's own A
    if n <= LARGEST_PRECISE:
        yield PreciseFlow(known, horizon)
        return
    yield SchurFlow(known, horizon)
    if is_useless():
        is_small = n <= LARGEST_PRECISE_IF_USELESS
        yield (
            PreciseFlow(known, horizon) if is_small else SteppedFlow(known, horizon, run.check_time)
        )


def _best_search(known: Survey, run: Run, tols: tuple[float, float], horizon: float) -> Search:
    def search_on(flow: Flow, samples: float) -> Search:
        kind = Search if horizon == math.inf else HorizonSearch
        search = kind(known, flow, run, tols, run.iters + samples)
        run.attempt(search.solve)
        return search

    def is_useless() -> bool:
        outcome = best.outcome()
        return outcome.status == ROUNDING and not outcome.upper <= USELESS * outcome.lower

    is_sure = known.stability.sure
    best = search_on(_first_flow(known, horizon), math.inf if is_sure else MOST_SAMPLES_IN_DOUBT)
    is_final = isinstance(best.flow, ChainFlow) or best.has_overflowed or not is_sure
    if is_final or best.outcome().status != ROUNDING:
        return best
    for flow in _careful_flows(known, horizon, run, is_useless):
        with contextlib.suppress(OutOfRange):
            best = best.combined(search_on(flow, MOST_SAMPLES_IN_DOUBT))
    return best


def _first_values(known: Survey, times: Array, tol: float) -> Values:
    """No limit on time applies to these, so that every time has a value."""
    flow, values = _first_flow(known, math.inf), Values(times, tol)
    if flow.ticks(float(times.max())) > LONGEST:
        raise InputError(
            "badOption",
            f"option times must not exceed {flow.time(LONGEST):.3g} for this A, "
            f"but it has {times.max():.3g}",
        )
    values.improve(flow)
    return values


def _improve(values: Values, known: Survey, run: Run) -> None:
    if values.error > values.tol:
        for flow in _careful_flows(known, math.inf, run, lambda: 1 + values.error > USELESS):
            values.improve(flow, run.check_time)
