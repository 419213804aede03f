"""Options of `getStabRadBound` and `specValSetBound`: those of ROSTAPACK 2.2."""

from __future__ import annotations

import math
from typing import Any

from .._struct import Struct
from . import checks, common, resolve
from .checks import between, integer, limit, logical
from .table import Option, Table

FRACTION = between(0, 1, closed=True)
NONNEGATIVE = between(0, math.inf, closed=True)
WITHOUT_EFFECT = "ROSTAPACK's; no effect here."


def _group(name: str, doc: str, *groups: Option, **fields: tuple[Any, checks.Check]) -> Option:
    """An option that is a struct of options, each given as its default and its check."""
    plain = (Option(key, default, check, "") for key, (default, check) in fields.items())
    table = Table(name, (*plain, *groups), {})

    def check(value: Any) -> Struct:
        settings = resolve(table, value, {})
        return Struct({key: [] if each is None else each for key, each in settings.items()})

    return Option(name, check(None), check, doc)


def _line_search(name: str, **more: tuple[Any, checks.Check]) -> Option:
    tolerances = {"df_tol": (0.0, NONNEGATIVE), "t_tol": (1e-14, NONNEGATIVE)}
    return _group(name, "", maxit=(10, limit(0)), model=(1, integer(1, 3)), **tolerances, **more)


def _start(**more: tuple[Any, checks.Check]) -> Option:
    size = " and of norm ``epsilon``" if more else ""
    return _group(
        "initial_perturbation",
        "One start in place of the usual ones: from the ``kth_eigenvalue`` from the outside, or "
        f"from a perturbation in the direction ``U @ V.conj().T``{size}.",
        kth_eigenvalue=(1, integer(1)),
        U=(None, checks.matrix),
        V=(None, checks.matrix),
        **more,
    )


SHARED_BY_BOUNDS = (
    common.DISCRETE_TIME,
    Option(
        "real_frobenius_norm",
        False,
        logical,
        "Allow only real perturbations, and measure them in the Frobenius norm.",
    ),
    Option(
        "sparse_mode",
        2,
        integer(0, 2),
        "0 computes all eigenvalues at each step, 1 uses ARPACK, and 2 uses it above order 60.",
    ),
    _group(
        "expansion_opts",
        "An expansion ends after ``maxit`` steps, or when the squared distance between the "
        "directions of the perturbation and of the gradient is below ``rel_diff_tol``. The other "
        "fields have no effect.",
        _line_search(
            "line_search_opts", UV_delta=(0.999999, FRACTION), UV_dual_mode=(False, logical)
        ),
        maxit=(1000, limit(0)),
        rel_diff_tol=(1e-12, FRACTION),
        rel_step_size_tol=(0.0, NONNEGATIVE),
        interp_threshold=(1.5, NONNEGATIVE),
        extrap_size=(5, integer(0)),
        extrap_min_size=(5, integer(0)),
        extrap_rollover=(0, integer(0)),
        extrap_initial_skip=(2, integer(0)),
    ),
    _group(
        "eig_solver_opts",
        "ARPACK's restarts (``maxit``), ``tol`` and ``krylov_dim``, and the number of eigenvalues "
        "of A to look for (``request_k_eigenvalues``). The other fields have no effect.",
        maxit=(300, integer(1)),
        tol=(1e-12, FRACTION),
        request_k_eigenvalues=(8, integer(1)),
        krylov_dim=(None, integer(3)),
        v0_recycling_type=(2, integer(0)),
        use_default_eigs=(False, logical),
    ),
    Option("left_eigenvector", False, logical, "Add ``x``, ``y`` and ``absyhx`` to the result."),
    Option("count_multiplies", False, logical, "Add ``multiplies`` to ``info``."),
    Option("record_level", 0, integer(0, 3), "Above 0, add the iterates to ``info``."),
    Option("print_level", 0, integer(0, 4), "Above 0, print the result in one line."),
    Option(
        "E",
        None,
        checks.refused("left out: convertDSS takes E, and gives the A and B to use"),
        "Refused: see `convertDSS`.",
    ),
    Option(
        "weight",
        None,
        checks.refused("left out: put the scaling into B and C"),
        "Refused: B and C scale the perturbation.",
    ),
    common.TWO_NORM,
    Option("complex_ode_iteration", False, logical, WITHOUT_EFFECT),
    Option("record_UV", False, logical, WITHOUT_EFFECT),
    Option("print_ascii", False, logical, WITHOUT_EFFECT),
    _group(
        "phi_solver_opts",
        WITHOUT_EFFECT,
        force_method=(0, integer(0, 5)),
        maxit=(None, integer(1)),
        tol=(1e-12, NONNEGATIVE),
        initial_vector_type=(3, integer(0)),
    ),
)
WORK_OF_BOUNDS = {
    "cost": "The eigenproblems solved, as ``eig_solves_right`` and ``eig_solves_left``.",
    "starts": "Runs that were started.",
    "eig_failures": "Runs that were cut short because the eigensolver did not converge.",
    "message": "Why the best run stopped, in words.",
}

STAB_RAD_BOUND = Table(
    "getStabRadBound",
    (
        *SHARED_BY_BOUNDS,
        _start(epsilon=(None, between(0, math.inf))),
        Option("maxit", 100, limit(0), "Most rounds of expansion and contraction in one run."),
        _group(
            "contraction_opts",
            "``tol`` is the relative change in epsilon at which a run ends. The other fields have "
            "no effect.",
            maxit=(10, limit(0)),
            tol=(1e-12, FRACTION),
            rel_reduction_tol=(0.01, FRACTION),
        ),
        _group(
            "upperbound_opts",
            "``maxit`` is the most times that a run enlarges a perturbation that does not yet "
            "destabilize. The other fields have no effect.",
            _line_search("epsilon_line_search_opts"),
            maxit=(100, limit(0)),
            upperbound_quality=(0.99, FRACTION),
            rel_diff_tol=(1e-12, NONNEGATIVE),
            rel_step_size_tol=(0.1, NONNEGATIVE),
            update_UV_first=(False, logical),
            UV_steps_per_iter=(1, integer(0)),
            epsilon_steps_per_iter=(1, integer(0)),
            epsilon_step_multiplier=(2.0, NONNEGATIVE),
            epsilon_limit_fraction=(0.99, FRACTION),
        ),
        Option("check_stability", True, logical, WITHOUT_EFFECT),
    ),
    {
        "iters_upperbound": "Times that a perturbation was enlarged, over all runs.",
        "iters_frequency": "Expansion steps, over all runs.",
        "iters_hec": "Rounds of expansion and contraction, over all runs.",
        **WORK_OF_BOUNDS,
    },
)
SPEC_VAL_SET_BOUND = Table(
    "specValSetBound",
    (
        *SHARED_BY_BOUNDS,
        _start(),
        Option("print_info_msg", True, logical, WITHOUT_EFFECT),
        Option("print_use_orange", True, logical, WITHOUT_EFFECT),
    ),
    {"iters": "Expansion steps, over all runs.", **WORK_OF_BOUNDS},
)
