"""Options of `stabilityRadius`."""

from __future__ import annotations

from dataclasses import replace

from . import common
from .table import Table

STABILITY_RADIUS = Table(
    "stabilityRadius",
    (
        common.DISCRETE_TIME,
        common.TOL,
        replace(
            common.MAXIT,
            default=100,
            doc="Most level-set tests. On reaching it, the best bounds so far are returned.",
        ),
        common.MAX_TIME,
        common.MAX_ORDER,
    ),
    {
        **common.outcome_info("the radius"),
        "lower": "Lower bound on the radius; 0 when the method proved none.",
        "hinf_norm": "The H-infinity norm, ``1 / radius``. It is ``inf`` if A is not stable.",
        "Delta": "A perturbation of rank one and of norm ``radius`` that puts an eigenvalue on the "
        "boundary at ``frequency``. It is zero if A is not stable, and empty if the radius is "
        "``inf``.",
        "iters": "Level-set tests done, as ``maxit`` counts them.",
        "eig_count": "Eigenproblems of order 2n that were solved.",
        "svd_count": "Frequencies at which the norm of the transfer function was computed.",
    },
)
