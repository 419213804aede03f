"""Whether an instability is no larger than the rounding of the data to their printed digits."""

from __future__ import annotations

from decimal import Decimal

import numpy as np

from ..._linalg.types import EPS, Array
from ..standard_form import StandardForm
from .nearby import groups_of, schur_rounding
from .separation import has_eigenvalue_outside

# The format is judged from about this many entries.
SAMPLE = 500
SINGLE_DIGITS = 7  # the decimal digits of single precision


def rounding_caution(form: StandardForm, eigenvalue: complex) -> str:
    """A sentence for the user if the unstable eigenvalue is that near the boundary, or else ''."""
    distance = form.geometry.locate(eigenvalue)[0]
    A, E = form.system.A, form.system.E
    precision, sizes = _printed_rounding(A)
    if form.sensitivity is not None:  # the digits of a reduced matrix are not the user's
        precision, sizes = "double precision", EPS * form.sensitivity
    if E is not None:
        coarser, errors = _printed_rounding(E)
        precision, sizes = precision or coarser, sizes + errors @ abs(form.E_inverse @ A)
    sizes, reach = form.magnified(sizes) / form.unit, 0.0
    # First order overstates the reach of a nearly multiple eigenvalue, so a proof overrules it.
    if precision:
        values = form.eigenvalues
        nearest = values[np.argmin(abs(values - eigenvalue))]
        copies = np.flatnonzero(abs(values - nearest) <= schur_rounding(form))
        with np.errstate(all="ignore"):
            reach = groups_of(form, copies, sizes)[0].error
        delta = schur_rounding(form, sizes)
        if distance <= reach and has_eigenvalue_outside(form.schur, form.geometry, delta):
            return ""
    if distance > reach:
        precision, reach = "double precision", schur_rounding(form)
    if distance > reach:
        return ""
    return (
        f"rounding the entries to {precision} could explain that. If A is meant to be stable, "
        "give it with more digits, or restore its structure: normalize the sums of a Markov chain"
    )


def _printed_rounding(A: Array) -> tuple[str, Array]:
    """The precision that the entries show, in words, and the error of each; '' for exact data."""
    parts = np.concatenate([A.real.ravel(), A.imag.ravel()])
    parts = np.unique(abs(parts[parts != 0]))
    sample = parts[:: len(parts) // SAMPLE + 1]
    printed = [Decimal(repr(x)).normalize().as_tuple() for x in sample.tolist()]
    digits = max((len(each.digits) for each in printed), default=0)
    last_place = min((int(each.exponent) for each in printed), default=0)
    if digits < 2 or (last_place >= 0 and parts[-1] < 10**SINGLE_DIGITS):
        return "", np.zeros(A.shape)
    with np.errstate(all="ignore"):
        if digits > SINGLE_DIGITS + 2 and (sample.astype(np.float32) == sample).all():
            return "single precision", np.finfo(np.float32).eps * abs(A)
        # A fixed number of decimals, or of significant digits: the entries cannot tell which.
        units = np.maximum(10.0**last_place, 10 ** (np.floor(np.log10(abs(A))) + 1 - digits))
    words = "double precision" if digits > 15 else f"the {digits} digits that they show"
    return words, np.where(A != 0, units / 2, 0.0)
