"""The system that A, E and weight describe together."""

from __future__ import annotations

from typing import Any

from .._linalg.parallel import single_blas_thread
from .._linalg.standard_form import StandardForm, standard_form
from .._linalg.types import Array
from .._struct import Struct
from .arguments import dense_matrix, require_shape


def checked_system(A: Any, settings: Struct) -> StandardForm:
    """Check A and the options E and weight, and fold the last two into the first."""
    matrix = dense_matrix(A, "A", settings.max_order, square=True)

    def beside(name: str) -> Array | None:
        if settings[name] is None:
            return None
        other = dense_matrix(settings[name], name, settings.max_order, square=True)
        require_shape(other, name, matrix.shape, "like A")
        return other

    with single_blas_thread:
        return standard_form(matrix, beside("E"), beside("weight"))
