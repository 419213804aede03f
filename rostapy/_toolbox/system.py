"""The system that A, E and weight describe together."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._errors import InputError, warn
from .._linalg.types import Array
from .._parallel.blas_threads import single_blas_thread
from .._struct import Struct
from .._system.geometry import geometry_of
from .._system.standard_form import StandardForm, is_plainly_invertible, regular_form, standard_form
from .._system.system import System
from .._system.weight import require_semidefinite
from .arguments import checked_shape, dense_matrix, require_shape

# When the time domain is in doubt, an eigenvalue this near a boundary counts as on it. The usual
# case is a Markov chain, whose eigenvalue 1 rounding may have moved outside the unit circle.
OTHER_BOUNDARY = 1e-12


def checked_system(A: Any, settings: Struct, *, reduces: bool = True) -> StandardForm:
    """Check A and the options E and weight, and fold the last two into the first.

    Unless it `reduces`, a singular E is refused.
    """
    system = _system(A, settings)
    with single_blas_thread:
        return standard_form(system) if reduces else regular_form(system)


def checked_mass_and_weight(settings: Struct) -> Struct:
    """The settings with E and weight as dense matrices, checked as far as they can be without A."""
    E, W = _mass_and_weight(settings)
    settings = Struct(settings, E=E, weight=W)
    if given := [each for each in (E, W) if each is not None]:
        system = _system(np.zeros(given[0].shape), settings)
        with single_blas_thread:
            if E is None or is_plainly_invertible(E):
                regular_form(system)
            elif W is not None:
                require_semidefinite(W)
    return settings


def _system(A: Any, settings: Struct) -> System:
    matrix = dense_matrix(A, "A", settings.max_order, square=True)
    E, W = _mass_and_weight(settings)
    if E is not None:
        require_shape(E, "E", matrix.shape, "like A")
    if W is not None:
        require_shape(W, "weight", matrix.shape, f"like A, or a vector of length {len(matrix)}")
    if settings.norm != 2 and W is not None:
        raise InputError(
            "badOption",
            f"a weight defines a 2-norm, so it cannot go with norm = {settings.norm}: to weight "
            "the states by a vector d, pass diag(d) A diag(1/d)",
        )
    return System(matrix, geometry_of(settings.discrete_time), E, W, norm=settings.norm)


def _mass_and_weight(settings: Struct) -> tuple[Array | None, Array | None]:
    """Square matrices or None. A weight that is a row or a column is a diagonal."""
    E, W, limit = settings.E, settings.weight, settings.max_order
    if E is not None:
        E = dense_matrix(E, "E", limit, square=True)
    if W is not None:
        W = dense_matrix(W, "weight", limit)
        if 1 in W.shape and W.size <= limit:
            W = np.diag(W.ravel())
        checked_shape(W.shape, "weight", square=True)
    return E, W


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
