"""Set up a run from the options, show its course if asked, and report its outcome."""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import warn
from .._options import Table
from .._parallel.blas_threads import single_blas_thread
from .._parallel.pool import Pool
from .._search.run import CONVERGED, ROUNDING, Event, Outcome, Run
from .._struct import Struct
from .._system.standard_form import StandardForm

# Seconds before a progress bar appears. In a shorter run it would only flicker.
BAR_DELAY = 1.0


def _show(print_level: int, bar: Any, run: Run, event: Event) -> None:
    """Print an event and move the progress bar."""
    if print_level >= (1 if event.kind == "minimizer" else 2):
        numbers = {name: getattr(event, name) for name in ("value", "z", "gamma", "eta")}
        shown = (f"{name} = {x:.12g}" for name, x in numbers.items() if not math.isnan(abs(x)))
        text = "  ".join([f"{event.kind:9}", *shown, event.outcome])
        (print if bar is None else bar.write)(text)
    if bar is not None:
        if event.kind != "minimizer":
            # Rounds are not planned ahead, so the bar shows their bound in place of a total.
            is_open = event.kind in ("round", "precision")
            bar.total = None if is_open or run.expected < run.iters else run.expected
            has_news = is_open or event.kind == "proof"
            bar.set_postfix_str(event.outcome if has_news else "", refresh=False)
        bar.update(run.iters - bar.n)


def progress_bar(stack: contextlib.ExitStack, settings: Struct, **style: Any) -> Any:
    """A bar that closes with the stack, or None if the options ask for none."""
    if not settings.get("progress"):
        return None
    from tqdm.auto import tqdm

    return stack.enter_context(tqdm(**style))


@contextlib.contextmanager
def monitored(settings: Struct, *, catches_interrupt: bool) -> Iterator[Run]:
    """A run with the budget, the workers and the display that the function has options for."""
    with contextlib.ExitStack() as stack:
        # Steps differ widely in length, so tqdm must not learn to skip some from the quick ones.
        bar = progress_bar(stack, settings, unit="step", miniters=0, delay=BAR_DELAY, leave=False)
        stack.enter_context(single_blas_thread)
        yield Run(
            maxit=settings.maxit,
            max_time=settings.max_time,
            workers=stack.enter_context(Pool(settings.get("workers", 1), settings.get("executor"))),
            watch=functools.partial(_show, settings.get("print_level", 0), bar),
            catches_interrupt=catches_interrupt,
        )


def _qualified(outcome: Outcome, form: StandardForm) -> Outcome:
    """The outcome for the user's system, given that for its form."""
    assumes = "; ".join(filter(None, (form.assumes, outcome.assumes)))
    if not form.doubt:
        return replace(outcome, assumes=assumes)
    return replace(
        outcome,
        assumes=assumes,
        lower=0.0 if form.ports else 1.0,
        upper=math.inf,
        certified=False,
        status=ROUNDING if outcome.status == CONVERGED else outcome.status,
        message=f"not certified: {form.doubt}, so the value may be that of another system",
    )


def report(
    table: Table,
    settings: Struct,
    run: Run,
    outcome: Outcome,
    form: StandardForm | None = None,
    /,
    **own: Any,
) -> Struct:
    """Build `info`, with the function's `own` fields, and warn if the result falls short.

    What the `form` that was solved assumes, or leaves in doubt, goes into it.
    """
    outcome = outcome if form is None else _qualified(outcome, form)
    if settings.get("print_level"):
        print(f"{table.function}: {outcome.value:.16g}, {outcome.message}")
    if outcome.warns or not (outcome.certified or outcome.status == CONVERGED):
        warn(f"{table.function}: {outcome.message}")
    forcing, response = outcome.directions or (np.empty(0), np.empty(0))
    known = Struct(
        forcing=forcing,
        response=response,
        lower=float(outcome.lower),
        upper=float(outcome.upper),
        certified=outcome.certified,
        halt_status=outcome.status,
        message=outcome.message,
        assumes=outcome.assumes,
        method=outcome.method or settings.get("method"),
        risk=outcome.risk,
        verified=outcome.verified,
        iters=run.iters,
        restarts=run.restarts,
        level_set_tests=run.level_set_tests,
        eig_count=run.counts.eigenproblems,
        svd_count=run.counts.singular_values,
        history=[Struct(vars(event)) for event in run.history],
    )
    return table.make_info(**{name: known[name] for name in table.info if name in known} | own)
