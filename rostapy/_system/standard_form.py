"""Remove a mass matrix and a weight from a system.

With W = F^H F, the state F x of ``E x' = A x`` obeys a system with matrix F E^-1 A F^-1, and its
Euclidean norm is the weighted norm of x. Forming that matrix in double precision would cost
as many digits as E and W have in their condition numbers. So E^-1 A, the Cholesky factor F and
their products are carried to about twice as many digits, and only the result is rounded. A bound
on each entry's error travels with it.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._linalg.basics import norm, power_of_two, shifted
from .._linalg.extended import Extended, powers_above, product
from .._linalg.refinement import SLICES, Factor, Inverse, cholesky, invert, is_accurate
from .._linalg.schur import Schur, schur_form
from .._linalg.types import EPS, Array
from .geometry import Geometry
from .system import System, submatrix

# Assembly leaves a weight unsymmetric by rounding, also in single precision; more is a mistake.
HERMITIAN_TOLERANCE = 1e-6


class Ports(NamedTuple):
    """The input and output matrices, with a bound on the error in each of their entries."""

    B: Array
    C: Array
    B_errors: Array
    C_errors: Array


@dataclass(frozen=True, eq=False)
class StandardForm:
    """A dense system as the solvers see it: its `A` is ``(matrix - shift) / unit``.

    `matrix` is ``F E^-1 A F^-1`` in the user's units. A factor that was not given is None.
    """

    system: System
    matrix: Array
    errors: Array | None = None  # bound on the rounding error in each entry of `matrix`
    E_inverse: Array | None = None
    F: Array | None = None
    F_inverse: Array | None = None
    norm_error: float = 0.0  # relative error of the norm that F defined before it was rounded
    ports: Ports | None = None  # None stands for B = C = I
    own_unit: float | None = None  # for a quantity that depends on scale and shift
    is_out_of_range: bool = False  # whether E or the weight may have made an entry underflow
    assumes: str = ""  # the nearby system that this is the form of, if not the stored one
    doubt: str = ""  # why nothing about this form may be certified, if so

    @property
    def geometry(self) -> Geometry:
        return self.system.geometry

    @property
    def real(self) -> bool:
        return all(M.dtype.kind == "f" for M in (self.matrix, *(self.ports or ())))

    @property
    def is_plain(self) -> bool:
        """Whether the whole state is measured, and in the Euclidean norm."""
        return self.ports is None and self.system.norm == 2

    @property
    def is_reduced(self) -> bool:
        """Whether algebraic equations were eliminated, so that `system` is not the user's own."""
        return False

    def users_states(self, states: Array) -> Array:
        """States of `matrix`, as a vector or by columns, in the user's coordinates."""
        return states if self.F_inverse is None else np.asarray(self.F_inverse @ states)

    @cached_property
    def shift(self) -> complex:
        """A frequency that the whole diagonal shares, where subtracting it is exact."""
        if self.own_unit or self.geometry.is_discrete or self.real:
            return 0j
        parts = self.matrix.diagonal().imag
        middle = float(parts[np.argmax(abs(parts))])
        exact = (np.sign(parts) == np.sign(middle)).all() and abs(middle) / 2 <= abs(parts).min()
        return complex(0, middle) if exact else 0j

    @property
    def _centred(self) -> Array:
        return -shifted(self.matrix, self.shift) if self.shift else self.matrix

    @cached_property
    def unit(self) -> float:
        """Growth in continuous time does not depend on the scale of A, so that is made 1."""
        if self.own_unit or self.geometry.is_discrete:
            return self.own_unit or 1.0
        M = self._centred
        return power_of_two(float(max(abs(M.real).max(), abs(M.imag).max())))

    @cached_property
    def A(self) -> Array:
        return self._centred / self.unit

    @cached_property
    def has_underflow(self) -> bool:
        """Whether some entry of `A` may have lost its digits that way."""
        is_lost = self.unit > 1 and (self.A * self.unit != self._centred).any()
        return self.is_out_of_range or bool(is_lost)

    @cached_property
    def uncertainty(self) -> Array | None:
        """A bound on the error in each entry of `A`."""
        errors = None if self.errors is None else self.errors / self.unit
        if not self.has_underflow:
            return errors
        lost = (self.A * self.unit != self._centred) * sys.float_info.min
        return np.asarray(lost if errors is None else errors + lost)

    @cached_property
    def size(self) -> float:
        """Of the data, to which rounding errors are proportional."""
        return norm(self.A) + self.geometry.origin

    @cached_property
    def schur(self) -> Schur:
        return schur_form(self.A)

    @cached_property
    def eigenvalues(self) -> Array:
        return self.schur.T.diagonal().copy()

    def part(self, states: Array) -> StandardForm:
        """The form on some of the states, which must not depend on the others."""
        names = "matrix", "errors", "E_inverse", "F", "F_inverse"
        parts = {name: submatrix(getattr(self, name), states) for name in names}
        if self.ports:
            B, C, B_errors, C_errors = self.ports
            parts["ports"] = Ports(B[states], C[:, states], B_errors[states], C_errors[:, states])
        return replace(self, system=self.system.part(states), **parts)

    def magnified(self, sizes: Array) -> Array:
        """What changes of these sizes in the user's A can do to the entries of `matrix`."""
        for left in (self.E_inverse, self.F):
            sizes = sizes if left is None else abs(left) @ sizes
        return sizes if self.F_inverse is None else np.asarray(sizes @ abs(self.F_inverse))


