"""The budget and the record of one call."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from .._linalg.types import Array, Counts
from .._parallel.pool import Pool
from .objective import Objective, Sample

UNSTABLE, CONVERGED, ROUNDING, OUT_OF_BUDGET = -1, 1, 2, 3
INTERRUPTED = "interrupted"
# Bounds that cross by more than this do not do so by their own rounding.
CONTRADICTION = 1e-12
NOWHERE = complex(math.nan, math.nan)


class Stopped(Exception):
    """The budget is spent; the text says which."""


@dataclass(frozen=True)
class Event:
    """One entry of the history, in the user's units."""

    kind: str
    outcome: str
    z: complex = NOWHERE
    value: float = math.nan
    gamma: float = math.nan
    eta: float = math.nan


@dataclass(frozen=True)
class Outcome:
    """What a method found, in the user's units."""

    value: float
    z: complex
    lower: float
    upper: float
    status: int
    message: str
    certified: bool
    assumes: str = ""  # the nearby matrix for which the bounds hold, if not the stored one
    warns: bool = False  # whether the message deserves a warning even though it is certified
    method: str = ""  # the one that gave the bound, if the options leave that open
    risk: float = 0.0  # the probability that a randomized bound failed
    on_boundary: bool = False  # whether an eigenvalue is, or is taken to be, on the boundary
    verified: bool = False  # whether the bounds are an enclosure
    directions: tuple[Array, Array] | None = None  # the forcing and the response at z


@dataclass
class Run:
    """Shared by everything that works on one call."""

    maxit: float = math.inf
    max_time: float = math.inf
    workers: Pool = field(default_factory=Pool)
    watch: Callable[[Run, Event], None] | None = None
    catches_interrupt: bool = False  # Ctrl-C then ends the search as a time limit does

    counts: Counts = field(default_factory=Counts)
    history: list[Event] = field(default_factory=list)
    iters: int = 0
    expected: int = 0  # iterations in all, as far as they are planned
    restarts: int = 0
    level_set_tests: int = 0
    stopped: str = ""  # why the budget ended the search, if it did
    _began: float = field(default_factory=time.monotonic)

    @property
    def time_left(self) -> float:
        return self.max_time - (time.monotonic() - self._began)

    def check_time(self) -> None:
        if self.time_left < 0:
            raise Stopped(f"max_time = {self.max_time:g} s was reached")

    def check(self) -> None:
        """Stop unless there is room for one more iteration."""
        self.check_time()
        if self.iters >= self.maxit:
            raise Stopped(f"maxit = {self.maxit} was reached")

    def attempt(self, work: Callable[[], None]) -> None:
        """Do the work until it ends or the budget does."""
        try:
            work()
        except Stopped as reason:
            self.stopped = str(reason)
        except KeyboardInterrupt:
            if not self.catches_interrupt:
                raise
            self.stopped = INTERRUPTED

    def record(self, event: Event) -> None:
        self.history.append(event)
        if self.watch:
            self.watch(self, event)

    def record_point(
        self, kind: str, outcome: str, problem: Objective, sample: Sample, **levels: float
    ) -> None:
        self.record(
            Event(kind, outcome, problem.external(sample), problem.reported(sample.value), **levels)
        )

    def conclude(self, value: float, z: complex, lower: float, upper: float, tol: float) -> Outcome:
        """The outcome of a search that has ended with these bounds."""
        if upper < lower * (1 - CONTRADICTION):  # one of the two is wrong, and neither is claimed
            lower, upper = 0.0, math.inf
        lower, upper = min(lower, value), max(upper, value)
        if upper <= lower * (1 + tol) < math.inf:
            message = f"converged: the bounds agree to {tol:g}"
            return Outcome(value, z, lower, upper, CONVERGED, message, certified=True)
        reason = self.stopped or f"rounding errors keep the bounds from agreeing to {tol:g}"
        message = f"not certified, {reason}: the value lies in [{lower:.12g}, {upper:.12g}]"
        status = OUT_OF_BUDGET if self.stopped else ROUNDING
        return Outcome(value, z, lower, upper, status, message, certified=False)
