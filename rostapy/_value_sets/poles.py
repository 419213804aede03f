"""Which eigenvalues of A a perturbation B Delta C can move: the poles of the transfer function.

States that the pattern of zeros cuts off from the inputs or the outputs are removed exactly.
Any other eigenvalue is split off with the neighbours from which rounding cannot tell it:
A X = X S, Y A = S Y. It is a pole unless every C X S^k Y B vanishes. A test of eigenvectors alone
would misjudge a multiple eigenvalue, which can be uncontrollable and a pole at once.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._linalg.basics import norm, shifted
from .._linalg.schur import Schur, split_off
from .._linalg.types import EPS, Array
from .plain_system import System
from .problem import ValueSet

# The user's own rounding in building the system is taken to be at most this many times ours.
SAFETY = 16.0
# A split with a larger relative error decides nothing, so the cluster is widened.
CLEAN_SPLIT = 1e-6
# An eigenvalue that cannot be split off with this many neighbours counts as a pole.
MOST_NEIGHBOURS = 24


def connected_part(system: System) -> System | None:
    """The states that lie on a path from an input to an output; None if there are none."""
    if system.ports is None:
        return system
    assert system.uncertainty is not None and system.port_uncertainty is not None
    A, (B, C) = system.A, system.ports
    dA, (dB, dC) = system.uncertainty, system.port_uncertainty
    linked = abs(A) + dA > 0
    driven, seen = (abs(B) + dB).any(axis=1), (abs(C) + dC).any(axis=0)
    keep = _reached(linked, driven) & _reached(linked.T, seen)
    if not keep.any():
        return None
    cut = np.ix_(keep, keep)
    ports, errors = (B[keep], C[:, keep]), (dB[keep], dC[:, keep])
    return replace(system, A=A[cut], ports=ports, uncertainty=dA[cut], port_uncertainty=errors)


def _reached(linked: Array, sources: Array) -> Array:
    reached, frontier = sources.copy(), sources
    while frontier.any():
        frontier = linked[:, frontier].any(axis=1) & ~reached
        reached |= frontier
    return reached


def is_pole(problem: ValueSet, eigenvalue: complex) -> bool:
    """False only where the eigenvalue's part of the transfer function is lost in rounding."""
    schur, values = problem.schur, problem.eigenvalues
    rounding = SAFETY * EPS * norm(schur.T)
    distances = abs(values - eigenvalue)
    for radius in np.unique(np.maximum(distances, rounding))[:MOST_NEIGHBOURS]:
        chosen = distances <= radius
        gap = abs(values[chosen, None] - values[~chosen]).min(initial=np.inf)
        with np.errstate(all="ignore"):
            S, X, Y = split_off(schur, chosen)
            blur = rounding * _condition(schur, X, Y)
            error = blur / gap + SAFETY * EPS * len(values)
        if error < CLEAN_SPLIT:
            return _responds(problem, S, X, Y, error, blur)
    return True


def _condition(schur: Schur, X: Array, Y: Array) -> float:
    d = np.ones(len(X)) if schur.scaling is None else schur.scaling
    return norm(X / d[:, None]) * norm(Y * d) / len(Y)


def _responds(problem: ValueSet, S: Array, X: Array, Y: Array, error: float, blur: float) -> bool:
    """Whether some C X S^k Y B is more than errors in X and Y, and of `blur` in S, can explain."""
    seen, driven = problem.C @ X, Y @ problem.B
    doubt = error * (norm(seen) * norm(Y) + norm(X) * norm(driven))
    scale = norm(seen) * norm(driven)
    N = shifted(S, complex(S.diagonal().mean()))
    spread = float(np.linalg.norm(N, 2))
    for _ in range(len(S)):
        if norm(seen @ driven) > doubt:
            return True
        if spread <= blur:
            break
        driven, doubt = N @ driven / spread, doubt + scale * blur / spread
    return False
