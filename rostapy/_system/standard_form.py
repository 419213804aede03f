"""Remove a mass matrix and a weight from a system.

With W = F^H F, the state F x of ``E x' = A x`` obeys a system with matrix F E^-1 A F^-1, and its
Euclidean norm is the weighted norm of x. Forming that matrix in double precision would cost
as many digits as E and W have in their condition numbers. So E^-1 A, the Cholesky factor F and
their products are carried to about twice as many digits, and only the result is rounded. A bound
on each entry's error travels with it.

A singular E is first reduced, by `descriptor`, to a regular system on the consistent states.
"""

from __future__ import annotations

import contextlib
import sys
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._linalg.basics import norm, power_of_two, shifted
from .._linalg.extended import Extended
from .._linalg.refinement import SLICES, Inverse, invert, is_accurate
from .._linalg.schur import Schur, schur_form
from .._linalg.types import EPS, Array
from .descriptor import reduced
from .geometry import Geometry
from .system import System, submatrix
from .weight import definite_weight, require_semidefinite, weight_on

# Below this condition number E is too far from singular for its rank to be worth a look.
SUSPECT_CONDITION = 1e11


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
    If the form `is_reduced`, then `system` holds only the rounded `matrix`, which is no exact data.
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
    basis: Array | None = None  # of the consistent states, orthonormal in the weight
    # Once reduced: about how far each entry moves for a relative change of 1 in the user's data.
    sensitivity: Array | None = None
    unreduced: System | None = None  # once reduced: the user's own system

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
        return self.sensitivity is not None

    def users_states(self, states: Array) -> Array:
        """States of `matrix`, as a vector or by columns, in the user's coordinates."""
        basis = self.F_inverse if self.basis is None else self.basis
        return states if basis is None else np.asarray(basis @ states)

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
        names = "matrix", "errors", "E_inverse", "F", "F_inverse", "sensitivity"
        parts = {name: submatrix(getattr(self, name), states) for name in names}
        parts["basis"] = None if self.basis is None else self.basis[:, states]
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
    """The form of any dense system. A singular E gives that of its consistent states."""
    if system.E is None:
        return _folded(system, None)
    with np.errstate(over="ignore", invalid="ignore"):
        mass = invert(system.E)
    if mass is None:
        return _reduced_form(system)
    if mass.condition > SUSPECT_CONDITION:
        # An E that can be inverted counts as singular only if nothing about that is in doubt.
        with contextlib.suppress(InputError):
            if not (form := _reduced_form(system)).doubt:
                return form
    return _folded(system, mass)


def regular_form(system: System) -> StandardForm:
    """Refuses a singular E."""
    with np.errstate(over="ignore", invalid="ignore"):
        mass = None if system.E is None else invert_mass(system.E)
    return _folded(system, mass)


def is_plainly_invertible(E: Array) -> bool:
    """Whether E is taken as invertible whatever A is."""
    with np.errstate(over="ignore", invalid="ignore"):
        mass = invert(E)
    return mass is not None and mass.condition <= SUSPECT_CONDITION


def _folded(system: System, mass: Inverse | None) -> StandardForm:
    A, W = system.A, system.W
    if mass is None and W is None:
        return StandardForm(system, A, ports=_ports(system, None))
    with np.errstate(over="ignore", invalid="ignore"):
        for slices in SLICES:
            M = Extended.of(A) if mass is None else mass.solve(Extended.of(A), slices)
            weight = None if W is None else definite_weight(W, slices)
            M = M if weight is None else weight.similar(M, slices)
            if is_accurate(M):
                break
        E_inverse = None if mass is None else mass.matrix()
        form = StandardForm(system, *_rounded(M, "A"), E_inverse, ports=_ports(system, mass))
        if weight is not None:
            error = weight.factor.norm_error
            form = replace(form, F=weight.F, F_inverse=weight.F_inverse, norm_error=error)
    return _with_underflow(form)


def _reduced_form(system: System) -> StandardForm:
    """The quicker products serve if they leave no fault, no doubt, and errors of a last digit."""
    if system.W is not None:
        require_semidefinite(system.W)
    quick, careful = SLICES
    with np.errstate(all="ignore"):
        with contextlib.suppress(InputError):
            form = _reduced_with(system, quick)
            sizes = abs(form.matrix)
            beside = np.minimum(sizes.max(axis=1, keepdims=True), sizes.max(axis=0))
            if not form.doubt and (form.errors <= EPS * beside).all():
                return form
        return _reduced_with(system, careful)


def _reduced_with(system: System, slices: int) -> StandardForm:
    found = reduced(system, slices)
    M, changes, C = found.matrix.value, found.matrix.changes, found.outputs
    ports, basis, norm_error = None, None, 0.0
    if found.inputs is None:
        _require_euclidean(system)
        weight = weight_on(C.value, C.sizes, system.W, slices)
        M, changes = weight.similar(M, slices), weight.F @ changes @ weight.F_inverse
        basis, norm_error = C.value.high @ weight.F_inverse, weight.factor.norm_error
    else:
        inputs, outputs = _rounded(found.inputs.value, "B"), _rounded(C.value, "C")
        ports = Ports(inputs[0], outputs[0], inputs[1], outputs[1])
    matrix, errors = _rounded(M, "A")
    own = System(matrix, system.geometry, norm=system.norm)
    return StandardForm(
        own if ports is None else replace(own, B=ports.B, C=ports.C),
        matrix,
        errors,
        norm_error=norm_error,
        ports=ports,
        assumes=found.assumes,
        doubt=found.doubt,
        basis=basis,
        sensitivity=np.maximum(abs(matrix), abs(changes).max(axis=0)),
        unreduced=system,
    )


def _require_euclidean(system: System) -> None:
    if system.norm != 2:
        raise InputError(
            "singularE",
            f"E is singular to working precision, which norm = {system.norm} cannot take: use the "
            "2-norm, or eliminate the algebraic equations first",
        )


def _rounded(M: Extended, name: str) -> tuple[Array, Array]:
    """The matrix in double precision, and a bound on the error in each entry."""
    M = M.settled()
    if not (np.isfinite(M.high).all() and np.isfinite(M.uncertainty).all()):
        raise InputError(
            "overflow", f"{name} overflows when E and weight are applied: rescale them"
        )
    return np.ascontiguousarray(M.high), M.uncertainty


def _ports(system: System, mass: Inverse | None) -> Ports | None:
    """E^-1 B and C."""
    if system.B is None:
        return None
    B, errors = system.B, np.zeros(system.B.shape)
    if mass is not None:
        B, errors = _rounded(mass.solve(Extended.of(B), SLICES[-1]), "B")
    return Ports(B, system.C, errors, np.zeros(system.C.shape))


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
            "E is singular to working precision: for this function it must be invertible, so "
            "eliminate the algebraic equations first",
        )
    return inverse
