"""The system that A, E and weight describe together."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._errors import InputError, warn
from .._linalg.types import Array
from .._parallel.blas_threads import single_blas_thread
from .._struct import Struct
from .._system.geometry import geometry_of
from .._system.standard_form import StandardForm, standard_form
from .._system.system import System
from .arguments import dense_matrix, require_shape

# When the time domain is in doubt, an eigenvalue this near a boundary counts as on it. The usual
# case is a Markov chain, whose eigenvalue 1 rounding may have moved outside the unit circle.
OTHER_BOUNDARY = 1e-12


def checked_system(A: Any, settings: Struct) -> StandardForm:
    """Check A and the options E and weight, and fold the last two into the first."""
    matrix = dense_matrix(A, "A", settings.max_order, square=True)

    def beside(name: str) -> Array | None:
        if settings[name] is None:
            return None
        other = dense_matrix(settings[name], name, settings.max_order, square=True)
        require_shape(other, name, matrix.shape, "like A")
        return other

    geometry = geometry_of(settings.discrete_time)
    if settings.norm != 2 and settings.weight is not None:
        raise InputError(
            "badOption",
            f"a weight defines a 2-norm, so it cannot go with norm = {settings.norm}: to weight "
            "the states by a vector d, pass diag(d) A diag(1/d)",
        )
    system = System(matrix, geometry, beside("E"), beside("weight"), norm=settings.norm)
    with single_blas_thread:
        return standard_form(system)


def require_unstable_start(settings: Struct) -> None:
    """K is a supremum over the unstable region, so a start must lie there."""
    start = settings.warm_start
    if start is not None and not geometry_of(settings.discrete_time).locate(start)[0] > 0:
        side = (
            "outside the unit circle" if settings.discrete_time else "right of the imaginary axis"
        )
        raise InputError("badOption", f"option warm_start must lie {side}, but it is {start}")


def warn_of_other_domain(form: StandardForm, eigenvalue: complex) -> None:
    """Given the eigenvalue that makes A unstable, say so if the other time domain would do."""
    discrete_time = form.geometry.is_discrete
    this, other = form.geometry, geometry_of(not discrete_time)
    margin = OTHER_BOUNDARY * (float(abs(form.matrix).max()) if discrete_time else 1.0)
    if other.locate(eigenvalue)[0] > margin or this.locate(eigenvalue)[0] <= OTHER_BOUNDARY:
        return
    if other.coordinates(np.linalg.eigvals(form.matrix))[0].max() <= margin:
        warn(
            f"A is unstable in {this.name} time, so its growth is infinite, but it is stable in "
            f"{other.name} time: did you mean discrete_time={not discrete_time}?"
        )
