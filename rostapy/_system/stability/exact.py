"""The stability of the matrix as stored, in exact arithmetic.

Doubles are fractions, so each irreducible block has an exact characteristic polynomial p. Its
roots on the boundary are also roots of its mirror image, p(-z) or z^n p(1/z), so they all lie in
the greatest common divisor g of the two. Routh's test decides the rest, with no root computed:

* p / g must have all its roots strictly inside;
* the roots of g must all be on the boundary. With h the square-free part of g, that holds if h + h'
  is stable (Hermite and Biehler), or in discrete time if h' is (Cohn);
* they are semisimple if they are simple roots of the minimal polynomial.

A complex matrix is replaced by the real one of twice its order, which adds only the conjugates of
its eigenvalues.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._linalg.basics import norm
from ..._linalg.graph import connected_sets, steps_from
from ..._linalg.multiprecision import balls, fractions, rounded, working_precision
from ..._linalg.types import EPS, ULPS, Array
from ..system import System
from .verdict import Kind, Mode

# A characteristic polynomial costs about n^4 times the bits of an entry. This much is that of a
# full real matrix of order 200, and takes a few seconds.
MOST_WORK = 200**4 * 70
# A projector costs two inverses. This many times n^3 take about a second.
MOST_INVERSE_WORK = 1e7
# Up to this order, eigenvalues in more bits take well under a second.
LARGEST_REFINED = 40
# Routh's test is tried in ball arithmetic at these precisions before it is done in fractions.
PRECISIONS = (128, 512, 2048, 8192, 32768)
PRIME = 2**61 - 1  # fits a machine word, and is too large to divide anything by chance


@dataclass(frozen=True)
class Exact:
    """`factor` has the eigenvalues on the boundary as simple roots; if defective, only those."""

    kind: Kind
    factor: Any = None
    count: int = 0  # of the eigenvalues on the boundary, with multiplicity
    block: Array | None = None  # the states of a block that is unstable


def exact_verdict(
    stored: System, linked: Array, blocks: list[Array], discrete_time: bool
) -> Exact | None:
    """The verdict, given that only these blocks are in doubt; None if it costs too much."""
    is_complex = _is_complex(stored)
    with working_precision(PRECISIONS[0]) as flint:
        shared, touching, is_complete = flint.fmpq_poly(1), [], True
        for members in sorted(blocks, key=len):
            M = _rational_block(stored, members, is_complex)
            if M is None:
                is_complete = False
                continue
            p = M.charpoly()
            g = p.gcd(_mirrored(p, discrete_time))
            h = _square_free(g)
            inner = h.derivative() if discrete_time else h + h.derivative()
            if not all(_is_stable(each, discrete_time) for each in (p // g, inner)):
                return Exact(Kind.UNSTABLE, block=members)
            if g.degree():
                shared *= g
                touching.append(members)
        if _square_free(shared) != shared:
            for members in _paths_between(linked, np.concatenate(touching)):
                M = _rational_block(stored, members, is_complex)
                if M is None:
                    return None
                factor = M.minpoly().gcd(shared)
                if (repeated := factor.gcd(factor.derivative())).degree():
                    return Exact(Kind.DEFECTIVE, _square_free(repeated))
        kind = Kind.BOUNDARY if touching else Kind.STABLE
        count = shared.degree() // (1 + is_complex)
        return Exact(kind, _square_free(shared), count) if is_complete else None


def may_touch_boundary(stored: System, discrete_time: bool) -> bool:
    """False only if no eigenvalue is exactly on the boundary. Modulo a prime, that is quick."""
    is_complex = _is_complex(stored)
    with working_precision(PRECISIONS[0]) as flint:

        def residues(M: Array) -> Any:
            numerator, denominator = fractions(_as_real(M, is_complex)).numer_denom()
            return flint.nmod_mat(numerator, PRIME) * pow(int(denominator), -1, PRIME)

        M = residues(stored.A)
        try:
            p = (M if stored.E is None else residues(stored.E).solve(M)).charpoly()
        except ZeroDivisionError:
            return True
        mirror = flint.nmod_poly(_mirrored_coefficients(p, discrete_time), PRIME)
        return bool(p.gcd(mirror).degree())


def _is_complex(stored: System) -> bool:
    return any(M is not None and M.dtype.kind == "c" for M in (stored.A, stored.E))


def _as_real(M: Array, is_complex: bool) -> Array:
    return np.block([[M.real, -M.imag], [M.imag, M.real]]) if is_complex else M


def _rational_block(stored: System, members: Array, is_complex: bool) -> Any:
    """A diagonal block of E^-1 A; None if its polynomial would cost too much."""
    cut = np.ix_(members, members)
    A, E = (M if M is None else _as_real(M[cut], is_complex) for M in (stored.A, stored.E))
    assert A is not None
    # The common denominator of E^-1 A is the determinant of E.
    if len(A) ** 4 * (_bits(A) + (0 if E is None else len(E) * _bits(E))) > MOST_WORK:
        return None
    return fractions(A) if E is None else fractions(E).solve(fractions(A))


def _bits(M: Array) -> int:
    """The length of the integers that the entries become over a common denominator."""
    digits, exponents = np.frexp(M[M != 0])
    whole = np.ldexp(abs(digits), 53).astype(np.int64)
    lowest = exponents - 54 + np.frexp(whole & -whole)[1]
    return int(exponents.max(initial=0) - lowest.min(initial=0)) + 1


def _paths_between(linked: Array, states: Array) -> list[Array]:
    """The states on a path from one of `states` to another, in sets with no link between them."""
    between = np.flatnonzero(
        (steps_from(linked, states) >= 0) & (steps_from(linked.T, states) >= 0)
    )
    inner = linked[np.ix_(between, between)]
    return [between[members] for members in connected_sets(inner | inner.T)]


def _mirrored_coefficients(p: Any, discrete_time: bool) -> list[Any]:
    coefficients = p.coeffs()
    if discrete_time:
        return list(coefficients[::-1])
    return [-c if k % 2 else c for k, c in enumerate(coefficients)]


def _mirrored(p: Any, discrete_time: bool) -> Any:
    return type(p)(_mirrored_coefficients(p, discrete_time))


def _square_free(p: Any) -> Any:
    return p // p.gcd(p.derivative())


def _is_stable(p: Any, discrete_time: bool) -> bool:
    """Whether all roots lie strictly inside the stable region."""
    degree = p.degree()
    if degree < 1:
        return True
    if discrete_time:  # z = (1 + s) / (1 - s) = 2 / (1 - s) - 1 takes the half-plane to the disc
        polynomial = type(p)
        shifted = p(polynomial([-1, 2])).coeffs()
        p = polynomial(shifted[::-1])(polynomial([1, -1]))
        if p.degree() < degree:
            return False
    coefficients = (p / p.leading_coefficient()).coeffs()[::-1]
    for bits in PRECISIONS:
        with working_precision(bits) as flint:
            if (is_stable := _routh([flint.arb(c) for c in coefficients])) is not None:
                return is_stable
    return bool(_routh(coefficients))


def _routh(coefficients: list[Any]) -> bool | None:
    """Routh's table for a monic polynomial; None if a ball leaves a sign open."""
    upper, lower = coefficients[::2], coefficients[1::2]
    while lower:
        if not lower[0] > 0:
            return False if lower[0] <= 0 else None
        ratio = upper[0] / lower[0]
        pairs = itertools.zip_longest(upper[1:], lower[1:], fillvalue=0)
        upper, lower = lower, [a - ratio * b for a, b in pairs]
    return True


