"""Whether an eigenvalue of A is a pole of the transfer function, or is hidden by B and C.

The eigenvalue is split off with the neighbours from which rounding cannot tell it: A X = X S,
Y A = S Y. It is a pole unless every C X S^k Y B vanishes. A test of eigenvectors alone would
misjudge a multiple eigenvalue, which can be uncontrollable and a pole at once.
"""

from __future__ import annotations

import numpy as np

from .._linalg.basics import norm, shifted
from .._linalg.graph import steps_from
from .._linalg.schur import Schur, split_off
from .._linalg.types import EPS, Array
from .standard_form import StandardForm

# The user's own rounding in building the system is taken to be at most this many times ours.
DATA_SAFETY = 16.0
# A split with a larger relative error decides nothing, so the cluster is widened.
CLEAN_SPLIT = 1e-6
# An eigenvalue that cannot be split off with this many neighbours may be a pole.
MOST_NEIGHBOURS = 24


def connected_states(form: StandardForm) -> Array:
    """The states that lie on a path from an input to an output."""
    assert form.ports
    B, C, B_errors, C_errors = form.ports
    linked = abs(form.matrix) + (0.0 if form.errors is None else form.errors) > 0
    driven = steps_from(linked.T, np.flatnonzero((abs(B) + B_errors).any(axis=1))) >= 0
    seen = steps_from(linked, np.flatnonzero((abs(C) + C_errors).any(axis=0))) >= 0
    return np.flatnonzero(driven & seen)


def is_pole(form: StandardForm, eigenvalue: complex) -> bool:
    """False only where the eigenvalue's part of the transfer function is lost in rounding."""
    split = _split(form, eigenvalue)
    return split is None or _responds(form, *split)


def is_unbounded_pole(form: StandardForm, eigenvalue: complex) -> bool:
    """Whether B and C surely show this eigenvalue, which is unstable or defective, as such."""
    assert form.ports
    n, split = len(form.A), _split(form, eigenvalue)
    if all(np.linalg.matrix_rank(M) == n for M in form.ports[:2]):
        return True
    if split is None:
        return False
    values, blur = split[0].diagonal(), split[4]
    if form.geometry.coordinates(values)[0].min() > blur:
        return _responds(form, *split)
    return bool(abs(values - eigenvalue).max() <= blur) and _responds(form, *split, least_power=1)


def _split(
    form: StandardForm, eigenvalue: complex
) -> tuple[Array, Array, Array, float, float] | None:
    """S, X, Y, the relative error of X and Y, and the error of S; None without a clean split."""
    schur, values = form.schur, form.eigenvalues
    rounding = DATA_SAFETY * EPS * norm(schur.T)
    distances = abs(values - eigenvalue)
    for radius in np.unique(np.maximum(distances, rounding))[:MOST_NEIGHBOURS]:
        chosen = distances <= radius
        gap = abs(values[chosen, None] - values[~chosen]).min(initial=np.inf)
        with np.errstate(all="ignore"):
            S, X, Y = split_off(schur, chosen)
            blur = rounding * _condition(schur, X, Y)
            error = blur / gap + DATA_SAFETY * EPS * len(values)
        if error < CLEAN_SPLIT:
            return S, X, Y, error, blur
    return None


def _condition(schur: Schur, X: Array, Y: Array) -> float:
    d = np.ones(len(X)) if schur.scaling is None else schur.scaling
    return norm(X / d[:, None]) * norm(Y * d) / len(Y)


def _responds(
    form: StandardForm,
    S: Array,
    X: Array,
    Y: Array,
    error: float,
    blur: float,
    least_power: int = 0,
) -> bool:
    """Whether some C X S^k Y B is more than errors in X and Y, and of `blur` in S, can explain."""
    assert form.ports
    B, C = (M / (np.linalg.norm(M, 2) or 1.0) for M in form.ports[:2])
    seen, driven = C @ X, Y @ B
    doubt = error * (norm(seen) * norm(Y) + norm(X) * norm(driven))
    scale = norm(seen) * norm(driven)
    N = shifted(S, complex(S.diagonal().mean()))
    spread = float(np.linalg.norm(N, 2))
    for power in range(len(S)):
        if power >= least_power and norm(seen @ driven) > doubt:
            return True
        if spread <= blur:
            break
        driven, doubt = N @ driven / spread, doubt + scale * blur / spread
    return False
