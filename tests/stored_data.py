"""Ill-conditioned data, and what is true of the doubles that hold it, in 400-bit arithmetic."""

import math

import numpy as np
import scipy.optimize

from rostapy._linalg.multiprecision import balls, rounded, working_precision

BITS = 400


def draw(rng, shape, is_complex=False):
    return rng.standard_normal(shape) + (1j * rng.standard_normal(shape) if is_complex else 0)


def conditioned(rng, n, condition, is_complex=False):
    U, V = (np.linalg.qr(draw(rng, (n, n), is_complex))[0] for _ in range(2))
    return U * np.geomspace(1, 1 / condition, n) @ V


def positive(rng, n, condition, is_complex=False):
    F = conditioned(rng, n, math.sqrt(condition), is_complex)
    return F.conj().T @ F


def exact_form(A, E=None, W=None):
    """F E^-1 A F^-1, with F the Cholesky factor of the Hermitian part of W."""
    with working_precision(BITS) as flint:
        M = balls(A) if E is None else balls(E).solve(balls(A))
        if W is None:
            return M.mid()
        n = len(A)
        H, F = (balls(W) + balls(W.conj().T)) / 2, flint.acb_mat(n, n)
        for i in range(n):
            for j in range(i, n):
                rest = H[i, j] - sum(F[k, i].conjugate() * F[k, j] for k in range(i))
                F[i, j] = (rest.real.sqrt() if i == j else rest / F[i, i]).mid()
        return (F * M * F.inv()).mid()


def exact_gain(M, z):
    """Re z times the norm of the resolvent."""
    with working_precision(BITS):
        R = (balls(z * np.eye(M.nrows())) - M).inv()
    return z.real * np.linalg.norm(rounded(R), 2)


def kreiss_of_order_two(A, E=None, W=None):
    """For real data with eigenvalues near -1 and -3, whose one peak is on the real axis."""
    M = exact_form(A, E, W)
    return -scipy.optimize.minimize_scalar(lambda s: -exact_gain(M, math.exp(s)), (0, 1)).fun
