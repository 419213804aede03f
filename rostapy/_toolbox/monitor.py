"""Set up a run from the options, show its course if asked, and report its outcome."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections.abc import Iterator
from typing import Any

from .._errors import warn
from .._options import Table
from .._parallel.blas_threads import single_blas_thread
from .._parallel.pool import Pool
from .._search.run import CONVERGED, Event, Outcome, Run
from .._struct import Struct

# Seconds before a progress bar appears: a short run needs none.
BAR_DELAY = 1.0


class _Display:
    """Prints events and moves the progress bar."""

    def __init__(self, print_level: int, bar: Any) -> None:
        self.print_level, self.bar = print_level, bar

    def __call__(self, run: Run, event: Event) -> None:
        if self.print_level >= (1 if event.kind == "minimizer" else 2):
            numbers = {name: getattr(event, name) for name in ("value", "z", "gamma", "eta")}
            shown = (f"{name} = {x:.12g}" for name, x in numbers.items() if not math.isnan(abs(x)))
            text = f"{event.kind:9}  {'  '.join(shown)}  {event.outcome}"
            (print if self.bar is None else self.bar.write)(text)
        if self.bar is not None:
            self.bar.total = run.expected if run.expected >= run.iters else None
            self.bar.update(run.iters - self.bar.n)


@contextlib.contextmanager
def monitored(settings: Struct, *, catches_interrupt: bool) -> Iterator[Run]:
    """A run with the budget, the workers and the display that the options ask for."""
    with contextlib.ExitStack() as stack:
        bar = None
        if settings.progress:
            from tqdm.auto import tqdm

            bar = stack.enter_context(tqdm(unit="test", delay=BAR_DELAY, leave=False))
        stack.enter_context(single_blas_thread)
        shows = settings.print_level or settings.progress
        yield Run(
            maxit=settings.maxit,
            max_time=settings.max_time,
            workers=stack.enter_context(Pool(settings.workers, settings.executor)),
            watch=_Display(settings.print_level, bar) if shows else None,
            catches_interrupt=catches_interrupt,
        )


def report(table: Table, settings: Struct, run: Run, outcome: Outcome) -> Struct:
    """Build `info`, and warn of a result that is short of what was asked."""
    if settings.print_level:
        print(f"{table.function}: {outcome.value:.16g}, {outcome.message}")
    if outcome.warns or not (outcome.certified or outcome.status == CONVERGED):
        warn(f"{table.function}: {outcome.message}")
    names = [field.name for field in dataclasses.fields(Event)]
    return table.make_info(
        lower=float(outcome.lower),
        upper=float(outcome.upper),
        certified=outcome.certified,
        halt_status=outcome.status,
        message=outcome.message,
        assumes=outcome.assumes,
        method=settings.method,
        iters=run.iters,
        restarts=run.restarts,
        level_set_tests=run.level_set_tests,
        eig_count=run.counts.eigenproblems,
        svd_count=run.counts.singular_values,
        history=[Struct({name: getattr(event, name) for name in names}) for event in run.history],
    )
