"""Options of `kreissConstant` and of the functions built directly on it."""

from __future__ import annotations

from dataclasses import replace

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
            "auto",
            checks.one_of("auto", "cells", "bracket", "backtracking", "restarts", "trisection"),
            "``'auto'`` picks the cheaper of ``'cells'`` and ``'bracket'``, and turns to the other "
            "if that cannot close the bounds. A named method runs alone. The paper's are "
            "``'backtracking'``, ``'restarts'`` and ``'trisection'``.",
        ),
        common.TOL,
        common.BOUNDARY_TOL,
        common.WARM_START,
        common.MASS,
        common.WEIGHT,
        ORIENTATION,
        *common.SEARCH,
        Option("plotting", False, checks.logical, "Draw the result as ``plotKreiss`` does."),
    ),
    {
        **common.search_info("K"),
        "method": "The method that gave the upper bound.",
        "risk": "A bound on the probability that a randomized bound on a norm failed; 0 if none "
        "was used.",
    },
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

DERIVATIVES = replace(KREISS, function="kreissConstantDerivatives", info={})

# The options that mean something else in a sweep.
_DOCS = {
    "max_time": "Seconds for each matrix, after which its best bounds so far are returned.",
    "workers": "Number of local cores to use, one matrix each; all of them by default. With "
    "``executor``, the number of matrices that it can work on at once, if not what it reports.",
    "print_level": "0 prints nothing, 1 a line for each matrix as it is finished.",
    "progress": "Show a progress bar on standard error.",
    "plotting": "Has no effect in a sweep.",
}

SWEEP = replace(
    KREISS,
    function="kreissConstantSweep",
    options=tuple(replace(each, doc=_DOCS.get(each.name, each.doc)) for each in KREISS.options),
    info={
        **KREISS.info,
        "halt_status": "0 if the matrix failed, and otherwise as for ``kreissConstant``.",
        "error": "Why the matrix failed, in words; empty if it did not.",
        "identifier": "That error's name, such as ``rostapy:kreissConstantSweep:notSquare``.",
        "warning": "The warnings that the matrix gave, one a line; empty if there were none.",
    },
)
