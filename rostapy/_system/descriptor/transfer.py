"""Carry the inputs through the elimination, and split off the polynomial part of C (zE - A)^-1 B.

With an input u, the constraints add a term D u to the states that they are solved for. That term
reaches the output directly, and the other equations through A - zE. So each step raises the degree
of B as a polynomial in z. A polynomial is the list of its coefficients, the constant one first.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..._linalg.types import Array
from .tracked import Tracked


@dataclass(frozen=True)
class Step:
    """One elimination. The last four are the columns for the states that it solved for."""

    kept: Array  # the equations that stay differential
    others: Array
    combination: Tracked  # of the kept equations, which makes the others algebraic when added
    pivot: Tracked  # of the constraints, negated
    A: Tracked
    E: Tracked
    C: Tracked


def proper_part(
    steps: list[Step], E: Tracked, matrix: Tracked, B: Tracked, C: Tracked
) -> tuple[Tracked, list[Tracked]]:
    """The reduced system's B, and the polynomial part. E, `matrix` and C are reduced already."""
    inputs, width = [B], B.shape[1]
    direct = [B.zeros(C.shape[0], width)] * len(steps)
    for step in steps:
        following = [*(each.rows(step.kept) for each in inputs), B.zeros(len(step.kept), width)]
        for k, each in enumerate(inputs):
            forced = each.rows(step.others).plus_product(step.combination, each.rows(step.kept))
            D = step.pivot.solve(forced)
            direct[k] = direct[k].plus_product(step.C, D)
            following[k] = following[k].plus_product(step.A, D)
            following[k + 1] = following[k + 1].plus_product(step.E, -D)
        inputs = following
    # Horner's rule, by z (zI - M)^-1 = I + (zI - M)^-1 M.
    result = E.solve(inputs[-1])
    for k in reversed(range(len(steps))):
        direct[k] = direct[k].plus_product(C, result)
        result = E.solve(inputs[k]).plus_product(matrix, result)
    return result, direct
