"""The norm of the propagator at given times, each in the cheapest arithmetic that is accurate."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .._linalg.types import Array
from .flows.flow import Flow
from .flows.precise import OutOfRange, Overflow
from .flows.squares import SMALLEST


class Values:
    """`errors` estimates the relative error in each of `norms`. Times are in the user's units."""

    def __init__(self, times: Array, tol: float) -> None:
        self.times, self.tol = times, tol
        self.norms, self.errors = np.full(len(times), math.nan), np.full(len(times), math.inf)

    @property
    def error(self) -> float:
        return float(self.errors.max())

    def improve(self, flow: Flow, check: Callable[[], None] = lambda: None) -> None:
        """Compute again those that miss `tol`. `check` may raise to end the work."""
        for k in np.argsort(self.times):  # neighbours share their products
            if self.errors[k] > self.tol:
                check()
                value, error = _value(flow, flow.ticks(float(self.times[k])))
                if error < self.errors[k] or math.isnan(self.norms[k]):
                    self.norms[k], self.errors[k] = value, error


def _value(flow: Flow, t: int) -> tuple[float, float]:
    """The norm and its relative error. A norm that surely overflows is infinite, with no error."""
    try:
        X, error = flow.measured(t)
    except OutOfRange as reason:
        return math.inf, 0.0 if isinstance(reason, Overflow) else math.inf
    value = flow.norm(X)
    if value == math.inf:
        return value, 0.0 if flow.overflows(t) else math.inf
    return value, error / max(value, SMALLEST) + flow.norm_error
