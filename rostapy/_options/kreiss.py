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

# The shared options that mean more with cells than they do with lines and 2D tests alone.
_WITH_CELLS = {
    "tol": "Relative width of ``[lower, upper]`` at which the result is certified. With "
    "eigenvalues on the stability boundary it is the width aimed at, and ``boundary_tol`` is "
    "enough.",
    "boundary_tol": "The relative width that is enough for a certified result when A has "
    "eigenvalues on the stability boundary. ``'auto'`` and ``'cells'`` go on to ``tol`` unless "
    "that takes much more work; the other methods may stop here.",
    "maxit": "Most steps in all. A step is a round of ``'cells'``, which examines every open cell, "
    "a line of ``'bracket'``, or a 2D test of the paper's methods. On reaching it, the best "
    "bounds so far are returned.",
    "max_order": "The largest order for the dense path. A dense matrix of a larger order is "
    "refused at once, and a sparse one takes the sparse path.",
    "workers": "Number of local cores that share the cells of a round, or the lines; all of them "
    "by default. The result does not depend on it.",
    "executor": "A ``concurrent.futures.Executor``, such as Dask's ``client.get_executor()``, that "
    "is sent the batches of cells, or the lines, in place of the local cores.",
    "print_level": "0 prints nothing, 1 each better point and the result, 2 also each round, line "
    "or test, a change of precision, and the course of a proof.",
}


def _described(docs: dict[str, str], *options: Option) -> tuple[Option, ...]:
    return tuple(replace(each, doc=docs.get(each.name, each.doc)) for each in options)


KREISS = Table(
    "kreissConstant",
    _described(
        _WITH_CELLS,
        common.DISCRETE_TIME,
        Option(
            "method",
            "auto",
            checks.one_of("auto", "cells", "bracket", "backtracking", "restarts", "trisection"),
            "``'cells'`` bounds K from resolvent norms on a cover of the plane by cells, and "
            "``'bracket'`` from eigenproblems of order 2n, one for each of a few lines. "
            "``'auto'`` picks the cheaper of the two, and turns to the other "
            "if that cannot close the bounds. A named method runs alone. The paper's are "
            "``'backtracking'``, ``'restarts'`` and ``'trisection'``.",
        ),
        common.TOL,
        common.BOUNDARY_TOL,
        Option(
            "precision",
            "auto",
            checks.precision,
            "``'auto'`` takes more bits where double precision cannot close the bounds, up to "
            "order 64. ``'double'`` never does. A number of bits is used throughout, at any order. "
            "Only the methods ``'auto'`` and ``'cells'`` can take more bits.",
        ),
        Option(
            "verify",
            False,
            checks.logical,
            "Prove the bounds in ball arithmetic, up to order 100. This can take minutes.",
        ),
        common.WARM_START,
        common.MASS,
        common.WEIGHT,
        common.NORM,
        ORIENTATION,
        *common.SEARCH,
        common.MAX_SPARSE_ORDER,
        common.ORDER,
        Option("plotting", False, checks.logical, "Draw the result as ``plotKreiss`` does."),
    ),
    {
        **common.search_info("K"),
        "method": "The method that gave the upper bound. For ``'auto'`` it is ``'cells'`` or "
        "``'bracket'``.",
        "iters": "Rounds of cells, lines and 2D tests done, as ``maxit`` counts them. A proof adds "
        "one for each 100 cells.",
        "restarts": "Times that a round, a line or a test led to a better local optimum.",
        "history": "A list of structs, in order, with the fields ``kind`` (``'minimizer'``, "
        "``'round'``, ``'line'``, ``'test'``, ``'precision'`` or ``'proof'``), "
        "``z``, ``value`` (what z gives for K), ``gamma``, "
        "``eta`` and ``outcome``. For a round, z is its best point, ``value`` is an estimate from "
        "below, ``1/gamma`` is the bound on K that it tries to prove, and ``outcome`` gives the "
        "number of cells and the bound proved so far. A number that does not apply is NaN.",
        "svd_count": "Points at which the resolvent's norm was computed. On the sparse path, each "
        "is one factorization.",
        "risk": "A bound on the probability that ``upper`` is wrong because a norm was bounded "
        "with random vectors; 0 if none were used.",
        "verified": "Whether ``[lower, upper]`` is proved to enclose K, with all rounding counted.",
        "forcing": "The state that the resolvent at z magnifies most, in your coordinates and of "
        "unit norm. At an eigenvalue it is the one that most excites that mode.",
        "response": "What the resolvent makes of ``forcing``, scaled to unit norm.",
    },
)

_IN_SYSTEM_NORM = {
    "method": Option(
        "method", "auto", checks.one_of("auto", "cells"), "``'auto'`` or ``'cells'``, the only one."
    ),
    "norm": replace(common.NORM, doc="The norm of the inputs and outputs: 2, 1 or ``inf``."),
    "weight": Option(
        "weight",
        None,
        checks.refused("empty: weight the inputs and outputs by scaling B and C"),
        "Not offered here: scale B and C instead.",
    ),
    "verify": Option("verify", False, checks.false, "Not offered here."),
}

SYSTEM_NORM = Table(
    "kreissSystemNorm",
    tuple(
        _IN_SYSTEM_NORM.get(each.name, each)
        for each in KREISS.options
        if each.name not in ("orientation", "eig_solver", "max_dense_order", "plotting")
    ),
    {
        **KREISS.info,
        "method": "Always ``'cells'``.",
        "verified": "Always False.",
        "forcing": "The input that is magnified most at z, of unit norm.",
        "response": "The output for it, scaled to unit norm.",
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
        common.INVERTIBLE_MASS,
        common.WEIGHT,
        common.TWO_NORM,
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

NARROWER = {"norm": common.TWO_NORM, "E": common.INVERTIBLE_MASS}
# For the functions that have only the dense path.
_DENSE_ONLY = {
    "max_order": common.MAX_ORDER.doc,
    "max_sparse_order": "Has no effect here, as only the dense path is taken.",
    "order": "Has no effect here, as no solver is taken.",
}

DERIVATIVES = replace(
    KREISS,
    function="kreissConstantDerivatives",
    options=tuple(
        NARROWER.get(each.name, each) for each in _described(_DENSE_ONLY, *KREISS.options)
    ),
    info={},
)

# The options that mean something else in a sweep.
_DOCS = {
    "max_time": "Seconds for each matrix, after which its best bounds so far are returned.",
    "workers": "Number of local cores to use, one matrix each; all of them by default. With "
    "``executor``, the number of matrices that it can work on at once, if not what it reports.",
    "executor": "A ``concurrent.futures.Executor``, such as Dask's ``client.get_executor()``, that "
    "is sent the matrices in place of the local cores.",
    "print_level": "0 prints nothing, 1 a line for each matrix as it is finished.",
    "progress": "Show a progress bar on standard error.",
    "plotting": "A sweep cannot draw, and warns if this is true.",
    **_DENSE_ONLY,
}

SWEEP = replace(
    KREISS,
    function="kreissConstantSweep",
    options=_described(_DOCS, *KREISS.options),
    info={
        **KREISS.info,
        "method": "As for ``kreissConstant``; the option ``method`` if the matrix failed.",
        "halt_status": "0 if the matrix failed, and otherwise as for ``kreissConstant``.",
        "error": "Why the matrix failed, in words; empty if it did not.",
        "identifier": "That error's name, such as ``rostapy:kreissConstantSweep:notSquare``.",
        "warning": "The warnings that the matrix gave, one a line; empty if there were none.",
    },
)
