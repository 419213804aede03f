"""Options of `transientGrowth`."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from . import checks, common
from .table import Option, Table


def _times(value: Any) -> Any:
    """A copy as a flat array. MATLAB's rows and columns are both vectors."""
    expected = checks.Unfit("a vector of finite real numbers, none of them negative")
    try:
        times = np.asarray(value)
    except (TypeError, ValueError):
        raise expected from None
    if times.dtype.kind not in "iuf" or np.squeeze(times).ndim > 1 or np.ma.is_masked(value):
        raise expected
    times = times.astype(float).ravel()
    if not (len(times) and ((times >= 0) & (times < math.inf)).all()):
        raise expected
    return times


TRANSIENT = Table(
    "transientGrowth",
    (
        common.DISCRETE_TIME,
        common.MASS,
        common.WEIGHT,
        common.NORM,
        Option(
            "horizon",
            math.inf,
            checks.between(0, math.inf, closed=True),
            "The peak is sought up to this time, or number of steps. A may then be unstable.",
        ),
        Option(
            "times",
            None,
            _times,
            "Times, or numbers of steps, in any order: ``info.norms`` is the curve at these. They "
            "do not change the peak.",
        ),
        common.TOL,
        common.BOUNDARY_TOL,
        replace(
            common.MAXIT,
            default=100000,
            doc="Most times at which the norm is computed. On reaching it, the best bounds so far "
            "are returned.",
        ),
        common.MAX_TIME,
        common.MAX_ORDER,
        Option("plotting", False, checks.logical, "Draw the curve in a pyplot figure."),
    ),
    {
        **common.outcome_info("the peak"),
        "upper": "Upper bound on the peak, over all time or up to ``horizon``; ``inf`` when none "
        "was proved.",
        "iters": "Times at which the norm was computed, as ``maxit`` counts them.",
        "initial_state": "The state that grows most by time t, in your coordinates and of unit "
        "norm. For an infinite peak, the one that most excites the unstable mode.",
        "times": "The option ``times``. Without it, the times that were sampled, ascending from 0: "
        "evenly to a few times t, densely near high peaks, and sparsely after.",
        "norms": "The norm of ``expm(t*A)``, or ``A^k``, at each of ``times``.",
    },
)
