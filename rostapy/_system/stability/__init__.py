"""Decide whether a matrix is stable, unstable, or has eigenvalues on the boundary.

No threshold on computed eigenvalues can do that. The evidence is taken in this order:

1. `chain`: a Markov chain is judged by its graph.
2. `separation`: double precision proves that rounding moves no eigenvalue across the boundary.
3. `exact`: exact arithmetic decides the irreducible blocks that are still in doubt.
4. `nearby`: eigenvalues that miss the boundary only by rounding are put on it. The verdict is then
   that of a nearby matrix, and `assumes` says so.

If none of these applies, the verdict is not `sure`, and nothing is certified. The matrix of a
reduced descriptor system is known only to within its errors, so 1 and 3 do not apply to it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._linalg.basics import norm
from ..._linalg.graph import irreducible_blocks, steps_from
from ..._linalg.types import EPS, ULPS, Array
from ..numerical_range import is_nearly_dissipative
from ..standard_form import StandardForm, regular_form
from . import exact
from .chain import chain_modes, closed_classes, markov_chain
from .digits import rounding_caution
from .nearby import data_allows, data_rounding, modes_within_rounding, schur_rounding
from .separation import has_eigenvalue_outside, separates
from .verdict import Chain, Kind, Mode, Stability

__all__ = [
    "NO_GROWTH",
    "Chain",
    "Kind",
    "Mode",
    "Stability",
    "assume_no_growth",
    "classify",
    "on_boundary_text",
]

# Up to this order a block's exact verdict costs no more than its Schur form and the test on that.
# Empirical.
SMALL_BLOCK = 12
# Beyond this order it is not asked whether rounding left an eigenvalue exactly on the boundary.
LARGEST_EXACT = 256
NO_GROWTH = (
    "A lets no state grow, as is so after a change in the last digits of its rows and columns"
)


def classify(form: StandardForm) -> Stability:
    """The verdict on the form's matrix, in its units."""
    stored = form.system
    chain = None if form.is_reduced else markov_chain(stored.A, stored.E, form.geometry.is_discrete)
    classes = closed_classes(chain) if chain else []
    if chain and (classes or not chain.change.any()):
        return _chain_verdict(form, chain, classes)
    allowance = data_rounding(form)
    kind = _plain_kind(form, schur_rounding(form, allowance))
    if kind:
        verdict = Stability(kind, _outermost(form, form.eigenvalues))
    elif chain:
        verdict = _chain_verdict(form, chain, classes)
    else:
        verdict = _close_verdict(form, allowance)
    if verdict.kind is Kind.UNSTABLE and verdict.sure:
        return replace(verdict, caution=rounding_caution(form, verdict.eigenvalue))
    return verdict


def assume_no_growth(form: StandardForm, verdict: Stability) -> Stability:
    """The verdict for a nearby matrix that lets no state grow, if the last digits allow one."""
    if verdict.is_blurred and form.errors is not None:  # the last digits are not the user's
        return verdict
    if form.has_underflow or not form.is_plain or not is_nearly_dissipative(form):
        return verdict
    return Stability(Kind.BOUNDARY, verdict.eigenvalue, assumes=NO_GROWTH, ceiling=1.0)


def on_boundary_text(modes: Sequence[Mode], unit: float) -> str:
    """What is assumed when these modes are put on the boundary."""
    count, error = sum(len(mode.Y) for mode in modes), max(mode.error for mode in modes)
    subject = "the eigenvalue of A that is" if count == 1 else f"{count} eigenvalues that are"
    return (
        f"{subject} within rounding ({error * unit:.0e}) of the stability boundary "
        f"{'lies' if count == 1 else 'lie'} on it, with the same eigenvectors"
    )


def _outermost(form: StandardForm, values: Array) -> complex:
    t = form.geometry.coordinates(values)[0]
    found = complex(values[np.lexsort((values.imag, t))[-1]])
    return complex(found.real, abs(found.imag)) if form.real else found


def _plain_kind(form: StandardForm, delta: float) -> Kind | None:
    """The kind that all matrices within `delta` of the Schur form share, if they do."""
    schur, geometry = form.schur, form.geometry
    if geometry.coordinates(form.eigenvalues)[0].max() < 0:
        return Kind.STABLE if separates(schur, geometry, 0.0, delta) else None
    return Kind.UNSTABLE if has_eigenvalue_outside(schur, geometry, delta) else None


def _chain_verdict(form: StandardForm, chain: Chain, classes: list[Array]) -> Stability:
    modes, ceiling = chain_modes(chain, classes, form.geometry.is_discrete)
    change = chain.change if form.E_inverse is None else abs(form.E_inverse) @ chain.change
    modes = [replace(m, error=m.error + norm(abs(m.Y) @ change @ abs(m.X))) for m in modes]
    assumes = ""
    if chain.change.any():
        lines = "columns" if chain.is_transposed else "rows"
        total = int(form.geometry.is_discrete)
        assumes = (
            f"A is a Markov chain: its {lines} that sum to {total} within rounding do so exactly"
        )
    return Stability(
        Kind.BOUNDARY if modes else Kind.STABLE,
        complex(form.geometry.origin) if modes else _outermost(form, form.eigenvalues),
        tuple(_in_form(form, mode) for mode in modes),
        assumes=assumes,
        ceiling=ceiling if form.is_plain and form.F is None and chain.units is None else math.inf,
        chain=chain,
    )


