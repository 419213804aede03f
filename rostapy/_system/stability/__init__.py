"""Decide whether a matrix is stable, unstable, or has eigenvalues on the boundary.

No threshold on computed eigenvalues can do that. The evidence is taken in this order:

1. `chain`: a Markov chain is judged by its graph.
2. `separation`: double precision proves that rounding moves no eigenvalue across the boundary.
3. `exact`: exact arithmetic decides the irreducible blocks that are still in doubt.
4. `nearby`: eigenvalues that miss the boundary only by rounding are put on it. The verdict is then
   that of a nearby matrix, and `assumes` says so.

If none of these applies, the verdict is not `sure`, and nothing is certified.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..._kreiss.problem import KreissProblem
from ..._linalg.basics import norm
from ..._linalg.types import EPS, Array
from ..._search.objective import Counts
from ..numerical_range import is_nearly_dissipative
from ..standard_form import StandardForm, Stored, standard_form
from . import exact
from .chain import chain_modes, closed_classes, markov_chain
from .digits import rounding_caution
from .graph import irreducible_blocks, steps_from
from .nearby import data_rounding, modes_within_rounding, schur_rounding
from .separation import has_eigenvalue_outside, separates
from .verdict import ULPS, Chain, Kind, Mode, Stability

__all__ = ["Chain", "Kind", "Mode", "Stability", "assume_no_growth", "classify"]

# Up to this order a block's exact verdict costs no more than its Schur form and the test on that.
SMALL_BLOCK = 12
# Beyond this order it is not asked whether rounding left an eigenvalue exactly on the boundary.
LARGEST_EXACT = 256


def classify(form: StandardForm, problem: KreissProblem) -> Stability:
    """The verdict on the form's matrix, in the units of its problem."""
    stored = form.stored or Stored(form.A)
    chain = markov_chain(stored.A, stored.E, _is_discrete(problem))
    classes = closed_classes(chain) if chain else []
    if chain and (classes or not chain.change.any()):
        return _chain_verdict(form, problem, chain, classes)
    allowance = data_rounding(form, problem)
    kind = _plain_kind(problem, schur_rounding(problem, allowance))
    if kind:
        verdict = Stability(kind, _outermost(problem, problem.eigenvalues))
    elif chain:
        verdict = _chain_verdict(form, problem, chain, classes)
    else:
        verdict = _close_verdict(form, problem, allowance)
    if verdict.kind is Kind.UNSTABLE and verdict.sure:
        return replace(verdict, caution=rounding_caution(form, problem, verdict.eigenvalue))
    return verdict


def assume_no_growth(problem: KreissProblem, verdict: Stability) -> Stability:
    """The verdict for a nearby matrix that lets no state grow, if the last digits allow one."""
    if problem.has_underflow or not is_nearly_dissipative(problem):
        return verdict
    assumes = "A lets no state grow, as is so after a change in the last digits of its entries"
    return Stability(Kind.BOUNDARY, verdict.eigenvalue, assumes=assumes, ceiling=1.0)


def _is_discrete(problem: KreissProblem) -> bool:
    return problem.geometry.period < math.inf


def _outermost(problem: KreissProblem, values: Array) -> complex:
    t = problem.geometry.coordinates(values)[0]
    found = complex(values[np.lexsort((values.imag, t))[-1]])
    return complex(found.real, abs(found.imag)) if problem.real else found


def _plain_kind(problem: KreissProblem, delta: float) -> Kind | None:
    """The kind that all matrices within `delta` of the Schur form share, if they do."""
    T, geometry = problem.schur.T, problem.geometry
    if geometry.coordinates(problem.eigenvalues)[0].max() < 0:
        return Kind.STABLE if separates(T, geometry, 0.0, delta) else None
    return Kind.UNSTABLE if has_eigenvalue_outside(T, geometry, delta) else None


def _chain_verdict(
    form: StandardForm, problem: KreissProblem, chain: Chain, classes: list[Array]
) -> Stability:
    modes, ceiling = chain_modes(chain, classes, _is_discrete(problem))
    change = chain.change if form.E_inverse is None else abs(form.E_inverse) @ chain.change
    modes = [replace(m, error=m.error + norm(abs(m.Y) @ change @ abs(m.X))) for m in modes]
    assumes = ""
    if chain.change.any():
        lines = "columns" if chain.is_transposed else "rows"
        total = int(_is_discrete(problem))
        assumes = (
            f"A is a Markov chain: its {lines} that sum to {total} within rounding do so exactly"
        )
    return Stability(
        Kind.BOUNDARY if modes else Kind.STABLE,
        complex(problem.geometry.origin) if modes else _outermost(problem, problem.eigenvalues),
        tuple(_in_problem(form, problem, mode) for mode in modes),
        assumes=assumes,
        ceiling=ceiling if form.F is None and chain.units is None else math.inf,
        chain=chain,
    )


def _in_problem(form: StandardForm, problem: KreissProblem, mode: Mode) -> Mode:
    """A mode of the stored matrix, in the problem's units and in the norm of the weight."""
    eigenvalue = (mode.eigenvalue - problem.shift) / problem.unit
    mode = replace(mode, eigenvalue=eigenvalue, error=mode.error / problem.unit)
    if form.F is None or form.F_inverse is None:
        return mode
    sizes = norm(abs(form.F) @ abs(mode.X)) * norm(abs(mode.Y) @ abs(form.F_inverse))
    mode = replace(mode, X=form.F @ mode.X, Y=mode.Y @ form.F_inverse)
    noise = (mode.noise + ULPS * EPS) * sizes / mode.projector_norm + form.norm_error
    return replace(mode, noise=noise)


