"""The frequencies at which a level is a singular value of G.

Divide G by the level, and let S = I - D^H D. The frequencies are then given by the eigenvalues on
the boundary of the geometry's pencil, with the blocks

    A + B S^-1 D^H C,    B S^-1 B^H,    C^H C + C^H D S^-1 D^H C.

The eigenvalues only point to places, and gains computed there decide. But rounding must not move
them too far to point well. `LevelTest.rounding` estimates by how much, relative to the level, the
eigensolver's backward error changes the gain beside each pole.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._linalg.axis import CAYLEY_LIMIT, axis_spectra
from .._linalg.basics import balancing, norm_bound, power_of_two
from .._linalg.multiprecision import adjoint, balls, rounded, working_precision
from .._linalg.types import EPS, ULPS, Array
from .plant import Plant

# Rounding of relative size nu moves the eigenvalues of a barely crossed level off the boundary by
# sqrt(nu) widths of the peak. Generous on purpose: a false crossing costs a few gains.
PEAK_WIDTHS = 100.0


class LevelTest:
    """One level, above the norm of D. X and P are the `responses` beside the poles."""

    def __init__(self, plant: Plant, level: float, X: Array, P: Array) -> None:
        self.plant, root = plant, math.sqrt(level)
        # A factor may move between B and C. Rounding matters least where X and P are alike.
        tilt = power_of_two(math.sqrt(abs(P).max()) / math.sqrt(abs(X).max() or 1.0))
        into, out = tilt / root, 1 / tilt / root
        A, B, C, D = plant.A, plant.B * into, plant.C * out, plant.D / level
        G, Q = B @ B.conj().T, C.conj().T @ C
        if D.any():
            U, s, Vh = np.linalg.svd(D, full_matrices=False)
            B, C, weights = B @ Vh.conj().T, U.conj().T @ C, s / ((1 - s) * (1 + s))
            A = A + (B * weights) @ C
            G, Q = G + (B * weights * s) @ B.conj().T, Q + (C.conj().T * weights * s) @ C
        self._blocks = A, 0.0, G, Q
        self.rounding = self._rounding(X * into, P * out)

    def _pencil(self) -> tuple[Array, Array | None]:
        return self.plant.geometry.pencil(*self._blocks)

    def _rounding(self, X: Array, P: Array) -> Array:
        M, N = self._pencil()
        sizes = abs(M) if N is None else abs(M) + abs(N)
        if not np.isfinite(sizes).all():
            return np.full(X.shape[1], math.inf)
        d = balancing(sizes)[:, None]
        error = ULPS * EPS * norm_bound(sizes * d.T / d) + self.plant.A_error
        error *= 1.0 if N is None else math.sqrt(CAYLEY_LIMIT)
        right, left = np.vstack([X, P]) / d, np.vstack([P, X]) * d
        change = error * np.linalg.norm(right, axis=0) * np.linalg.norm(left, axis=0)
        return np.asarray(np.nan_to_num(change, nan=math.inf, posinf=math.inf))

    def crossings(self, hint: float) -> Array:
        """The frequencies at which the gain may reach the level. `hint` is near the peak."""
        (spectrum,) = axis_spectra([self._pencil], [hint])
        widths = PEAK_WIDTHS * math.sqrt(self.rounding.max())
        return _near_boundary(self.plant, spectrum.values, widths, spectrum.unpaired)


def _near_boundary(plant: Plant, values: Array, widths: float, also: Array | bool = False) -> Array:
    reaches = np.array([plant.reach(y) for y in values.imag])
    return np.asarray(values.imag[also | (abs(values.real) <= widths * reaches)])


def precise_crossings(plant: Plant, level: float, bits: int) -> Array:
    """`LevelTest.crossings` from the stored matrices, in this many bits."""
    stored, n = plant.stored, len(plant.A)
    with working_precision(bits) as flint:
        A, B, C, D = (balls(M) for M in (stored.A, stored.B, stored.C, plant.D))
        if stored.E is not None:
            A, B = (balls(stored.E).solve(M, algorithm="approx") for M in (A, B))
        root, one, zero = flint.arb(level).sqrt(), balls(np.eye(n)), balls(np.zeros((n, n)))
        B, C, D = B / root, C / root, D / flint.arb(level)
        S = balls(np.eye(D.ncols())) - adjoint(D) * D
        feedback = S.solve(adjoint(D) * C, algorithm="approx")
        A, G = A + B * feedback, B * S.solve(adjoint(B), algorithm="approx")
        Q = adjoint(C) * (C + D * feedback)

        def joined(*blocks: Any) -> Any:
            halves = (zip(blocks[k].tolist(), blocks[k + 1].tolist(), strict=True) for k in (0, 2))
            return flint.acb_mat([left + right for half in halves for left, right in half])

        if plant.geometry.is_discrete:
            # Cayley's transform, about a point of the circle that no double can hit.
            s = flint.acb(0, 2).exp()
            M, N = joined(A, G, zero, one), joined(one, zero, Q, adjoint(A)) * s
            images = (M + N).solve(M - N, algorithm="approx").mid().eig(algorithm="approx")
            values = [(s * (1 + each) / (1 - each)).mid().log() for each in images]
        else:
            values = joined(A, G, -Q, -adjoint(A)).mid().eig(algorithm="approx")
        found = rounded(flint.acb_mat([values]))[0]
    return _near_boundary(plant, found[np.isfinite(found)], PEAK_WIDTHS * math.sqrt(EPS))
