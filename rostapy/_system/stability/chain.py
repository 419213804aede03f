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
from ..._linalg.types import EPS, Array
from .verdict import ULPS, Chain, Mode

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
    X, Y, noise = _eliminate(chain, np.array([members[0] for members in classes]))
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


def _eliminate(chain: Chain, roots: Array) -> tuple[Array, Array, float]:
    """The probabilities X of ending in each class, the stationary vectors Y, and their error.

    `roots` holds one state of each class. The states farthest from a root, or from a leak, go
    first. Each then still has a move of its own to a later state, so no pivot can vanish.
    """
    n, m = len(chain.rates), len(roots)
    depth = steps_from(chain.rates.T > 0, np.append(roots, np.flatnonzero(chain.leaks)))
    depth[roots] = -1
    order = np.append(np.argsort(-depth, kind="stable")[: n - m], roots)
    R = np.column_stack([chain.rates[np.ix_(order, order)], chain.leaks[order]])
    R /= power_of_two(float(R.max()))
    pivots = np.ones(n)
    with np.errstate(all="ignore"):
        for begin in range(0, n - m, PANEL):
            end = min(begin + PANEL, n - m)
            for k in range(begin, end):
                R[k, k + 1 :] += R[k, begin:k] @ R[begin:k, k + 1 :]
                R[k + 1 :, k] += R[k + 1 :, begin:k] @ R[begin:k, k]
                pivots[k] = R[k, k + 1 :].sum()
                R[k, k + 1 :] /= pivots[k]
            R[end:, end:] += R[end:, begin:end] @ R[begin:end, end:]
    X = np.zeros((n, m))
    X[n - m :] = np.eye(m)
    for k in range(n - m - 1, -1, -1):
        X[k] = R[k, k + 1 : n] @ X[k + 1 :]
    owners = np.where(_recurrent(chain, roots)[order], X.argmax(axis=1), -1)
    weights, is_accurate = _stationary_weights(R, pivots, owners, m)
    Y = np.where(owners == np.arange(m)[:, None], weights, 0.0)
    back = np.argsort(order)
    if not (is_accurate and pivots.min() > UNDERFLOW):
        return np.nan_to_num(X[back]), np.eye(n)[roots], math.inf
    return X[back], (Y / Y.sum(axis=1, keepdims=True))[:, back], (ULPS + 2 * n) * EPS


def _recurrent(chain: Chain, roots: Array) -> Array:
    return np.asarray(steps_from(chain.rates > 0, roots) >= 0)


def _stationary_weights(R: Array, pivots: Array, owners: Array, m: int) -> tuple[Array, bool]:
    """Balance the flow through each state. Exponents are kept apart, as a drift can overflow."""
    n = len(R)
    digits, exponents = np.where(owners >= 0, 1.0, 0.0), np.zeros(n, int)
    for k in np.flatnonzero(owners[: n - m] >= 0)[::-1]:
        sources = k + 1 + np.flatnonzero(digits[k + 1 :] * R[k + 1 :, k])
        if not (len(sources) and R[sources, k].max() > UNDERFLOW and pivots[k] > UNDERFLOW):
            return digits, False
        flows, sizes = np.frexp(digits[sources] * R[sources, k] / pivots[k])
        sizes = sizes + exponents[sources]
        digits[k], shift = math.frexp(np.ldexp(flows, sizes - sizes.max()).sum())
        exponents[k] = sizes.max() + shift
    for owner in range(m):
        exponents[owners == owner] -= exponents[owners == owner].max()
    return np.ldexp(digits, exponents), True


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