def _in_balls(stored: System, members: Array) -> Any:
    cut = np.ix_(members, members)
    A = balls(stored.A[cut])
    return A if stored.E is None else balls(stored.E[cut]).solve(A, algorithm="approx")


def refined_eigenvalues(stored: System, members: Array) -> Array | None:
    """Those of one block, from more bits; None if that costs too much."""
    if len(members) > LARGEST_REFINED:
        return None
    with working_precision(2 * PRECISIONS[0]):
        return np.array([complex(z) for z in _in_balls(stored, members).eig(algorithm="approx")])


def roots(factor: Any) -> Array:
    with working_precision(PRECISIONS[0]):
        return np.array([complex(root) for root, _ in factor.complex_roots()])


def exact_modes(stored: System, found: Exact) -> list[Mode] | None:
    """The modes on the boundary, in the user's units; None if they cost too much.

    The projector at p is the limit of h R(p + h). A slow mode beside p would look like a part of
    it, so h shrinks until the projectors stand still and their ranks add up to the exact count.
    """
    if found.factor.degree() * len(stored.A) ** 3 > MOST_INVERSE_WORK:
        return None
    previous: list[Array] = []
    for bits in (96, 192, 384, 768, 1536, 3072, 6144):
        values, projectors, traces = _near_projectors(stored, found.factor, bits)
        ranks = np.round(traces).astype(int)
        is_still = previous and all(
            norm(P - Q) <= EPS * max(norm(P), 1) for P, Q in zip(projectors, previous, strict=True)
        )
        if is_still and ranks.sum() == found.count:
            return [
                Mode(z, EPS * abs(z) * (z.imag != 0), *_low_rank(P, rank), ULPS * rank * EPS)
                for z, P, rank in zip(values, projectors, ranks.tolist(), strict=True)
                if rank
            ]
        previous = projectors
    return None


def _near_projectors(
    stored: System, factor: Any, bits: int
) -> tuple[list[complex], list[Array], Array]:
    """Each root p, with h R(p + h) and its trace for an h that is 2^-bits of the largest entry."""
    n = len(stored.A)
    with working_precision(3 * bits) as flint:
        M, identity = _in_balls(stored, np.arange(n)), flint.acb_mat(n, n, 1)
        h = max(abs(entry).mid() for entry in M.entries()) or flint.arb(1)
        h *= flint.arb(2) ** -bits
        places = [root for root, _ in factor.complex_roots()]
        places.sort(key=lambda root: (float(root.imag), float(root.real)))
        limits = [(identity * (p + h) - M).solve(identity * h, algorithm="approx") for p in places]
        traces = np.array([float(P.trace().real) for P in limits])
        traces = np.nan_to_num(traces).clip(-1, n + 1)
        return [complex(p) for p in places], [rounded(P) for P in limits], traces


def _low_rank(P: Array, rank: int) -> tuple[Array, Array]:
    """P = X Y by elimination with complete pivoting, which keeps the scaling of its entries."""
    X, Y = [], []
    for _ in range(rank):
        i, j = np.unravel_index(np.argmax(abs(P)), P.shape)
        X.append(P[:, j] / (P[i, j] or math.inf))
        Y.append(P[i])
        P = P - np.outer(X[-1], Y[-1])
    return np.array(X).T, np.array(Y)