def _in_form(form: StandardForm, mode: Mode) -> Mode:
    """A mode of the stored matrix, in the form's units and in the norm of the weight."""
    eigenvalue = (mode.eigenvalue - form.shift) / form.unit
    mode = replace(mode, eigenvalue=eigenvalue, error=mode.error / form.unit)
    if form.F is None or form.F_inverse is None:
        return mode
    sizes = norm(abs(form.F) @ abs(mode.X)) * norm(abs(mode.Y) @ abs(form.F_inverse))
    mode = replace(mode, X=form.F @ mode.X, Y=mode.Y @ form.F_inverse)
    noise = (mode.noise + ULPS * EPS) * sizes / mode.projector_norm + form.norm_error
    return replace(mode, noise=noise)


def _close_verdict(form: StandardForm, allowance: Array) -> Stability:
    """The verdict where rounding may carry an eigenvalue across the boundary."""
    stored = form.system
    linked = stored.A != 0 if stored.E is None else (stored.A != 0) | (stored.E != 0)
    blocks = irreducible_blocks(linked)
    near = None if form.has_underflow else modes_within_rounding(form, allowance)
    is_blurred = not all(data_allows(form, mode) for mode in near or [])
    if is_blurred or any(_merges_distinct(form, linked, blocks, mode) for mode in near or []):
        near = None
    outermost = _outermost(form, form.eigenvalues)
    if near == []:
        return Stability(Kind.STABLE, outermost)
    is_inexact = near and (
        form.is_reduced
        or len(linked) > LARGEST_EXACT
        or not exact.may_touch_boundary(stored, form.geometry.is_discrete)
    )
    verdict = None if is_inexact else _stored_verdict(form, linked, blocks, near)
    if verdict and verdict.kind is Kind.BOUNDARY:
        return verdict
    if near:
        assumes = on_boundary_text(near, form.unit)
        verdict = Stability(Kind.BOUNDARY, outermost, tuple(near), assumes=assumes)
    elif verdict is None:
        is_inside = form.geometry.locate(outermost)[0] < 0
        verdict = Stability(Kind.STABLE if is_inside else Kind.UNSTABLE, outermost, sure=False)
    elif len(blocks) == len(linked) and not form.is_reduced:
        return verdict  # the eigenvalues of a triangular matrix are data, and no rounding errors
    return assume_no_growth(form, replace(verdict, is_blurred=is_blurred))


def _merges_distinct(form: StandardForm, linked: Array, blocks: list[Array], mode: Mode) -> bool:
    """Whether the pattern of A speaks against taking a group for one semisimple eigenvalue.

    Equal eigenvalues of two blocks of which one feeds the other are defective, unless entries
    cancel. And a nonnegative irreducible block has simple outermost eigenvalues (Perron).
    """
    if len(mode.Y) == 1:
        return False
    X = mode.X if form.F_inverse is None else form.F_inverse @ mode.X
    diagonal = np.einsum("ij,ji->i", X, mode.Y if form.F is None else mode.Y @ form.F).real
    shares = [(members, round(diagonal[members].sum())) for members in blocks]
    firsts = np.array([members[0] for members, share in shares if share], int)
    stored = form.system
    is_lumped = stored.E is None or np.array_equal(stored.E, np.diag(abs(stored.E.diagonal())))
    for members, share in shares:
        block = stored.A[np.ix_(members, members)]
        block = block if form.geometry.is_discrete else block - np.diag(block.diagonal())
        if share > 1 and is_lumped and not (block.imag.any() or (block.real < 0).any()):
            return True
        if share and (steps_from(linked, members)[firsts] > 0).any():
            return True
    return False


def _stored_verdict(
    form: StandardForm,
    linked: Array,
    blocks: list[Array],
    near: list[Mode] | None,
) -> Stability | None:
    """The verdict on the matrix as stored; None if it is out of reach, or `near` is to be used."""
    if form.is_reduced:
        kind = _plain_kind(form, schur_rounding(form))
        return Stability(kind, _outermost(form, form.eigenvalues)) if kind else None
    stored, doubtful = form.system, []
    for members in blocks:
        kind = None
        if len(members) > SMALL_BLOCK:
            part = form if len(blocks) == 1 else regular_form(replace(stored.part(members), W=None))
            kind = _plain_kind(part, schur_rounding(part))
        if kind is Kind.UNSTABLE:
            return _unstable(form, members)
        if kind is None:
            doubtful.append(members)
    found = exact.exact_verdict(stored, linked, doubtful, form.geometry.is_discrete)
    outermost = _outermost(form, form.eigenvalues)
    if found is None:
        return None
    if found.block is not None:
        return _unstable(form, found.block)
    if found.kind is Kind.STABLE:
        return Stability(Kind.STABLE, outermost)
    if found.kind is Kind.DEFECTIVE:
        values = (exact.roots(found.factor) - form.shift) / form.unit
        misses = abs(values[:, None] - form.eigenvalues).min(axis=1)  # conjugates are roots too
        return Stability(Kind.DEFECTIVE, _outermost(form, values[[misses.argmin()]]))
    count = sum(len(mode.Y) for mode in near or [])
    are_simple = near is not None and count == len(near)
    if are_simple and count > found.count:
        return None
    if modes := exact.exact_modes(stored, found):
        modes = [_in_form(form, mode) for mode in modes]
        return Stability(Kind.BOUNDARY, modes[-1].eigenvalue, tuple(modes))
    if near and count == found.count:
        is_resolved = are_simple or len(near) == found.factor.degree() == 1
        return Stability(Kind.BOUNDARY, outermost, tuple(near)) if is_resolved else None
    return Stability(Kind.BOUNDARY, outermost, sure=False)


def _unstable(form: StandardForm, members: Array) -> Stability:
    values = exact.refined_eigenvalues(form.system, members)
    if values is None:
        part = regular_form(replace(form.system.part(members), W=None))
        values = part.eigenvalues * part.unit + part.shift
    return Stability(Kind.UNSTABLE, _outermost(form, (values - form.shift) / form.unit))
