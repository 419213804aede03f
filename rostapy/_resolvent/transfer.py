"""The norm of a transfer function G(z) = C (zI - A)^-1 B, as sigma = 1 / norm(G).

With B = C = I this is the smallest singular value of zI - A, and its derivatives are given in the
same form as there (see `lanczos`). Let R = sigma (zI - A)^-1 and H_k = C R^k B, so that
H_1 w = y for unit vectors w and y. Expanding the top eigenvalue of G^H G to second order gives

    slope = y^H H_2 w,
    bend  = 3 |slope|^2 / 2 - |H_2 w|^2 - a^H M a - b^H M b,
    twist = 3 slope^2 / 2 - 2 y^H H_3 w - 2 b^H M a,

where a and b are the parts of H_1^H H_2 w and H_2^H y orthogonal to w, and M inverts
I - H_1^H H_1 on that space.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from .._linalg.basics import across, adjoint_times, generic_vector, norm, shifted
from .._linalg.lanczos import Triplet, conjugate_gradients, smallest_triplet
from .._linalg.types import EPS, Array
from .._system.standard_form import StandardForm
from .protocol import SCREEN_ACCURACY, Resolvent, Singular, exactly_singular

# Stands for sigma where G vanishes: above every level, and still safe to compute with.
NO_GAIN = 1e150
# The search forms the squares of K and of 1 / K, which must stay well within the range of doubles.
WIDEST_GAIN = 1e100
# Weight of a generic vector in a guess, which may be orthogonal to what is sought.
STIRRING = 1e-3


class TransferResolvent(Resolvent):
    """The back end for a form that has ports."""

    finds_least = False

    def __init__(self, form: StandardForm) -> None:
        assert form.ports and form.uncertainty is not None
        self.form, self.B, self.C = form, form.ports.B, form.ports.C
        self._errors = form.uncertainty, form.ports.B_errors, form.ports.C_errors

    def singular(self, z: complex, accuracy: float, guess: Array | None = None) -> Singular:
        return _Transfer(self.form.A, self.B, self.C, z).singular(accuracy, guess, self._errors)

    def screen(self, points: Array, level: float) -> Array:
        transfers = (_Transfer(self.form.A, self.B, self.C, z) for z in points)
        return np.array([each.triplet(SCREEN_ACCURACY, None, level).sigma for each in transfers])

    def estimates(self, points: Array) -> Array:
        solver = self.form.schur.solver
        source = self.B @ generic_vector(self.B.shape[1])
        with np.errstate(all="ignore"):
            sources = np.repeat(source[:, None], len(points), axis=1)
            states = solver.solve(solver.kernel.pivots(points), sources)
            gains = np.linalg.norm(self.C @ states, axis=0)
            return np.asarray(np.nan_to_num(1 / gains, posinf=np.inf))


class _Transfer:
    """G at one point, by one LU factorization, which respects the scaling of A."""

    def __init__(self, A: Array, B: Array, C: Array, z: complex) -> None:
        self.A, self.B, self.C, self.z = A, B, C, z
        self._lu, self._pivots, zero_pivot = lapack.zgetrf(shifted(A, z), overwrite_a=True)
        if zero_pivot:  # G is finite even here if the eigenvalue is no pole
            nearby = z + 4 * EPS * (abs(z) or norm(A) or 1.0)
            self._lu, self._pivots, _ = lapack.zgetrf(shifted(A, nearby), overwrite_a=True)

    def _solve(self, x: Array, trans: int = 0) -> Array:
        return np.asarray(lapack.zgetrs(self._lu, self._pivots, x, trans=trans)[0])

    def _apply(self, w: Array) -> Array:
        return self.C @ self._solve(self.B @ w)

    def _apply_adjoint(self, y: Array) -> Array:
        return adjoint_times(self.B, self._solve(adjoint_times(self.C, y), 2))

    def triplet(self, accuracy: float, guess: Array | None = None, floor: float = 0.0) -> Triplet:
        """sigma, w and y. `guess` is the u of a `Singular` nearby."""
        start = generic_vector(self.B.shape[1])
        if guess is not None and 0 < (size := norm(near := adjoint_times(self.B, guess))) < np.inf:
            start = near / size + STIRRING * start
        with np.errstate(all="ignore"):
            if norm(self._apply(start)) < 1 / NO_GAIN:
                return Triplet(NO_GAIN, start, generic_vector(len(self.C)))
            return smallest_triplet(self._apply, self._apply_adjoint, start, accuracy, floor)

    def singular(self, accuracy: float, guess: Array | None, errors: tuple[Array, ...]) -> Singular:
        """Its u and v are states: a change dA of A changes sigma by -Re u^H dA v.

        `errors` bound those that the entries of A, B and C already have.
        """
        triplet = self.triplet(accuracy, guess)
        sigma, w, y = triplet.sigma, triplet.u, triplet.v
        if sigma == 0:
            return exactly_singular(len(self.A))
        if sigma == NO_GAIN:
            return Singular(sigma, 0j, 0.0, 0j, EPS, self.B @ w, adjoint_times(self.C, y))
        with np.errstate(all="ignore"):
            v, u = sigma * self._solve(self.B @ w), sigma * self._solve(adjoint_times(self.C, y), 2)
            inner = abs(u) @ (abs(self.A) @ abs(v) + abs(self.z) * abs(v)) / sigma
            outer = abs(y) @ abs(self.C) @ abs(v) + abs(u) @ abs(self.B) @ abs(w)
            noise = EPS * float(inner + outer) + triplet.error
            dA, dB, dC = errors
            noise += float(abs(u) @ (dA @ abs(v) / sigma + dB @ abs(w)) + abs(y) @ dC @ abs(v))
            return Singular(sigma, *self._derivatives(sigma, w, u, v), noise, u, v)

    def _derivatives(
        self, sigma: float, w: Array, u: Array, v: Array
    ) -> tuple[complex, float, complex]:
        def stiffness(x: Array) -> Array:
            return x - across(w, sigma * self._apply_adjoint(sigma * self._apply(across(w, x))))

        twice = sigma * self._solve(v)
        image = self.C @ twice
        a = across(w, sigma * self._apply_adjoint(image))
        b = across(w, sigma * adjoint_times(self.B, self._solve(u, 2)))
        Ma, Mb = conjugate_gradients(stiffness, a), conjugate_gradients(stiffness, b)
        slope = np.vdot(u, v)
        bend = 1.5 * abs(slope) ** 2 - np.vdot(image, image) - np.vdot(a, Ma) - np.vdot(b, Mb)
        twist = 1.5 * slope**2 - 2 * np.vdot(u, twice) - 2 * np.vdot(b, Ma)
        return complex(slope), float(bend.real), complex(twist)
