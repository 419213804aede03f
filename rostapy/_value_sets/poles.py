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
from .._linalg.graph import steps_from
from .._linalg.schur import Schur, split_off
from .._linalg.types import EPS, Array
from .._system.standard_form import StandardForm
from .plain_system import Perturbed

# The user's own rounding in building the system is taken to be at most this many times ours.
DATA_SAFETY = 16.0
# A split with a larger relative error decides nothing, so the cluster is widened.
CLEAN_SPLIT = 1e-6
# An eigenvalue that cannot be split off with this many neighbours counts as a pole.
MOST_NEIGHBOURS = 24


def connected_part(perturbed: Perturbed) -> Perturbed | None:
    """The states that lie on a path from an input to an output; None if there are none."""
    form = perturbed.form
    if form.ports is None:
        return perturbed
    assert form.errors is not None
    B, C, B_errors, C_errors = form.ports
    linked = abs(form.matrix) + form.errors > 0
    driven = steps_from(linked.T, np.flatnonzero((abs(B) + B_errors).any(axis=1))) >= 0
    seen = steps_from(linked, np.flatnonzero((abs(C) + C_errors).any(axis=0))) >= 0
    keep = np.flatnonzero(driven & seen)
    return replace(perturbed, form=form.part(keep)) if len(keep) else None


def is_pole(form: StandardForm, eigenvalue: complex) -> bool:
    """False only where the eigenvalue's part of the transfer function is lost in rounding."""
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
            return _responds(form, S, X, Y, error, blur)
    return True


def _condition(schur: Schur, X: Array, Y: Array) -> float:
    d = np.ones(len(X)) if schur.scaling is None else schur.scaling
    return norm(X / d[:, None]) * norm(Y * d) / len(Y)


def _responds(form: StandardForm, S: Array, X: Array, Y: Array, error: float, blur: float) -> bool:
    """Whether some C X S^k Y B is more than errors in X and Y, and of `blur` in S, can explain."""
    assert form.ports
    seen, driven = form.ports.C @ X, Y @ form.ports.B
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
