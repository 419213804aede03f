"""Bounds on the norm and the numerical range of a large system, which say what to cover."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from ..._linalg.basics import power_of_two
from ..._linalg.types import EPS, TINY, ULPS, Array
from ..._resolvent.by_solves import lanczos_bounds
from ..._resolvent.sparse.factors import diagonal
from ..._resolvent.sparse.fixed import occupied_rows
from ..._resolvent.sparse.solves import Scale, ShiftedSolves
from ..._resolvent.sparse.weight import is_positive_definite

# A bound on the numerical abscissa is sought to within this factor, at one factorization a try.
ABSCISSA_RATIO = 4.0
# In discrete time a norm below 1 settles everything, so it is bounded this closely.
NORM_ACCURACY = 0.01
# Growth is put down to rounding only if its rate is also below this part of the norm. In an
# ill-conditioned weight, the last digits of the entries can stand for far more.
ROUNDED_GROWTH = 1e-11


@dataclass(frozen=True)
class Extent:
    size: float  # bounds the norm
    omega: float  # bounds how far the numerical range leaves the stable region
    side: float  # bounds the modulus of its imaginary part
    is_rounding: bool = False  # omega is 0 after a change in the last digits


@dataclass(frozen=True)
class _FarField:
    """s R(s) - I on the consistent states, in the shape that Lanczos takes."""

    operator: ShiftedSolves

    @property
    def shape(self) -> tuple[int, int]:
        return self.operator.n, 1

    def solve(self, X: Array) -> Array:
        at = self.operator
        return np.ascontiguousarray(at.z * at.solve(X) - at.project(X))

    def adjoint(self, X: Array) -> Array:
        at = self.operator
        return np.ascontiguousarray(at.z * at.adjoint(X) - at.project(X))

    def take(self, chosen: Array) -> _FarField:
        return self

    def rounding(self, U: Array, V: Array) -> Array:
        return np.zeros(1)

    def coordinates(self, X: Array) -> Array:
        return X


def extent_of(operator: ShiftedSolves, scale: Scale) -> Extent:
    """From the entries where those can tell, and otherwise from solves at a far shift."""
    pair, is_discrete = _pair_in_range(operator, scale), operator.geometry.is_discrete
    size, is_stored = math.inf, operator.pencil.E is None and operator.weight is None
    if pair and _is_diagonal(pair[1]):
        roots = diagonal(pair[1].diagonal().real ** -0.5)
        pair = (roots @ pair[0] @ roots).tocsc(), None
        size = math.prod(math.sqrt(abs(pair[0]).sum(axis=k).max()) for k in (0, 1))
        if is_discrete and abs(size - 1) <= _sum_slack(pair[0]).max():
            return Extent(size, 0.0, math.pi, is_rounding=True)
        size *= 1 + _sum_slack(pair[0]).max()
    if size == math.inf or (is_discrete and size > 1 > scale.size):
        size = min(size, _size_by_solves(operator, scale))
    if is_discrete:
        return Extent(size, max(size - 1, 0.0), math.pi)
    if pair is None:
        return Extent(size, size, size)
    G, M = pair
    H = ((G + G.conj().T) / 2).tocsc()
    side = size if M is not None else float(abs(G - G.conj().T).sum(axis=0).max()) / 2
    terms = abs(G) if M is None else _terms(operator.pencil, G, M)
    omega, is_rounding = _abscissa(G, H, M, terms, size, is_stored=is_stored)
    return Extent(size, omega, min(side * (1 + 1e-6) + EPS * size, size), is_rounding)


def _pair_in_range(operator: ShiftedSolves, scale: Scale) -> tuple[Any, Any] | None:
    """None also where the product with a weight has underflowed, or a sum would overflow."""
    if (pair := operator.range_pair()) is None:
        return None
    is_lost = operator.weight and pair[1].diagonal().real.min() * scale.size < TINY / EPS
    return None if is_lost or not 4 * abs(pair[0]).sum() < math.inf else pair


def _terms(pencil: Any, G: Any, M: Any) -> Any:
    """The sizes of what was summed for each entry of G, which may be the product M E^-1 A."""
    A, E = abs(pencil.A), pencil.E
    if E is None:
        return abs(M) @ A
    return abs(M) @ diagonal(1 / abs(E.diagonal())) @ A if _is_diagonal(E) else abs(G)


def _is_diagonal(M: Any) -> bool:
    return bool(M.count_nonzero() == np.count_nonzero(M.diagonal()))


def _sum_slack(M: Any) -> Array:
    """The relative rounding in the sum of each column, by the user or by us."""
    return np.asarray((ULPS + np.sqrt(np.diff(M.indptr))) * EPS)


def _is_dominant(G: Any) -> bool:
    """Whether the diagonal of a real matrix outweighs each row and column together, exactly."""
    if G.data.imag.any():
        return False
    centres = G.diagonal().real
    M = abs(G) - diagonal(abs(centres)) + diagonal(centres)
    rows = scipy.sparse.hstack([M, M.T], format="csr")
    data, ends = rows.data.real.tolist(), rows.indptr.tolist()
    return all(math.fsum(data[a:b]) <= 0 for a, b in itertools.pairwise(ends))


def _size_by_solves(operator: ShiftedSolves, scale: Scale) -> float:
    """With N = s R(s) and k = norm(N - I) < 1, the operator s (I - N^-1) is below s k / (1 - k)."""
    is_discrete = operator.geometry.is_discrete
    s = scale.far * power_of_two(1 / NORM_ACCURACY) ** is_discrete
    while s < 1e300:
        operator.move_to(s)
        found = lanczos_bounds(_FarField(operator), 0, None, NORM_ACCURACY if is_discrete else 0.5)
        k = float(found.high[0]) + ULPS * EPS + operator.norm_error
        if k < 0.5:
            return s * k / (1 - k)
        s *= ABSCISSA_RATIO**4
    return math.inf


def _abscissa(
    G: Any, H: Any, M: Any, terms: Any, size: float, *, is_stored: bool
) -> tuple[float, bool]:
    """A bound on the largest eigenvalue of (H, M), and whether it is 0 only to rounding."""
    if not H.count_nonzero():
        return 0.0, not is_stored
    sums = np.asarray(terms.sum(axis=0) + terms.sum(axis=1).T).ravel()
    slack, highest, is_weighted = _sum_slack(H) * sums, size, M is not None
    if M is None:  # Gershgorin's discs
        centres = H.diagonal().real
        ends = np.asarray(abs(H).sum(axis=0)).ravel() - abs(centres) + centres
        if (ends <= slack).all():
            return 0.0, bool((ends > -slack).any()) and not (is_stored and _is_dominant(G))
        M, highest = diagonal(np.ones(len(sums))), min(float((ends + slack).max()), size)

    def is_below(omega: float, allowance: float | Array) -> bool:
        shifts = allowance * slack - omega * _sum_slack(M) * M.diagonal().real
        return is_positive_definite((omega * M - H + diagonal(shifts)).tocsc())

    # A row of zeros, as for the positions of a mechanical system, needs its allowance in any case.
    if is_below(0.0, 1.0) and (
        not is_weighted or is_below(ROUNDED_GROWTH * size, np.where(occupied_rows(H), -1.0, 1.0))
    ):
        return 0.0, not is_below(0.0, -1.0)
    lowest = EPS * size
    trial = highest / ABSCISSA_RATIO  # which often fails, and then ends the search at once
    while highest > 1.01 * ABSCISSA_RATIO * lowest:
        lowest, highest = (lowest, trial) if is_below(trial, -1.0) else (trial, highest)
        trial = math.sqrt(lowest) * math.sqrt(highest)
    return highest, False