def _close_verdict(form: StandardForm, problem: KreissProblem, allowance: Array) -> Stability:
    """The verdict where rounding may carry an eigenvalue across the boundary."""
    stored = form.stored or Stored(form.A)
    linked = stored.A != 0 if stored.E is None else (stored.A != 0) | (stored.E != 0)
    blocks = irreducible_blocks(linked)
    near = None if problem.has_underflow else modes_within_rounding(problem, allowance)
    if near and any(_merges_distinct(form, problem, linked, blocks, mode) for mode in near):
        near = None
    outermost = _outermost(problem, problem.eigenvalues)
    if near == []:
        return Stability(Kind.STABLE, outermost)
    is_inexact = near and (
        len(linked) > LARGEST_EXACT or not exact.may_touch_boundary(stored, _is_discrete(problem))
    )
    verdict = None if is_inexact else _stored_verdict(form, problem, linked, blocks, near)
    if verdict and verdict.kind is Kind.BOUNDARY:
        return verdict
    if near:
        count, error = sum(len(mode.Y) for mode in near), max(mode.error for mode in near)
        subject = "the eigenvalue of A that is" if count == 1 else f"{count} eigenvalues that are"
        assumes = (
            f"{subject} within rounding ({error * problem.unit:.0e}) of the stability boundary "
            f"{'lies' if count == 1 else 'lie'} on it, with the same eigenvectors"
        )
        verdict = Stability(Kind.BOUNDARY, outermost, tuple(near), assumes=assumes)
    elif verdict is None:
        is_inside = problem.geometry.locate(outermost)[0] < 0
        verdict = Stability(Kind.STABLE if is_inside else Kind.UNSTABLE, outermost, sure=False)
    elif verdict.kind is Kind.STABLE and len(blocks) == len(linked):
        return verdict  # the eigenvalues of a triangular matrix are data, and no rounding errors
    return assume_no_growth(problem, verdict)


def _merges_distinct(
    form: StandardForm, problem: KreissProblem, linked: Array, blocks: list[Array], mode: Mode
) -> bool:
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
    stored = form.stored or Stored(form.A)
    is_lumped = stored.E is None or np.array_equal(stored.E, np.diag(abs(stored.E.diagonal())))
    for members, share in shares:
        block = stored.A[np.ix_(members, members)]
        block = block if _is_discrete(problem) else block - np.diag(block.diagonal())
        if share > 1 and is_lumped and not (block.imag.any() or (block.real < 0).any()):
            return True
        if share and (steps_from(linked, members)[firsts] > 0).any():
            return True
    return False


def _stored_verdict(
    form: StandardForm,
    problem: KreissProblem,
    linked: Array,
    blocks: list[Array],
    near: list[Mode] | None,
) -> Stability | None:
    """The verdict on the matrix as stored; None if it is out of reach, or `near` is to be used."""
    stored, doubtful = form.stored or Stored(form.A), []
    for members in blocks:
        kind = None
        if len(members) > SMALL_BLOCK:
            part = problem if len(blocks) == 1 else _block_problem(stored, members, problem)
            kind = _plain_kind(part, schur_rounding(part))
        if kind is Kind.UNSTABLE:
            return _unstable(stored, members, problem)
        if kind is None:
            doubtful.append(members)
    found = exact.exact_verdict(stored, linked, doubtful, _is_discrete(problem))
    outermost = _outermost(problem, problem.eigenvalues)
    if found is None:
        return None
    if found.block is not None:
        return _unstable(stored, found.block, problem)
    if found.kind is Kind.STABLE:
        return Stability(Kind.STABLE, outermost)
    if found.kind is Kind.DEFECTIVE:
        values = (exact.roots(found.factor) - problem.shift) / problem.unit
        misses = abs(values[:, None] - problem.eigenvalues).min(axis=1)  # conjugates are roots too
        return Stability(Kind.DEFECTIVE, _outermost(problem, values[[misses.argmin()]]))
    count = sum(len(mode.Y) for mode in near or [])
    are_simple = near is not None and count == len(near)
    if are_simple and count > found.count:
        return None
    if modes := exact.exact_modes(stored, found):
        modes = [_in_problem(form, problem, mode) for mode in modes]
        return Stability(Kind.BOUNDARY, modes[-1].eigenvalue, tuple(modes))
    if near and count == found.count:
        is_resolved = are_simple or len(near) == found.factor.degree() == 1
        return Stability(Kind.BOUNDARY, outermost, tuple(near)) if is_resolved else None
    return Stability(Kind.BOUNDARY, outermost, sure=False)


def _block_problem(stored: Stored, members: Array, whole: KreissProblem) -> KreissProblem:
    cut = np.ix_(members, members)
    form = standard_form(stored.A[cut], None if stored.E is None else stored.E[cut], None)
    return KreissProblem(form.A, whole.geometry, Counts(), form.uncertainty)


def _unstable(stored: Stored, members: Array, problem: KreissProblem) -> Stability:
    values = exact.refined_eigenvalues(stored, members)
    if values is None:
        part = _block_problem(stored, members, problem)
        values = part.eigenvalues * part.unit + part.shift
    return Stability(Kind.UNSTABLE, _outermost(problem, (values - problem.shift) / problem.unit))
