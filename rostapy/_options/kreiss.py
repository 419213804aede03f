"""Options of `kreissConstant` and of the functions built directly on it."""

from __future__ import annotations

from . import checks, common
from .table import Option, Table

ORIENTATION = Option(
    "orientation",
    None,
    checks.orientation,
    "Direction of the pairs in a continuous-time 2D test: ``'horizontal'`` (the default, which "
    "keeps real A real), ``'vertical'`` or, for fixed-distance pairs, an angle in radians. "
    "Discrete-time pairs are always radial.",
)

KREISS = Table(
    "kreissConstant",
    (
        common.DISCRETE_TIME,
        Option(
            "method",
            "bracket",
            checks.one_of("bracket", "backtracking", "restarts", "trisection"),
            "``'bracket'``, or the paper's ``'backtracking'``, ``'restarts'`` or ``'trisection'``.",
        ),
        common.TOL,
        common.BOUNDARY_TOL,
        common.WARM_START,
        common.MASS,
        common.WEIGHT,
        ORIENTATION,
        common.EIG_SOLVER,
        common.MAXIT,
        common.MAX_TIME,
        common.MAX_ORDER,
        common.MAX_DENSE_ORDER,
        common.WORKERS,
        common.EXECUTOR,
        common.PRINT_LEVEL,
        common.PROGRESS,
        Option("plotting", False, checks.logical, "Draw the result as ``plotKreiss`` does."),
    ),
    common.search_info("K"),
)

LEVEL_SET = Table(
    "levelSetTest",
    (
        common.DISCRETE_TIME,
        Option(
            "pairs",
            "variable",
            checks.one_of("variable", "fixed"),
            "``'fixed'`` looks for pairs of points eta apart; ``'variable'`` for pairs whose "
            "distance grows with that from the stability boundary.",
        ),
        ORIENTATION,
        common.EIG_SOLVER,
        common.MASS,
        common.WEIGHT,
        common.MAX_ORDER,
        common.MAX_DENSE_ORDER,
    ),
    {
        "eigenvalues": "The large pencil's real eigenvalues x > 0, or r > 1, in ascending order.",
        "levels": "The objective at each point; at most gamma, to rounding.",
        "upper": "The bound on K that an empty variable-distance test proves; otherwise ``inf``.",
        "halt_status": "1 when the outcome can be trusted; 2, with a warning, when rounding or a "
        "failed Arnoldi run may have hidden points.",
        "message": "The outcome, in words.",
        "eig_count": "Eigenproblems of order 2n or more that were solved.",
        "svd_count": "Points at which a smallest singular value was computed.",
    },
)
