"""The propagator by way of the Schur form, for matrices too large for ball arithmetic.

Squaring a full matrix across a high peak loses far more digits than squaring its triangular form.
The price is the rounding in that form, which does not respect the scaling of A.
"""

from __future__ import annotations

import numpy as np
import scipy.linalg

from ..._linalg.basics import norm
from ..._linalg.types import EPS, Array
from ..._system.survey import Survey
from .flow import Flow

# The residual of a Schur form is an error that was made, and no generous bound on one.
RESIDUAL_SAFETY = 3.0


class SchurFlow(Flow):
    """Its values are in the basis of A, so all that is known of A's modes still applies."""

    def __init__(self, known: Survey, horizon: float) -> None:
        A = known.form.A
        T, Q = scipy.linalg.schur(A, check_finite=False)
        entries = EPS * abs(A) + (0.0 if known.form.uncertainty is None else known.form.uncertainty)
        residual = abs(Q.conj().T @ (A @ Q - Q @ T))
        super().__init__(known, horizon, (T, RESIDUAL_SAFETY * (residual + norm(entries) / len(T))))
        self._Q = Q
        self.norm_error += self.norm.stretch * norm(Q.conj().T @ Q - np.eye(len(Q)))

    def at(self, t: int) -> Array:
        return np.asarray(self._Q @ self.squares.at(t) @ self._Q.conj().T)

    def euclidean_deviation(self, start: int, level: int, projector: Array | None) -> float:
        X = self.squares.at(start)
        return self.squares.deviation(X if projector is None else projector @ self._Q @ X, level)
