"""Make a claim from an outcome, and have it checked."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..._linalg.basics import norm
from ..._linalg.multiprecision import working_precision
from ..._linalg.types import EPS, ULPS
from ..._resolvent.precise import Inverter, PreciseResolvent
from ..._search.run import INTERRUPTED, UNSTABLE, Event, Outcome, Run
from ..._system.numerical_range import first_look
from ..._system.standard_form import StandardForm
from .checker import CHECKER_BITS, Checker, Claim, NotProved, Stored
from .planner import in_user_units, plan

# At this order a proof takes some minutes.
LARGEST_VERIFIED = 100
# The shares of the tolerance by which the claimed bounds lie below and above the value.
LOWER_SHARE, UPPER_SHARE = 0.02, 0.92
# The progress bar moves, and the history grows, once for this many cells.
CELLS_PER_EVENT = 100


def verified(form: StandardForm, outcome: Outcome, run: Run, tol: float) -> Outcome:
    """The outcome with proved bounds, or as it was with the reason why there are none."""
    results: list[Outcome] = []
    try:
        _require_provable(form, outcome, run)
        # The checker sets flint's precision itself. This keeps other threads from doing so.
        with working_precision(CHECKER_BITS[0]), np.errstate(all="ignore"):
            run.attempt(lambda: results.append(_proved(form, outcome, run, tol)))
        if results:
            return replace(results[0], verified=True, risk=0.0, assumes="")
        reason = "the proof was interrupted" if run.stopped == INTERRUPTED else run.stopped
    except NotProved as failure:
        reason = str(failure)
    return replace(outcome, message=f"{outcome.message}; not verified: {reason}", warns=True)


def _require_provable(form: StandardForm, outcome: Outcome, run: Run) -> None:
    if form.is_reduced:
        raise NotProved("E is singular, and proofs need an invertible one")
    if len(form.A) > LARGEST_VERIFIED:
        raise NotProved(f"the order is {len(form.A)}, and proofs stop at {LARGEST_VERIFIED}")
    if not form.is_plain:
        raise NotProved("proofs are for the 2-norm of the whole state")
    if outcome.on_boundary or _is_skew(form):
        raise NotProved("an eigenvalue is on the stability boundary, or within rounding of it")
    if outcome.status != UNSTABLE and not outcome.certified and outcome.upper == math.inf:
        raise NotProved("there is no upper bound to prove")
    if run.stopped and not outcome.certified:
        raise NotProved("the search did not end")
    run.stopped = ""


def _is_skew(form: StandardForm) -> bool:
    """Then all eigenvalues are on the boundary, though K = 1 is found without a look at them."""
    A, is_bare = form.system.A, form.system.E is None and not form.geometry.is_discrete
    return is_bare and np.array_equal(A, -A.conj().T)


def _proved(form: StandardForm, outcome: Outcome, run: Run, tol: float) -> Outcome:
    system, K = form.system, outcome.value
    E, W = (M if M is None else M.tolist() for M in (system.E, system.W))
    checker = Checker(Stored(system.A.tolist(), E, W, form.geometry.is_discrete), run.check_time)
    if math.inf == K:
        checker.check_unstable()
        if outcome.certified:
            return outcome
        message = "unstable: an eigenvalue lies beyond the boundary; verified in ball arithmetic"
        return replace(outcome, lower=K, certified=True, message=message)
    asked, tol = tol, max(tol, 1e3 * EPS)
    lower = max(min(outcome.lower, K / (1 + LOWER_SHARE * tol)), 1.0)
    omega = _omega(form)
    upper = max(outcome.upper, K * (1 + UPPER_SHARE * tol)) if omega > 0 else outcome.upper
    claim = Claim(lower, upper, outcome.z, omega)
    if claim.omega > 0:
        claim = _with_cells(form, claim, checker.rectangle(claim), run, tol)
    done = 0

    def after_cell() -> None:
        nonlocal done
        done += 1
        if done % CELLS_PER_EVENT == 0 or done == len(claim.cells):
            run.iters += 1
            run.record(Event("proof", f"{done} of {len(claim.cells)} cells are proved"))
        run.check_time()

    run.expected = run.iters + math.ceil(len(claim.cells) / CELLS_PER_EVENT)
    checker.check(claim, after_cell)
    proved = run.conclude(K, outcome.z, lower, upper, asked)
    message = f"{proved.message}; verified in ball arithmetic"
    return replace(proved, message=message, method=outcome.method, directions=outcome.directions)


def _omega(form: StandardForm) -> float:
    """A little more than the reach of the numerical range, in the user's units."""
    excursion = first_look(form)
    inherited = 0.0 if form.uncertainty is None else norm(form.uncertainty)
    slack = (ULPS * EPS + 2 * form.norm_error) * form.size + inherited
    return (excursion.omega and 1.001 * excursion.omega + slack) * form.unit


def _with_cells(
    form: StandardForm, claim: Claim, rectangle: tuple[float, ...], run: Run, tol: float
) -> Claim:
    if not np.isfinite(rectangle).all():
        raise NotProved("the region to cover is beyond the range of doubles")
    shift, (top, least, most) = form.shift.imag, rectangle
    # Moving by the shift rounds, so there the rectangle is made wider first.
    least, most = (y * (1 + 1e-6 * bool(shift)) - shift for y in (least, most))
    own = top / form.unit, least / form.unit, most / form.unit
    batcher = PreciseResolvent(Inverter(form, None, None)).batcher
    rows = plan(batcher, form.geometry, own, claim.upper / (1 + LOWER_SHARE * tol), run)
    return replace(claim, cells=in_user_units(rows, form.unit, shift))
