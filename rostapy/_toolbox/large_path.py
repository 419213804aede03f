"""The choice between the dense and the sparse path, and the call of the sparse one."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any

from .._errors import InputError
from .._linalg.types import Array
from .._options import Table
from .._parallel.blas_threads import single_blas_thread
from .._parallel.threads import available_cores
from .._search.run import INTERRUPTED, Outcome, Run
from .._struct import Struct
from .arguments import is_sparse
from .monitor import monitored, report
from .system import require_unstable_start

Result = tuple[float, complex, Struct]

# Below this order the dense path takes a few seconds, and can do more.
LEAST_SPARSE_ORDER = 1500
# Empirical: the dense path costs as much as (n^3 / this) entries of sparse factors, summed over
# the points. A point also costs as much as this many entries, whatever its size.
DENSE_WORK, POINT_ENTRIES = 250.0, 5e3
# The sparse path is not tried if that allows fewer points than a cover has.
FEWEST_POINTS = 300
# Without a dense path to turn to, a cover is given up at this many points.
MOST_POINTS = 1e5


def by_cheaper_path(
    table: Table,
    A: Any,
    settings: Struct,
    dense: Callable[[Struct], Result],
    ports: Callable[[int], tuple[Array, Array] | None] = lambda n: None,
    *,
    catches_interrupt: bool = False,
) -> Result:
    """`dense` solves with given settings. `ports` checks B and C against the order."""
    from .sparse_system import is_solver

    n = A.shape[0] if is_sparse(A) and len(A.shape) == 2 and A.shape[0] == A.shape[1] else 0
    is_forced = is_solver(A) or n > settings.max_order
    obstacle = _needs_dense(settings)
    if is_forced and obstacle:
        raise InputError(
            "tooLarge" if n else "badOption",
            f"{obstacle} needs the dense path, which takes "
            + (
                f"no order above max_order = {settings.max_order}"
                if n
                else "a matrix, not a solver"
            ),
        )
    if not is_forced and (obstacle or n < LEAST_SPARSE_ORDER):
        return dense(settings)
    require_unstable_start(settings)
    # The dense path takes more kinds of system, and has its own words for a bad one.
    with contextlib.nullcontext() if is_forced else contextlib.suppress(InputError):
        found = _by_sparse_path(A, settings, ports, is_forced, catches_interrupt)
        if found:
            run, outcome = found
            is_spent = run.stopped == INTERRUPTED or run.time_left < 0 or run.iters >= run.maxit
            if is_forced or outcome.certified or is_spent:
                info = report(table, settings, run, outcome)
                return float(outcome.value), complex(outcome.z), info
            settings = Struct(settings, max_time=run.time_left)
    return dense(settings)


def _needs_dense(settings: Struct) -> str:
    wishes = {
        f"method '{settings.method}'": settings.method not in ("auto", "cells"),
        f"norm = {settings.norm}": settings.norm != 2,
        f"precision = {settings.precision}": not isinstance(settings.precision, str),
        "verify": settings.verify,
        "plotting": settings.get("plotting"),
    }
    return next((wish for wish, is_made in wishes.items() if is_made), "")


def _by_sparse_path(
    A: Any, settings: Struct, ports: Callable[[int], Any], is_forced: bool, catches_interrupt: bool
) -> tuple[Run, Outcome] | None:
    """None if the dense path is sure to be cheaper."""
    from .._kreiss.large.solver import Request, large_kreiss_constant
    from .sparse_system import checked_operator

    order = A.shape[0] if is_sparse(A) else settings.order or 0
    if order > settings.max_sparse_order:
        raise InputError(
            "tooLarge",
            f"A has order {order}, beyond the limit of {settings.max_sparse_order} for the sparse "
            "path: raise the option max_sparse_order",
        )
    with single_blas_thread:
        operator = checked_operator(A, settings)
        pencil: Any = operator.pencil
        budget = MOST_POINTS if is_forced else order**3 / DENSE_WORK / (pencil.fill + POINT_ENTRIES)
        # One set of factors stays at the peak. A user's solver serves one point at a time.
        room = pencil.copies_that_fit() - 1 if operator.has_entries else 1
    if budget < FEWEST_POINTS:
        return None
    request = Request(
        settings.tol, settings.boundary_tol, settings.warm_start, budget, ports(pencil.n)
    )
    if settings.executor is None:
        settings = Struct(
            settings, workers=max(min(settings.workers or available_cores(), room), 1)
        )
    with monitored(settings, catches_interrupt=catches_interrupt) as run:
        return run, large_kreiss_constant(operator, request, run)
