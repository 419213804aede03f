"""Seeded random matrices, and the Kreiss objective computed from its definition."""

import numpy as np
import scipy.optimize
from hypothesis import settings
from hypothesis import strategies as st

from rostapy._kreiss.problem import KreissProblem
from rostapy._linalg.types import Counts
from rostapy._system.geometry import geometry_of
from rostapy._system.standard_form import standard_form
from rostapy._system.system import System

QUICK = settings(derandomize=True, deadline=None, database=None, max_examples=25)
SEEDS = st.integers(0, 2**32 - 1)


def form_of(A, discrete=False, E=None, W=None):
    return standard_form(System(A, geometry_of(discrete), E, W))


def problem_of(A, discrete=False):
    return KreissProblem.of(form_of(A, discrete), Counts())


def gaussian(rng, shape, is_complex):
    return rng.standard_normal(shape) + (1j * rng.standard_normal(shape) if is_complex else 0)


def unitary(rng, n, is_complex=True):
    return np.linalg.qr(gaussian(rng, (n, n), is_complex))[0]


def stabilized(B, discrete, margin):
    values = np.linalg.eigvals(B)
    if discrete:
        return B * (1 - margin) / abs(values).max()
    return B - (values.real.max() + margin) * np.eye(len(B))


def stable_matrix(seed, discrete, n=None, is_complex=None):
    """A nonnormal stable matrix, of order 2 to 8 unless one is given."""
    rng = np.random.default_rng(seed)
    n = n or int(rng.integers(2, 9))
    B = gaussian(rng, (n, n), rng.random() < 0.5 if is_complex is None else is_complex) / n**0.5
    return stabilized(B + rng.uniform(1, 4) * np.triu(B, 1), discrete, 10 ** rng.uniform(-2, -0.5))


def point(t, y, discrete):
    return (1 + t) * np.exp(1j * y) if discrete else t + 1j * y


def gain(A, z, discrete):
    """The quantity whose supremum is K, at one point or an array of them."""
    z = np.asarray(z, complex)
    resolvents = np.linalg.inv(z[..., None, None] * np.eye(len(A)) - A)
    norms = np.linalg.svd(resolvents, compute_uv=False)[..., 0]
    return (abs(z) - 1 if discrete else z.real) * norms


def several_peaks(seed):
    """A matrix of order 2 to 8 whose modes are all lightly damped, and its time domain."""
    rng = np.random.default_rng(seed)
    n, discrete, is_complex = 2 + seed % 7, seed // 7 % 2 == 1, seed // 14 % 2 == 1
    depths, y = 10 ** rng.uniform(-1.5, -0.5, n), rng.uniform(-3, 3, n)
    values = point(-depths, y, discrete)
    T = np.diag(values) if is_complex else np.diag(values.real)
    if not is_complex:
        for k in range(0, n - 1, 2):
            a, b = values[k].real, values[k].imag
            T[k : k + 2, k : k + 2] = [[a, b], [-b, a]]
    V = np.eye(n) + rng.uniform(0.3, 1) * gaussian(rng, (n, n), is_complex)
    return V @ T @ np.linalg.inv(V), discrete


def lesser_peak(A, discrete, K):
    """A local maximizer that is not global, found by Nelder-Mead; None if there is none."""
    for value in np.linalg.eigvals(A):
        t, y = (1 - abs(value), np.angle(value)) if discrete else (-value.real, value.imag)

        def at(p, t=t, y=y):
            return point(t * np.exp(min(p[0], 12)), y + t * p[1], discrete)

        simplex = [[0, 0], [0.3, 0], [0, 0.3]]
        found = scipy.optimize.minimize(
            lambda p, at=at: -gain(A, at(p), discrete),
            [0, 0],
            method="Nelder-Mead",
            options={"initial_simplex": simplex, "xatol": 1e-4, "fatol": 1e-10},
        )
        if found.success and 1.001 < -found.fun < K / 1.001:
            return complex(at(found.x))
    return None
