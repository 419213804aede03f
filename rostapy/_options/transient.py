"""Options of `transientGrowth`."""

from __future__ import annotations

from dataclasses import replace

from . import common
from .table import Table

TRANSIENT = Table(
    "transientGrowth",
    (
        common.DISCRETE_TIME,
        common.MASS,
        common.WEIGHT,
        common.NORM,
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
    ),
    {
        **common.outcome_info("the peak"),
        "upper": "Upper bound on the peak, over all time; ``inf`` when none was proved.",
        "iters": "Times at which the norm was computed, as ``maxit`` counts them.",
        "initial_state": "The state that grows most by time t, in your coordinates and of unit "
        "weighted norm. For an infinite peak, the one that most excites the unstable mode.",
        "times": "The times that were sampled, ascending from 0: evenly to a few times t, densely "
        "near high peaks, and sparsely after.",
        "norms": "The norm of ``expm(t*A)``, or ``A^k``, at each of ``times``.",
    },
)
