"""`kreissConstantDerivatives` and its options.

The derivatives are found for the standard form B = F E^-1 A F^-1, which is linear in A. A
direction goes through that map, and a gradient comes back through its adjoint.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, overload

import numpy as np

from .._errors import InputError, RostapyError, public, warn
from .._kreiss.derivatives.existence import Derivatives, derivatives
from .._linalg.types import Array
from .._options import DERIVATIVES, resolve
from .._options.companion import companion_of
from .._parallel.blas_threads import single_blas_thread
from .._struct import Struct
from .._system.standard_form import StandardForm
from .arguments import checked_nargout, dense_matrix, first_outputs, has_complex_type, require_shape
from .kreiss_constant import solve, solve_and_draw
from .models import unpack
from .recorded_warnings import recorded_warnings
from .system import checked_system

# Lines this loose already pass next to every peak that is as high as the best.
SURVEY = {"method": "bracket", "tol": 1e-3}
IN_DOUBLES = (
    "K was found in more bits, but its derivatives are computed in double precision, and have no "
    "more correct digits than K has with precision='double'"
)


@overload
def kreissConstantDerivatives(
    A: Any, opts: Any = ..., *, nargout: Literal[1] = ..., **options: Any
) -> float: ...
@overload
def kreissConstantDerivatives(
    A: Any, opts: Any = ..., *, nargout: Literal[2], **options: Any
) -> tuple[float, Array]: ...
@overload
def kreissConstantDerivatives(
    A: Any, opts: Any = ..., *, nargout: Literal[3], **options: Any
) -> tuple[float, Array, Callable[[Any], Array]]: ...
@public
def kreissConstantDerivatives(A: Any, opts: Any = None, *, nargout: int = 1, **options: Any) -> Any:
    """The Kreiss constant with its gradient and Hessian in A.

    ::

        K, grad = kreissConstantDerivatives(A, nargout=2)
        K, grad, hess = kreissConstantDerivatives(A, opts, nargout=3)

    To second order, K at ``A + dA`` is ``K + real(vdot(grad + hess(dA) / 2, dA))``.

    Parameters
    ----------
    A : array_like, sparse matrix or model
        A square matrix, real or complex. It is not modified.
    opts : struct, dict or object with attributes, optional
        Options; see `kreissConstantDerivativesOptions`. ``E`` and ``weight`` are held fixed.
    nargout : {1, 2, 3}
        How many outputs to return.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    K : float
        The Kreiss constant, as `kreissConstant` gives it.
    grad : ndarray
        The gradient: ``dK = Re trace(grad^H dA)``. It is real for real A, zero where K = 1, and
        NaN where K is infinite or is the limit at an eigenvalue on the stability boundary.
    hess : callable
        ``hess(dA)`` is the change of `grad` along dA, the motion of the maximizer included. It
        can be pickled.

    Raises
    ------
    RostapyError
        If A or an option cannot be used.

    Warns
    -----
    RostapyWarning
        Where K is not differentiable: A is unstable or has eigenvalues on the boundary, there are
        maximizers other than one point or one conjugate pair, or the singular value is multiple.
        Also if K was found in more bits, since the derivatives are always in double precision.

    Examples
    --------
    For this matrix, with b in place of 10, K is ``b/4 + 1/b``.

    >>> from rostapy import kreissConstantDerivatives
    >>> K, grad, hess = kreissConstantDerivatives([[-1, 10], [0, -1]], nargout=3)
    >>> print(f"{K:.4f} {grad[0, 1]:.4f} {hess([[0, 1], [0, 0]])[0, 1]:.4f}")
    2.6000 0.2400 0.0020
    """
    count = checked_nargout(nargout, 3)
    A, settings = unpack(DERIVATIVES, A, opts, options)
    form = checked_system(A, settings, reduces=False)
    K, z, info = solve_and_draw(form, settings)
    if count == 1:
        return K
    with single_blas_thread:
        found = derivatives(form, K, z, lambda: _lines(form, settings, info))
        hess = Hessian(
            found, form, is_real=not (has_complex_type(A) and np.iscomplexobj(form.matrix))
        )
        grad = hess.gradient()
    doubts = [found.doubt or (found.second_doubt if count == 3 else "")]
    if found.local and any(event.kind == "precision" for event in info.history):
        doubts.insert(0, IN_DOUBLES)
    if doubt := "; ".join(filter(None, doubts)):
        warn(f"{DERIVATIVES.function}: {doubt}")
    return first_outputs(count, K, grad, hess)


kreissConstantDerivativesOptions = companion_of(DERIVATIVES)


def _lines(form: StandardForm, settings: Struct, info: Struct) -> list[tuple[complex, float]]:
    """The points that a bracket search visits; after any other method, one is run to get them."""
    if info.method != "bracket":
        survey = {name: settings[name] for name in ("discrete_time", "max_time", "workers")}
        with recorded_warnings():
            info = solve(form, resolve(DERIVATIVES, survey, SURVEY))[2]
    return [(event.z, event.value) for event in info.history]


@dataclass(frozen=True, eq=False, repr=False)
class Hessian:
    """``hess(dA)`` is the change of the gradient of K along dA."""

    found: Derivatives
    form: StandardForm
    is_real: bool

    def __repr__(self) -> str:
        return f"<Hessian of K for a matrix of order {len(self.form.matrix)}: call it with dA>"

    def __call__(self, dA: Any) -> Array:
        try:
            direction = self._checked(dA)
        except RostapyError as error:
            error._function = DERIVATIVES.function
            raise
        local, form = self.found.local, self.form
        if local is None:
            return self.gradient()
        is_real = self.is_real and not np.iscomplexobj(direction)
        with single_blas_thread:
            dB = _product(form.F, form.E_inverse, direction, form.F_inverse) / self.found.unit
            growth = np.vdot(local.gradient, dB).real
            return self._for_user(local.change(dB) + growth * local.gradient, is_real)

    def gradient(self) -> Array:
        if self.found.local is None:
            return np.full(
                self.form.matrix.shape, self.found.constant, float if self.is_real else complex
            )
        return self._for_user(self.found.local.gradient, self.is_real)

    def _checked(self, dA: Any) -> Array:
        direction = dense_matrix(dA, "dA", math.inf, square=True)
        require_shape(direction, "dA", (len(self.form.matrix),) * 2, "like A")
        if self.is_real and np.iscomplexobj(direction):
            if self.found.is_paired:
                raise InputError(
                    "complexDirection",
                    "dA must be real: A is real with a conjugate pair of maximizers, which a "
                    "complex change pulls apart, so K has no derivative in that direction",
                )
            if np.iscomplexobj(self.form.matrix):
                raise InputError(
                    "complexDirection",
                    "dA must be real like A: for complex directions, pass A as a complex array",
                )
        return direction

    def _for_user(self, of_log: Array, is_real: bool) -> Array:
        """From a derivative of log K in the scaled standard form to one of K in the user's A."""
        form = self.form
        adjoint = _product(form.F_inverse, of_log.conj().T, form.F, form.E_inverse)
        result = adjoint.T.real if is_real else adjoint.conj().T
        return np.ascontiguousarray(result * self.found.K / self.found.unit)


def _product(*factors: Array | None) -> Array:
    """None stands for the identity."""
    first, *rest = (factor for factor in factors if factor is not None)
    return np.asarray(np.linalg.multi_dot([first, *rest])) if rest else first
