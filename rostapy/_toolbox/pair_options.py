"""Check the options that the 2D level-set tests read, against one another and the input."""

from __future__ import annotations

import math

from .._errors import InputError
from .._struct import Struct


def pair_angle(settings: Struct, *, is_fixed: bool) -> float:
    """The angle of the pairs to the outward normal."""
    chosen = settings.orientation
    angle = {None: 0.0, "horizontal": 0.0, "vertical": math.pi / 2}.get(chosen, chosen)
    if settings.discrete_time:  # radial; a struct shared with continuous-time calls still works
        return 0.0
    if not is_fixed and abs(angle) not in (0, math.pi / 2):
        raise InputError(
            "badOption",
            "option orientation must be 'horizontal' or 'vertical' for variable-distance pairs; "
            "only fixed-distance pairs (method='backtracking') take any angle",
        )
    return float(angle)


def require_affordable(order: int, settings: Struct) -> None:
    """Refuse a dense 2D test that would run for hours."""
    if settings.eig_solver != "divide_and_conquer" and order > settings.max_dense_order:
        raise InputError(
            "tooLargeForDense",
            f"a dense 2D test on a matrix of order {order} is an eigenproblem of order "
            f"{4 * order**2} or more: use method='bracket' or eig_solver='divide_and_conquer', or "
            f"raise the option max_dense_order from {settings.max_dense_order}",
        )