def standard_form(system: System) -> StandardForm:
    """Refuses a singular E, and a W that is not Hermitian positive definite."""
    A, E, W = system.A, system.E, system.W
    if E is None and W is None:
        return StandardForm(system, A, ports=_ports(system, None))
    with np.errstate(over="ignore", invalid="ignore"):
        mass = None if E is None else invert_mass(E)
        for slices in SLICES:
            M = Extended.of(A) if mass is None else mass.solve(Extended.of(A), slices)
            F = F_inverse = None
            norm_error = 0.0
            if W is not None:
                factor, sizes = _factor_weight(W, slices)
                M = _similar(factor, M.scaled(sizes[:, None] / sizes), slices)
                F, F_inverse = factor.F.high * sizes, factor.inverse / sizes[:, None]
                norm_error = factor.norm_error
            if is_accurate(M):
                break
        M, E_inverse = M.settled(), None if mass is None else mass.matrix()
    if not (np.isfinite(M.high).all() and np.isfinite(M.uncertainty).all()):
        raise InputError("overflow", "A overflows when E and weight are applied: rescale them")
    matrix = np.ascontiguousarray(M.high)
    form = StandardForm(system, matrix, M.uncertainty, E_inverse, F, F_inverse, norm_error)
    return replace(_with_underflow(form), ports=_ports(system, mass))


def _ports(system: System, mass: Inverse | None) -> Ports | None:
    """E^-1 B and C."""
    if system.B is None:
        return None
    B = Extended.of(system.B)
    if mass is not None:
        with np.errstate(over="ignore", invalid="ignore"):
            B = mass.solve(B, SLICES[-1]).settled()
    if not (np.isfinite(B.high).all() and np.isfinite(B.uncertainty).all()):
        raise InputError("overflow", "B overflows when E is applied: rescale them")
    return Ports(B.high, system.C, B.uncertainty, np.zeros(system.C.shape))


def _with_underflow(form: StandardForm) -> StandardForm:
    """Widen the errors if an entry of A is carried to the end of the range of doubles."""
    least = sys.float_info.min * max(float(abs(form.matrix).max()), 1.0)
    solved, stretch = abs(form.system.A), 1.0
    with np.errstate(over="ignore"):
        if form.E_inverse is not None:
            # The rows of A are first divided by those of E, and may grow again after that.
            rows, reach = abs(form.system.E).max(axis=1), abs(form.E_inverse).max(axis=0)
            solved, stretch = solved * np.minimum(reach, 1 / rows)[:, None], (reach * rows).max()
        gains = np.ones(solved.shape)
        if form.F is not None and form.F_inverse is not None:
            gains = np.outer(abs(form.F).max(axis=0), abs(form.F_inverse).max(axis=1))
        is_lost = (solved * gains.clip(max=1) < least / EPS**2) & (form.system.A != 0)
    if not is_lost.any():
        return form
    lost = len(solved) * least * max(float(stretch), 1.0) * float(gains[is_lost].clip(min=1).max())
    if not len(solved) * lost < abs(form.matrix).max():
        raise InputError("underflow", "A underflows when E and weight are applied: rescale them")
    return replace(form, errors=np.asarray(form.errors) + lost, is_out_of_range=True)


def invert_mass(E: Array) -> Inverse:
    """Refuses a singular E."""
    inverse = invert(E)
    if inverse is None:
        raise InputError(
            "singularE",
            "E is singular to working precision: it must be invertible, so eliminate the "
            "algebraic equations first",
        )
    return inverse


def _similar(factor: Factor, X: Extended, slices: int) -> Extended:
    """F X F^-1, with an error that holds for the exact Cholesky factor."""
    unit = power_of_two(float(abs(X.high).max()))
    M = factor.divide(product(factor.F, X.scaled(1 / unit), slices), slices)
    # The exact factor is (I + U) F, which changes M by U M - M U to first order.
    drift = factor.misfit @ abs(M.high) + abs(M.high) @ factor.misfit
    return Extended(M.high, M.low, M.error + drift).scaled(unit)


def _factor_weight(W: Array, slices: int) -> tuple[Factor, Array]:
    """The factor of W with its diagonal scaled to about 1, and the scales of its columns."""
    sizes = np.sqrt(abs(W.diagonal()))
    if (abs(W - W.conj().T) > HERMITIAN_TOLERANCE * np.outer(sizes, sizes)).any():
        raise InputError(
            "weightNotPositiveDefinite",
            "weight must be Hermitian positive definite, but it is not Hermitian (symmetric): "
            "for the norm of F x, pass F^H F",
        )
    sizes = powers_above(sizes) / 2
    half = W / sizes / sizes[:, None] / 2
    factor = cholesky(Extended.of(half).plus(half.conj().T), slices)
    if factor is None:
        raise InputError(
            "weightNotPositiveDefinite",
            "weight is not positive definite to working precision: x^H W x must be positive "
            "for every state x",
        )
    return factor, sizes
