"""Markov chains, whose stability follows from their graph however stiff they are.

A generator is nonnegative off the diagonal, and its rows, or its columns, sum to 0. A transition
matrix is nonnegative and sums to 1. Smaller sums are allowed: probability then leaks away. Such a
matrix is never unstable or defective. Its eigenvalue 0, or 1, has one eigenvector for each closed
class: a set of states that all reach one another and that nothing leaves. In discrete time a class
of period d adds the other d-th roots of unity.

The eigenvectors come from the elimination of Grassmann, Taksar and Heyman. It never subtracts, so
every entry keeps nearly all its digits.
"""

from __future__ import annotations

import cmath
import math
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..._linalg.basics import norm, power_of_two, shifted
from ..._linalg.graph import irreducible_blocks, steps_from
from ..._linalg.types import EPS, ULPS, Array
from .verdict import Chain, Mode

# States that are eliminated one by one between two matrix products.
PANEL = 64
# A rate below this, in units of the largest, may have lost digits to underflow.
UNDERFLOW = 1e-290


def markov_chain(A: Array, E: Array | None, discrete_time: bool) -> Chain | None:
    """The chain that a system is, to a few units in the last place; None if it is none.

    A positive diagonal E holds the sizes of the compartments: then x, or E x, may obey a chain.
    """
    if A.dtype.kind == "c" or np.count_nonzero(A < 0) > np.count_nonzero(A.diagonal() < 0):
        return None
    if E is None:
        found = [_by_rows(M, discrete_time, M is not A) for M in (A, A.T)]
        return min(filter(None, found), key=lambda chain: chain.change.max(), default=None)
    sizes = E.diagonal().real
    if not ((sizes > 0).all() and np.array_equal(E, np.diag(sizes))):
        return None
    division = EPS * abs(A) * (np.frexp(sizes)[0] != 0.5).any()
    for divisor, units in ((sizes[:, None], None), (sizes, sizes)):
        with np.errstate(over="ignore"):
            M = A / divisor
        is_in_range = ((abs(M) >= sys.float_info.min) & np.isfinite(M))[A != 0].all()
        if is_in_range and (chain := markov_chain(M, None, discrete_time)):
            return replace(chain, change=chain.change * divisor + division, units=units)
    return None


def _by_rows(A: Array, discrete_time: bool, is_transposed: bool) -> Chain | None:
    stays = A.diagonal().copy()
    rates = A - np.diag(stays)
    # The user's sum of k terms is off by about sqrt(k) roundings.
    slack = (ULPS / 2 + np.sqrt(np.count_nonzero(A, axis=1))) * EPS
    slack *= 1.0 if discrete_time else abs(stays)
    with np.errstate(over="ignore"):
        if not (A.sum(axis=1) - discrete_time <= 2 * slack).all() or abs(A).sum() == math.inf:
            return None
    excess = np.array([math.fsum([-discrete_time, *row.tolist()]) for row in A])
    if (excess > slack).any() or (discrete_time and (stays < -slack).any()):
        return None
    leaks = np.where(excess < -slack, -excess, 0.0)
    surplus = excess + leaks
    if discrete_time:
        # A diagonal of 1 - 0.3 - 0.7 is meant to be zero, which decides the period.
        residue = np.where((abs(stays) <= slack) & (surplus != 0) | (stays < 0), stays, 0.0)
        change = abs(surplus - residue)[:, None] * abs(A) + np.diag(abs(residue))
        change[surplus != 0] += sys.float_info.min * (A[surplus != 0] != 0)  # it may underflow
        stays -= residue
    else:
        change = np.diag(abs(surplus))
        stays -= surplus
    return Chain(rates, leaks, stays, is_transposed, change.T if is_transposed else change)


def closed_classes(chain: Chain) -> list[Array]:
    linked = chain.rates > 0
    return [
        members
        for members in irreducible_blocks(linked)
        if linked[members].sum() == linked[np.ix_(members, members)].sum()
        and not chain.leaks[members].any()
    ]


def chain_modes(
    chain: Chain, classes: list[Array], discrete_time: bool
) -> tuple[list[Mode], float]:
    """The modes on the boundary, in the user's units, and a bound on the growth at all times.

    The propagator is substochastic, so its 2-norm is at most the root of its largest column sum.
    That sum is at most n, and at most max(pi) / min(pi) for a positive stationary vector pi.
    """
    n = len(chain.rates)
    if not classes:
        return [], math.sqrt(n) * (1 + EPS)
    X, Y, noise = _null_vectors(chain, classes)
    modes = [Mode(complex(discrete_time), 0.0, X, Y, noise)]
    if discrete_time:
        modes += _periodic_modes(chain, classes, modes[0])
    least = (Y / Y.max(axis=1, keepdims=True)).sum(axis=0).min()
    ceiling = math.sqrt(n) * (1 + EPS)
    if n * least > 1:
        ceiling = min(ceiling, (1 + noise) / math.sqrt(least))
    if chain.is_transposed:
        modes = [Mode(m.eigenvalue, m.error, m.Y.T, m.X.T, m.noise) for m in modes]
    if (units := chain.units) is not None:
        modes = [replace(m, X=m.X / units[:, None], Y=m.Y * units) for m in modes]
    return modes, ceiling


