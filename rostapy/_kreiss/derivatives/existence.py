"""From a computed Kreiss constant to its derivatives, and the reasons to doubt that they exist."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ..._linalg.types import EPS, Counts
from ..._search.newton import SEARCH_ACCURACY, minimize
from ..._system.numerical_range import closer_look, first_look
from ..._system.stability import Kind, classify
from ..._system.standard_form import StandardForm
from ..problem import KreissProblem
from .sensitivity import Sensitivity
from .ties import tied_peak

ON_BOUNDARY = (
    "A has an eigenvalue on the stability boundary, so K is not differentiable: it is infinite "
    "for matrices arbitrarily near A"
)
ONE_OF_MANY = "so K is not differentiable; the derivatives returned are those of one branch"


@dataclass(frozen=True)
class Derivatives:
    """Those of log K in ``A / unit``; with no `local`, every entry is `constant`."""

    local: Sensitivity | None = None
    K: float = 1.0  # at the polished maximizer, whichever method found it
    unit: float = 1.0
    is_paired: bool = False  # the conjugate of the maximizer is another one
    constant: float = 0.0
    doubt: str = ""  # why there is no gradient
    second_doubt: str = ""  # why there is a gradient but no Hessian


def derivatives(
    form: StandardForm,
    K: float,
    z: complex,
    lines: Callable[[], Iterable[tuple[complex, float]]],
) -> Derivatives:
    """`lines` gives the highest point, with its value, of each line of a bracket search."""
    if math.isinf(K):
        doubt = f"A is unstable (eigenvalue {z:.6g}), so K is infinite and its derivatives are NaN"
        return Derivatives(constant=math.nan, doubt=doubt)
    if abs(z) == math.inf:
        return _at_one(form)
    problem, geometry = KreissProblem.of(form, Counts()), form.geometry
    t, y = problem.locate(z)
    if t <= 2 * EPS * geometry.origin:
        doubt = f"{ON_BOUNDARY}. K is the limit at {z:.6g}, and its derivatives are NaN"
        return Derivatives(constant=math.nan, doubt=doubt)

    top = minimize(problem, problem.sample(t, y, SEARCH_ACCURACY))
    local = Sensitivity(problem, top)
    doubt = ""
    if classify(form).kind is Kind.BOUNDARY:
        doubt = f"{ON_BOUNDARY}. The derivatives returned hold while A stays stable"
    elif local.is_multiple:
        doubt = f"the least singular value of zI - A is multiple at z = {z:.6g}, {ONE_OF_MANY}"
    elif local.is_flat:
        doubt = f"the peak at z = {z:.6g} is flat to rounding, as on a ring of maximizers, "
        doubt += ONE_OF_MANY
    elif rival := tied_peak(problem, top, local, lines()):
        doubt = f"the maximizers {z:.6g} and {problem.external(rival):.6g} are tied, {ONE_OF_MANY}"
    is_paired = problem.real and top.y not in geometry.symmetry_axes
    return Derivatives(local, 1 / top.value, problem.unit, is_paired, doubt=doubt)


def _at_one(form: StandardForm) -> Derivatives:
    """K - 1 is zero up to omega = 0, and for strictly stable A of order omega^2 beyond it."""
    omega = first_look(form).omega
    is_skew = not (form.geometry.is_discrete or (form.A + form.A.conj().T).any())
    if not is_skew and (omega == 0 or closer_look(form, omega, Counts()).omega == 0):
        return Derivatives()
    if classify(form).kind is not Kind.STABLE:
        return Derivatives(doubt=f"{ON_BOUNDARY}. K = 1 is its least value, so zero is returned")
    return Derivatives(
        second_doubt="the numerical range of A touches the stability boundary, so K is not twice "
        "differentiable; the Hessian returned, zero, is that of the side where K = 1"
    )
