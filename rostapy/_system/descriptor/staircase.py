"""Eliminate the algebraic equations of E x' = A x, in one step for each unit of its index.

1. Some rows of E are combinations of the others. Subtracting those combinations from the same
   rows of A gives constraints G x = 0. If G has dependent rows, the pencil is singular.
2. The constraints give some states in terms of the rest. Substituting them in the other equations
   leaves a smaller system with the same finite eigenvalues, whose E may be singular again.

The states that remain are some of the user's own. If step 1 cancels the rows of E exactly, as it
does where zeros make E singular, the error bounds hold for the system as stored.

Otherwise a remainder at the level of rounding is dropped, and the result is that of a nearby
system. That system can absorb the far smaller errors of the elimination too: each computed matrix
is exact for slightly different rows of A and E. So their bounds, which would grow by many digits in
every step on a large dense pencil, need not be carried along.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._errors import InputError
from ..._linalg.types import Array
from ..system import System
from .rank import CLEAR_GAP, SCALING_SWEEPS, Pivots, pivots_of, solvable_columns
from .tracked import Tracked, unclear_rank
from .transfer import Step, proper_part

# Rows and columns within this factor of 1 keep the elimination clear of underflow.
SAFE_SCALE = 2.0**200
ROUNDED_RANK = (
    "the last digits of A and E are such that singular values at the level of rounding are zero, "
    "in E and in what is left of it as the algebraic equations are eliminated"
)
ROUNDED_POLYNOMIAL = "the polynomial part of C (zE - A)^-1 B, which is within rounding of 0, is 0"
UNCLEAR_GAP = "no clear gap separates the zero singular values of E, or of its constraints"
UNCLEAR_POLYNOMIAL = "the polynomial part of C (zE - A)^-1 B is too small to be told from rounding"
UNSAFE_SCALE = "underflow may have spoilt the elimination of the algebraic equations (rescale them)"


@dataclass(frozen=True)
class Reduction:
    """The system v' = matrix v + inputs u, with the output `outputs` v.

    Without B and C there are no inputs, and the output is the user's state.
    """

    matrix: Tracked
    inputs: Tracked | None
    outputs: Tracked
    assumes: str
    doubt: str


def reduced(system: System, slices: int) -> Reduction:
    """Refuses a pencil that is singular, or that has no finite eigenvalue."""
    rng, n = np.random.default_rng(0), len(system.A)
    A, E = (Tracked.of(M, slices, rng) for M in (system.A, system.E))
    C = Tracked.of(np.eye(n), slices) if system.C is None else Tracked.of(system.C, slices, rng)
    units = np.ones(n) if system.W is None else np.sqrt(abs(system.W.diagonal()))
    steps: list[Step] = []
    is_exact = is_clear = True

    def carried(M: Tracked) -> Tracked:
        nonlocal is_clear
        is_clear &= not M.sizes.size or M.is_sharp
        return M if is_exact else M.as_data(rng)

    while True:
        pivots, combination, remainder = _dependent_rows(E)
        is_clear &= _is_clear(pivots, remainder)
        if len(pivots.rows) == len(units):
            break
        kept, others = pivots.rows, _complement(pivots.rows, len(units))
        is_exact &= remainder.is_zero
        combination = carried(combination)
        G = carried(A.rows(others).plus_product(combination, A.rows(kept)))
        solved = _solvable_states(G, units)
        is_clear &= solved.is_clear
        bound, free = solved.columns, _complement(solved.columns, len(units))
        pivot, wide = -G.columns(bound), (A.rows(kept), E.rows(kept), C)
        steps.append(Step(kept, others, combination, pivot, *(M.columns(bound) for M in wide)))
        N = carried(pivot.solve(G.columns(free)))
        A, E, C = (M.columns(free).plus_product(M.columns(bound), N) for M in wide)
        A, E, units = carried(A), carried(E), units[free]
    if not steps:
        raise unclear_rank()
    assumed = [] if is_exact else [ROUNDED_RANK]
    doubts = [] if is_clear else [UNCLEAR_GAP]
    if not all(map(_is_in_range, (system.A, system.E, system.W, system.B, system.C))):
        doubts.append(UNSAFE_SCALE)
    matrix, inputs = E.solve(A), None
    if system.B is not None:
        inputs, polynomial = proper_part(steps, E, matrix, Tracked.of(system.B, slices, rng), C)
        _require_vanishing(polynomial)
        if not all(each.is_zero for each in polynomial):
            assumed.append(ROUNDED_POLYNOMIAL)
        if not all(each.is_within(CLEAR_GAP) for each in polynomial):
            doubts.append(UNCLEAR_POLYNOMIAL)
    return Reduction(matrix, inputs, C, "; ".join(assumed), "; ".join(doubts))


def _complement(chosen: Array, n: int) -> Array:
    return np.delete(np.arange(n), chosen)


def _dependent_rows(E: Tracked) -> tuple[Pivots, Tracked, Tracked]:
    """The pivots, what to add of their rows to the others to cancel them, and what is then left."""
    n = E.shape[0]
    for sweeps in (0, SCALING_SWEEPS):
        pivots = pivots_of(E, sweeps)
        kept, others = E.rows(pivots.rows), E.rows(_complement(pivots.rows, n))
        combination = -kept.columns(pivots.columns).T.solve(others.columns(pivots.columns).T).T
        rest = _complement(pivots.columns, n)
        remainder = others.columns(rest).plus_product(combination, kept.columns(rest))
        if _is_clear(pivots, remainder):
            break
    return pivots, combination, remainder


def _is_clear(pivots: Pivots, remainder: Tracked) -> bool:
    """The pivots depend on a scaling, which may be poor. The test of the remainder does not."""
    return pivots.is_clear and remainder.is_within(CLEAR_GAP)


def _solvable_states(G: Tracked, units: Array) -> Pivots:
    """The states to solve G x = 0 for, chosen so that the others are a good basis in the norm."""
    pivots, (constraints, states) = solvable_columns(G, units), G.shape
    if len(pivots.columns) < constraints:
        raise InputError(
            "singularPencil",
            "the pencil zE - A is singular for every z, to working precision, so the equations do "
            "not determine the state: remove a redundant equation, or fix a free variable such as "
            "the mean pressure",
        )
    if constraints == states:
        raise InputError(
            "noFiniteEigenvalue",
            "the pencil zE - A has no finite eigenvalue: its equations are all algebraic, and the "
            "only consistent state is 0",
        )
    return pivots


def _require_vanishing(polynomial: list[Tracked]) -> None:
    powers = [k for k, each in enumerate(polynomial) if not each.is_within(CLEAR_GAP**2)]
    if powers:
        raise InputError(
            "polynomialPart",
            f"C (zE - A)^-1 B has a polynomial part of degree {powers[-1]}, so its Kreiss norm is "
            "infinite: the input reaches the output directly, through the algebraic equations",
        )


def _is_in_range(M: Array | None) -> bool:
    if M is None:
        return True
    sizes = np.concatenate([abs(M).max(axis=0), abs(M).max(axis=1)])
    return bool(((sizes == 0) | ((sizes > 1 / SAFE_SCALE) & (sizes < SAFE_SCALE))).all())
