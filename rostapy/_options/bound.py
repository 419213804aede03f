"""Options of `kreissConstantBound`."""

from __future__ import annotations

from dataclasses import replace

from . import common
from .table import Table

BOUND = Table(
    "kreissConstantBound",
    (
        common.DISCRETE_TIME,
        replace(common.WARM_START, doc="A complex point that is added to the method's own starts."),
        replace(
            common.MASS,
            doc=f"{common.MASS.doc} Those must then be rows of zeros in E, and the system of index "
            "1 or a saddle point.",
        ),
        common.MATRIX_WEIGHT,
        common.TWO_NORM,
        common.ORDER,
        replace(
            common.MAXIT,
            doc="Most points at which the resolvent norm is estimated, at one factorization "
            "each. On reaching it, the best bound so far is returned.",
        ),
        replace(
            common.MAX_TIME,
            doc="Seconds after which the best bound so far is returned. The work on the current "
            "point is finished first.",
        ),
        replace(
            common.PRINT_LEVEL,
            doc="0 prints nothing, 1 each local optimum and the result, 2 also each probe.",
        ),
        common.PROGRESS,
    ),
    {
        **common.search_info("K"),
        "upper": "Always ``inf``: the method proves no upper bound.",
        "certified": "Always False.",
        "method": "Always ``'local'``.",
        "iters": "Points at which the resolvent norm was estimated, as ``maxit`` counts them.",
        "restarts": "Times that a further start led to a better local optimum.",
        "level_set_tests": "Always 0.",
        "eig_count": "Projected problems that were solved to find starts.",
        "history": "A list of structs, in order, with the fields ``kind`` (``'probe'`` or "
        "``'minimizer'``), ``z``, ``value`` (what z gives for K) and ``outcome``; ``gamma`` and "
        "``eta`` are NaN.",
        "risk": "Always 0: the lower bound involves no chance.",
        "verified": "Always False.",
        "forcing": "The state of norm 1 that the resolvent at z magnifies most. If K is infinite, "
        "the one that excites the unstable mode most. Empty if the search could not begin.",
        "response": "The state that the resolvent makes of ``forcing``, scaled to norm 1.",
        "factorizations": "LU factorizations of ``z*E - A``, or calls of the shifted solver.",
        "solves": "Linear systems solved with them.",
    },
)
