"""Test matrices, each written from its formula.

>>> from rostapy import gallery, kreissConstant
>>> round(kreissConstant(gallery.paperDiscrete(), discrete_time=True), 10)
1.8950133909
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ._errors import public
from ._linalg.types import Array
from ._options import checked_argument, checks

__all__ = [
    "companion",
    "convdiff",
    "ginzburgLandau",
    "grcar",
    "jordan",
    "kahan",
    "orrSommerfeld",
    "paperContinuous",
    "paperDiscrete",
    "randomNonnormal",
]

_POSITIVE = checks.between(0, math.inf)


@public
def companion(n: int = 10) -> Array:
    """The companion matrix of the Taylor polynomial of exp of degree n.

    Parameters
    ----------
    n : int
        The order, at most 170.

    Returns
    -------
    ndarray
        First row ``-n!/(n-k)!`` for k = 1..n, and ones below the diagonal.
    """
    n = checked_argument("n", n, checks.integer(1, 170))
    B = np.eye(n, k=-1)
    B[0] = [-float(math.perm(n, k)) for k in range(1, n + 1)]
    return B


@public
def convdiff(N: int = 11) -> Array:
    """A convection-diffusion operator, ``u''/30 + u'`` with u = 0 at both ends of [-1, 1].

    Parameters
    ----------
    N : int
        The degree of the Chebyshev collocation, on the points ``cos(pi j / N)``.

    Returns
    -------
    ndarray
        A matrix of order N - 1.
    """
    N = checked_argument("N", N, checks.integer(2))
    j = np.arange(N + 1)
    x = np.cos(np.pi * j / N)
    weights = np.where(j % N == 0, 2.0, 1.0) * (-1.0) ** j
    D = weights[:, None] / weights / (x[:, None] - x + np.eye(N + 1))
    D -= np.diag(D.sum(axis=1))
    return np.ascontiguousarray((D @ D / 30 + D)[1:-1, 1:-1])


def paperContinuous() -> Array:
    """The continuous-time example of Mitchell's paper: two peaks 1.4% apart, badly scaled.

    Returns
    -------
    ndarray
        ``companion(10)``, shifted left by 1.001 times its spectral abscissa.
    """
    B = companion(10)
    return B - 1.001 * float(np.linalg.eigvals(B).real.max()) * np.eye(10)


def paperDiscrete() -> Array:
    """The discrete-time example of Mitchell's paper, with several local maxima.

    Returns
    -------
    ndarray
        ``convdiff(11) / 13 + 1.1 I``.
    """
    return convdiff(11) / 13 + 1.1 * np.eye(10)


@public
def grcar(n: int = 50, k: int = 3) -> Array:
    """The Grcar matrix, a Toeplitz matrix with very sensitive eigenvalues.

    Parameters
    ----------
    n : int
        The order.
    k : int
        The number of diagonals of ones above the main one.

    Returns
    -------
    ndarray
        Ones on the diagonal and the k above it, and -1 below it.
    """
    n, k = checked_argument("n", n, checks.integer(1)), checked_argument("k", k, checks.integer(0))
    return np.triu(np.tri(n, k=k)) - np.eye(n, k=-1)


@public
def jordan(n: int = 2, eigenvalue: complex = -1.0, coupling: float = 10.0) -> Array:
    """A Jordan block. For n = 2, eigenvalue -1 and coupling b >= 2, K is ``b/4 + 1/b``.

    Parameters
    ----------
    n : int
        The order.
    eigenvalue : complex
        The diagonal entry.
    coupling : float
        The entry above the diagonal.

    Returns
    -------
    ndarray
        An upper bidiagonal matrix.
    """
    n = checked_argument("n", n, checks.integer(1))
    value = checked_argument("eigenvalue", eigenvalue, checks.point)
    coupling = checked_argument("coupling", coupling, checks.between(-math.inf, math.inf))
    return np.asarray((value if value.imag else value.real) * np.eye(n) + coupling * np.eye(n, k=1))


@public
def kahan(n: int = 40, angle: float = 1.2) -> Array:
    """Kahan's upper triangular matrix, far nearer to singular than its diagonal shows.

    Parameters
    ----------
    n : int
        The order.
    angle : float
        Row i is ``sin(angle)^i`` times 1 on the diagonal and ``-cos(angle)`` right of it.

    Returns
    -------
    ndarray
        An upper triangular matrix.
    """
    n, angle = (
        checked_argument("n", n, checks.integer(1)),
        checked_argument("angle", angle, _POSITIVE),
    )
    unit = np.eye(n) - math.cos(angle) * np.tri(n, k=-1).T
    return np.asarray(math.sin(angle) ** np.arange(n)[:, None] * unit)


@public
def orrSommerfeld(n: int = 60, reynolds: float = 5000.0, wavenumber: float = 1.0) -> Array:
    """The Orr-Sommerfeld operator of plane Poiseuille flow, in the energy norm.

    A Legendre-Galerkin discretization in a basis that is orthonormal for the kinetic energy, so
    ``norm(expm(t*A))**2`` is the energy growth of two-dimensional disturbances. The flow first
    turns unstable at a Reynolds number of 5772.22, at wavenumber 1.0206.

    Parameters
    ----------
    n : int
        The order.
    reynolds : float
        The Reynolds number, on the centre-line speed and the half-width.
    wavenumber : float
        The streamwise wavenumber.

    Returns
    -------
    ndarray
        A complex matrix, for continuous time.
    """
    from numpy.polynomial import legendre

    n = checked_argument("n", n, checks.integer(1))
    reynolds, a = (
        checked_argument("reynolds", reynolds, _POSITIVE),
        checked_argument("wavenumber", wavenumber, _POSITIVE),
    )
    x, w = legendre.leggauss(n + 6)
    # P_2, P_3, ... integrated twice vanish with their slopes at both walls.
    second = np.eye(n + 2)[:, 2:] * np.sqrt(np.arange(2, n + 2) + 0.5)
    v, dv, ddv = (legendre.legval(x, legendre.legint(second, m, lbnd=-1)).T for m in (2, 1, 0))
    laplacian, tests = ddv - a * a * v, (w[:, None] * v).T
    energy = (w[:, None] * dv).T @ dv + a * a * tests @ v
    viscous = (w[:, None] * laplacian).T @ laplacian / reynolds
    advective = 1j * a * tests @ ((1 - x * x)[:, None] * laplacian + 2 * v)
    factor = np.linalg.cholesky(energy)
    return np.linalg.solve(factor, np.linalg.solve(factor, advective - viscous).T).T.copy()


@public
def ginzburgLandau(n: int = 700) -> Any:
    """The linear Ginzburg-Landau operator of a convectively unstable flow.

    ``-(2+0.4i) d/dx + (1-i) d2/dx2 + 0.34 - 0.005 x^2`` on [-85, 85], zero at both ends, by
    second-order central differences. A grid as coarse as n = 300 makes it unstable.

    Parameters
    ----------
    n : int
        The number of interior grid points.

    Returns
    -------
    scipy.sparse.csr_array
        A complex tridiagonal matrix, for continuous time.
    """
    import scipy.sparse

    n = checked_argument("n", n, checks.integer(2))
    h = 170 / (n + 1)
    x = -85 + h * np.arange(1, n + 1)
    diffusion, advection = (1 - 1j) / h**2, (2 + 0.4j) / (2 * h)
    bands = [
        np.full(n, diffusion + advection),
        0.34 - 0.005 * x * x - 2 * diffusion,
        np.full(n, diffusion - advection),
    ]
    return scipy.sparse.dia_array((np.array(bands), [-1, 0, 1]), shape=(n, n)).tocsr()


@public
def randomNonnormal(n: int = 100, discrete_time: bool = False, seed: int = 0) -> Array:
    """A stable random matrix with marked transient growth.

    Parameters
    ----------
    n : int
        The order.
    discrete_time : bool
        Scale to spectral radius 0.97, in place of a shift to spectral abscissa -0.05.
    seed : int
        The same seed gives the same matrix.

    Returns
    -------
    ndarray
        ``R + 3 triu(R, 1)`` for R Gaussian with variance 1/n, shifted or scaled.
    """
    n, seed = (
        checked_argument("n", n, checks.integer(1)),
        checked_argument("seed", seed, checks.integer(0)),
    )
    R = np.random.default_rng(seed).standard_normal((n, n)) / math.sqrt(n)
    B = R + 3 * np.triu(R, 1)
    eigenvalues = np.linalg.eigvals(B)
    if checked_argument("discrete_time", discrete_time, checks.logical):
        return B * (0.97 / float(abs(eigenvalues).max()))
    return B - (float(eigenvalues.real.max()) + 0.05) * np.eye(n)
