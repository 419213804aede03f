"""First and second derivatives of log K with respect to A, at a maximizer z.

log K is the maximum over z of f = log t(z) + log norm(R), R = (zI - A)^-1. With R u = v / sigma
the leading singular triplet, the gradient of log norm(R) in A is G = u v^H / sigma. As f is
stationary in z, that is the gradient of log K too.

Adding sigma D to A changes S = sigma R by S D S. With c = u^H D v, the vectors change, across
themselves, by the solution of

    dv = (S D v - c v) + S du,    du = (S^H D^H u - conj(c) u) + S^H dv,

which the SVD of S diagonalizes, and G by (du v^H + u dv^H + conj(c) u v^H) / sigma.

Moving z by h is the same as adding -h I to A. So that one formula also gives f_zz and f_zA, and
the maximizer moves by -inv(f_zz) f_zA dA. The paper's Hessian leaves that motion out.

Each vector passes through S last, and S is applied by solves with the LU factors. That respects
the scaling of A, and the rounding amounts to a small change of A. A product with the inverse would
not do: u and v are orthogonal but for 1 / K, and its rounding would reach f_zz as eps K^2.
"""

from __future__ import annotations

import numpy as np
import scipy.linalg

from ..._linalg.basics import across, norm, normalized, shifted
from ..._linalg.types import EPS, Array
from ..._search.objective import Sample
from ..problem import KreissProblem

# Rounding estimates are first-order and leave out constants; this allows for both.
ROUNDING_MARGIN = 100.0
# Values that agree to this, relatively, count as tied: the default tolerance cannot part them.
TIE = 1e-8
# A longer Newton step, in units of t, is no mere correction of a converged maximizer.
LONGEST_CORRECTION = 1e-2
# The Hessian is not corrected, and errs by a few times that step. With a longer one than this, the
# peak is too flat for the search to have placed it.
LONGEST_OFFSET = 1e-4


class Sensitivity:
    """The derivatives at one local maximizer, in the problem's units. It can be pickled.

    Where the singular value is multiple, its copies are taken not to mix with it; where the peak
    is flat in a direction, the maximizer is taken not to move that way.
    """

    def __init__(self, problem: KreissProblem, peak: Sample) -> None:
        A, geometry = problem.A, problem.geometry
        self._factors = scipy.linalg.lu_factor(shifted(A, complex(peak.z)))
        R = scipy.linalg.lu_solve(self._factors, np.eye(len(A)))
        V, s, U_adjoint = scipy.linalg.svd(R, lapack_driver="gesvd")
        self._sigma = 1 / float(s[0])
        u = normalized(self._apply(normalized(self._apply(U_adjoint[0].conj())), adjoint=True))
        v = normalized(self._apply(u))
        self._u, self._v = u, v

        perturbation = EPS * (abs(A) @ abs(v) + abs(peak.z) * abs(v))
        if problem.form.uncertainty is not None:
            perturbation += problem.form.uncertainty @ abs(v)
        rounding = ROUNDING_MARGIN * float(abs(u) @ perturbation) / self._sigma
        # Near K = 1 all values are near each other, so a tie is measured against K - 1.
        self.tie = max(TIE * (1 - peak.value), ROUNDING_MARGIN * peak.noise)

        ratios = s[1:] / s[0]
        apart = 1 - ratios > max(self.tie, min(rounding, 1e-3))
        self.is_multiple = not apart.all()
        self._ratios = ratios[apart]
        self._U, self._V = U_adjoint[1:][apart].conj().T, V[:, 1:][:, apart]

        t = peak.t + geometry.drift(peak.t, peak.z)
        # The multiples of I that move z by t, outward and along its line.
        self._shifts = -t * geometry.normal(peak.y) * np.array([1, 1j])
        self._turns = np.array([self._turn(h * np.eye(len(A))) for h in self._shifts])
        self.gradient = np.outer(u, v.conj()) / self._sigma
        slope = self._along_z(self.gradient)
        turning = geometry.origin * t / geometry.speed(t)  # the curvature of the line
        frame = np.array([[-1, turning * slope[1]], [turning * slope[1], -turning * slope[0]]])
        second = np.array([self._along_z(each) for each in self._turns]) + frame
        self.curvature = -(second + second.T) / 2  # of -f, in steps of t

        values, axes = np.linalg.eigh(self.curvature)
        firm = values > min(rounding, 1e-3 * values[-1])
        self._compliance = axes[:, firm] / values[firm] @ axes[:, firm].T
        # The search fixes z to about half the digits of K; a Newton step supplies the rest.
        step = self._compliance @ (slope + np.array([1, 0]))
        self.is_flat = not firm.all() or norm(step) > LONGEST_OFFSET
        if norm(step) < LONGEST_CORRECTION:
            self.gradient += np.tensordot(step, self._turns, 1)

    def change(self, dA: Array) -> Array:
        """The change of `gradient` along dA, as the maximizer follows."""
        fixed = self._turn(dA)
        motion = self._compliance @ self._along_z(fixed)
        return np.asarray(fixed + np.tensordot(motion, self._turns, 1))

    def _apply(self, x: Array, *, adjoint: bool = False) -> Array:
        """S x, or S^H x."""
        b, trans = self._sigma * x, 2 if adjoint else 0
        return np.asarray(scipy.linalg.lu_solve(self._factors, b, trans, check_finite=False))

    def _along_z(self, gradient: Array) -> Array:
        """What a gradient in A says of the two moves of z."""
        return np.asarray((np.trace(gradient).conjugate() * self._shifts).real)

    def _turn(self, dA: Array) -> Array:
        """The change of G along dA at fixed z."""
        u, v, r = self._u, self._v, self._ratios
        Dv, Du = dA @ v / self._sigma, dA.conj().T @ u / self._sigma
        c = np.vdot(u, Dv)
        p, q = across(v, self._apply(Dv)), across(u, self._apply(Du, adjoint=True))
        a, b = self._V.conj().T @ p, self._U.conj().T @ q
        du = self._U @ ((b + r * a) / (1 - r * r))
        dv = p + across(v, self._apply(du))
        du = q + across(u, self._apply(dv, adjoint=True))
        dv = p + across(v, self._apply(du))
        turn = np.outer(du + c.conjugate() * u, v.conj()) + np.outer(u, dv.conj())
        return np.asarray(turn / self._sigma)
