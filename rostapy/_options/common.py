"""Options and `info` fields that several functions share."""

from __future__ import annotations

import math

from . import checks
from .table import Option

DISCRETE_TIME = Option(
    "discrete_time",
    False,
    checks.logical,
    "Treat A as ``x[k+1] = A x[k]``, not as ``x' = A x``.",
)
TOL = Option(
    "tol",
    1e-8,
    checks.between(0, 1),
    "Relative width of ``[lower, upper]`` at which the result is certified.",
)
BOUNDARY_TOL = Option(
    "boundary_tol",
    1e-3,
    checks.between(0, 1),
    "Takes the place of ``tol`` when A has eigenvalues on the stability boundary.",
)
WARM_START = Option(
    "warm_start",
    None,
    checks.point,
    "A complex point to start from. The paper's methods start there alone; the others add it to "
    "their own starts.",
)
MASS = Option(
    "E",
    None,
    checks.matrix,
    "A mass matrix: the system is ``E x' = A x``. If it is singular, only the states that satisfy "
    "the algebraic equations count.",
)
INVERTIBLE_MASS = Option(
    "E", None, checks.matrix, "An invertible mass matrix: the system is ``E x' = A x``."
)
WEIGHT = Option(
    "weight",
    None,
    checks.matrix,
    "A Hermitian W, or its diagonal as a vector: states are measured by ``sqrt(x^H W x)``. It must "
    "be positive for every state other than 0 that the equations allow.",
)
MATRIX_WEIGHT = Option(
    "weight",
    None,
    checks.matrix,
    "A Hermitian positive definite W: states are measured by ``sqrt(x^H W x)``.",
)
NORM = Option(
    "norm",
    2,
    checks.norm,
    "The norm of states: 2, 1 or ``inf``. The last two take no weight and no singular E.",
)
TWO_NORM = Option("norm", 2, checks.two_norm, "Only the 2-norm is offered here.")
EIG_SOLVER = Option(
    "eig_solver",
    "dense",
    checks.one_of("dense", "deflated", "divide_and_conquer"),
    "Solver of the 2D level-set tests: ``'dense'``, ``'deflated'`` (dense, without the infinite "
    "eigenvalues) or ``'divide_and_conquer'``.",
)
MAXIT = Option(
    "maxit",
    10000,
    checks.limit(0),
    "Most lines (``bracket``) or 2D tests (the other methods). On reaching it, the best bounds "
    "so far are returned.",
)
MAX_TIME = Option(
    "max_time",
    math.inf,
    checks.between(0, math.inf, closed=True),
    "Seconds after which the best bounds so far are returned. A running factorization or "
    "eigenproblem is finished first.",
)
MAX_ORDER = Option(
    "max_order",
    5000,
    checks.limit(1),
    "A larger order is refused at once, before anything is made dense.",
)
ORDER = Option(
    "order",
    None,
    checks.integer(1),
    "The order of A. Needed when A is a shifted solver and neither ``E`` nor ``weight`` is given.",
)
MAX_SPARSE_ORDER = Option(
    "max_sparse_order",
    10_000_000,
    checks.limit(1),
    "A sparse matrix of a larger order is refused at once.",
)
MAX_DENSE_ORDER = Option(
    "max_dense_order",
    40,
    checks.limit(1),
    "Largest order of A for a ``'dense'`` or ``'deflated'`` 2D test, which takes O(n^6) time "
    "and O(n^4) memory.",
)
WORKERS = Option(
    "workers",
    None,
    checks.integer(1),
    "Number of local cores to use; all of them by default. The result does not depend on it.",
)
EXECUTOR = Option(
    "executor",
    None,
    checks.executor,
    "A ``concurrent.futures.Executor``, such as Dask's ``client.get_executor()``, that does the "
    "work in place of the local cores.",
)
PRINT_LEVEL = Option(
    "print_level",
    0,
    checks.integer(0),
    "0 prints nothing, 1 each better point and the result, 2 also each line or test.",
)
PROGRESS = Option(
    "progress", False, checks.logical, "Show a progress bar on standard error during a long run."
)
# How a global search is carried out and shown, whichever quantity it is for.
LIMITS = (MAXIT, MAX_TIME, MAX_ORDER, MAX_DENSE_ORDER)
SEARCH = (EIG_SOLVER, *LIMITS, WORKERS, EXECUTOR, PRINT_LEVEL, PROGRESS)


def outcome_info(quantity: str) -> dict[str, str]:
    """The `info` fields of any search that ends with bounds on the named quantity."""
    return {
        "lower": f"Lower bound on {quantity}.",
        "upper": f"Upper bound on {quantity}; ``inf`` when the method proved none.",
        "certified": "True when ``[lower, upper]`` is as narrow as the tolerance asks.",
        "halt_status": "-1 unstable, 1 converged, 2 stopped by rounding, 3 out of iterations or "
        "time. 2 and 3 also give a warning.",
        "message": "Why the search stopped, in words.",
        "assumes": "Empty if the bounds hold for the matrix as stored. Otherwise the nearby matrix "
        "for which they hold, in words: one in which eigenvalues that rounding moved off the "
        "stability boundary lie exactly on it.",
    }


def search_info(quantity: str) -> dict[str, str]:
    """The `info` fields of a search over the complex plane."""
    return {
        **outcome_info(quantity),
        "method": "The method that was run.",
        "iters": "Lines and 2D tests done, as ``maxit`` counts them.",
        "restarts": "Times that a line or a test led to a better local optimum.",
        "level_set_tests": "2D level-set tests done.",
        "eig_count": "Eigenproblems of order 2n or more that were solved.",
        "svd_count": "Points at which a smallest singular value was computed or estimated.",
        "history": "A list of structs, in order, with the fields ``kind`` (``'minimizer'``, "
        f"``'line'`` or ``'test'``), ``z``, ``value`` (what z gives for {quantity}), ``gamma``, "
        "``eta`` and ``outcome``. A number that does not apply is NaN.",
    }