def _null_vectors(chain: Chain, classes: list[Array]) -> tuple[Array, Array, float]:
    """The probabilities X of ending in each class, the stationary vectors Y, and their error.

    The rate of a long and unlikely path can underflow, and yet carry the main flow between two
    deep wells. If one may have, the work is repeated with larger rates than any that was lost.
    """
    n = len(chain.rates)
    owners, noise = np.full(n, -1), (ULPS + 2 * n) * EPS
    for index, members in enumerate(classes):
        owners[members] = index
    rates = np.column_stack([chain.rates, chain.leaks])
    rates /= power_of_two(float(rates.max()))
    # The states farthest from a class's first state, or from a leak, go first. Each then still has
    # a move of its own to a later state, so no pivot can vanish.
    roots = np.array([members[0] for members in classes])
    depth = steps_from(chain.rates.T > 0, np.append(roots, np.flatnonzero(chain.leaks)))
    depth[roots] = -1
    order = np.append(np.argsort(-depth, kind="stable")[: n - len(roots)], roots)
    R, owners, back = rates[np.ix_(order, np.append(order, n))], owners[order], np.argsort(order)
    with np.errstate(all="ignore"):
        X, Y, least = _eliminate(R.copy(), owners)
        if least < UNDERFLOW or np.count_nonzero(rates[:, :n]) < np.count_nonzero(chain.rates):
            possible = (owners[:, None] == np.append(owners, -1)) | (owners[:, None] < 0)
            possible[:, n] &= chain.leaks.any()
            again = _eliminate(R + UNDERFLOW * possible, owners)
            if not all(norm(M - N) <= noise * norm(M) for M, N in zip((X, Y), again, strict=False)):
                return np.nan_to_num(X[back]), np.eye(n)[roots], math.inf
    return X[back], Y[:, back], noise


def _eliminate(R: Array, owners: Array) -> tuple[Array, Array, float]:
    """X, Y and the least product of rates that was formed. The last column of R holds the leaks.

    `owners` has the class of each state, or -1. The last states are one of each class.
    """
    n, m = len(R), int(owners.max()) + 1
    pivots, least = np.ones(n), 1.0
    for begin in range(0, n - m, PANEL):
        end = min(begin + PANEL, n - m)
        for k in range(begin, end):
            row, column = R[k, k + 1 :], R[k + 1 :, k]
            row += R[k, begin:k] @ R[begin:k, k + 1 :]
            column += R[k + 1 :, begin:k] @ R[begin:k, k]
            pivots[k] = row.sum()
            row /= pivots[k]
            smallest = [part.min(where=part > 0, initial=1.0) for part in (row, column)]
            least = min(least, float(pivots[k]), math.prod(smallest))
        R[end:, end:] += R[end:, begin:end] @ R[begin:end, end:]
    X = np.zeros((n, m))
    X[n - m :] = np.eye(m)
    for k in range(n - m - 1, -1, -1):
        X[k] = R[k, k + 1 : n] @ X[k + 1 :]
    # Balance the flow through each state. Exponents are kept apart, as a drift can overflow.
    digits, exponents = np.where(owners >= 0, 1.0, 0.0), np.zeros(n, int)
    for k in np.flatnonzero(owners[: n - m] >= 0)[::-1]:
        flows, sizes = np.frexp(digits[k + 1 :] * R[k + 1 :, k] / pivots[k])
        sizes = sizes + exponents[k + 1 :]
        top = sizes.max(where=flows != 0, initial=sizes.min())
        digits[k], shift = math.frexp(np.ldexp(flows, sizes - top).sum())
        exponents[k] = top + shift
    Y = np.zeros((m, n))
    for index, row in enumerate(Y):
        own = owners == index
        row[own] = np.ldexp(digits[own], exponents[own] - exponents[own].max())
    return X, Y / Y.sum(axis=1, keepdims=True), least


def _periodic_modes(chain: Chain, classes: list[Array], steady: Mode) -> list[Mode]:
    """On its class, the eigenvector of a root of unity turns by that root at each step."""
    P = chain.rates + np.diag(chain.stays)
    phases, sharing = np.zeros(len(P), int), dict[Fraction, list[int]]()
    for index, members in enumerate(classes):
        linked = P[np.ix_(members, members)] > 0
        phases[members] = steps = steps_from(linked, np.array([0]))
        period = int(np.gcd.reduce((steps[:, None] + 1 - steps)[linked]))
        for k in range(1, period):
            sharing.setdefault(Fraction(k, period), []).append(index)
    transient = np.setdiff1d(np.arange(len(P)), np.concatenate(classes))
    modes = []
    for turn, owners in sharing.items():
        root = -1 + 0j if turn.denominator == 2 else cmath.rect(1, 2 * math.pi * turn)
        turns = np.exp(
            2j * math.pi * (phases * turn.numerator % turn.denominator) / turn.denominator
        )
        X, noise = steady.X[:, owners] * turns[:, None], steady.noise
        if len(transient):
            X[transient] = 0
            inverse = np.linalg.pinv(shifted(P[np.ix_(transient, transient)], root), 0.0)
            X[transient] = inverse @ (P[transient] @ X)
            noise += ULPS * EPS * norm(inverse)
        modes.append(Mode(root, 4 * EPS, X, steady.Y[owners] * turns.conj(), noise))
    return modes
