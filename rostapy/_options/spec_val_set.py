"""Options of `specValSet`: those of ROSTAPACK 2.2, with its defaults."""

from __future__ import annotations

import math
from typing import Any

from . import checks, common
from .table import Option, Table


def _accepted(name: str, default: Any, check: checks.Check, reason: str) -> Option:
    return Option(name, default, check, f"ROSTAPACK's; no effect here, where {reason}.")


def _order(value: Any) -> float:
    """Of a root finder, which need not be whole."""
    order = checks.real(value)
    if not 1 <= order < math.inf:
        raise checks.Unfit("a finite number of at least 1, such as 1, 1.5 or 2")
    return int(order) if order.is_integer() else order


SPEC_VAL_SET = Table(
    "specValSet",
    (
        Option("discrete_time", False, checks.logical, "Compute the radius, not the abscissa."),
        Option(
            "ignore_unperturbable",
            True,
            checks.logical,
            "Leave out the eigenvalues that no perturbation can move, because they are "
            "uncontrollable or unobservable. If that is all of them, they all count.",
        ),
        Option("warm_start", None, checks.point, "A complex point to try beside the usual start."),
        Option(
            "maxit",
            100,
            checks.limit(0),
            "Most level-set tests. On reaching it, the outermost point so far is returned.",
        ),
        Option(
            "tol",
            1e-14,
            checks.between(0, 1, closed=True),
            "A relative gain in eta below this is not pursued.",
        ),
        common.MAX_ORDER,
        Option("plotting", False, checks.logical, "Draw the set and the course of the search."),
        _accepted("suppress_warnings", True, checks.logical, "nearly singular solves never warn"),
        _accepted("fast_search", True, checks.logical, "outward searches always find roots"),
        _accepted("vertical_search_first", False, checks.logical, "an outward search comes first"),
        _accepted("bracket_order", 2, _order, "steps use two derivatives"),
        _accepted("root_order", 2, _order, "steps use two derivatives"),
        _accepted("solve_type", 0, checks.integer(0), "the accuracy needed picks the solver"),
        _accepted("force_two_norm", False, checks.logical, "the system picks the singular value"),
        _accepted("random_directions", 3, checks.integer(0), "nothing is random"),
        _accepted(
            "safeguard_width",
            0.75,
            checks.between(0, 1, closed=True),
            "Newton's method leaves a stationary point that is no maximum",
        ),
    ),
    {
        "iters": "Level-set tests done, as ``maxit`` counts them.",
        "eig_count": "Eigenproblems of order 2n that were solved.",
        "svd_count": "Points at which a singular value was computed or estimated.",
        "brk_steps": "Steps of the outward searches that bisected their bracket.",
        "root_steps": "Steps of the outward searches in all.",
        "full_steps": "Steps of the outward searches that the derivatives gave.",
        "hr_problems": "Places that were examined for an outward (horizontal or radial) search.",
        "hr_solves": "Outward searches done.",
        "n_perts": "Times that a test was repeated farther out, as its pencil was nearly singular.",
        "rand_pushes": "Always 0: nothing is random here.",
        "halt_status": "1 converged, 2 spoilt by rounding, 3 out of iterations. 2 and 3 also give "
        "a warning.",
        "message": "Why the search stopped, in words.",
    },
)
