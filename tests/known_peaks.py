"""Matrices with their Kreiss constants, found without the cell method."""

import functools

import numpy as np
import scipy.linalg

from rostapy import kreissConstant
from tests.random_systems import gain, point, several_peaks, unitary


def coordinates(z, discrete):
    return (abs(z) - 1, np.angle(z)) if discrete else (z.real, z.imag)


@functools.cache
def with_maximizer(seed):
    """`several_peaks`, and then K and its place from the method of lines."""
    A, discrete = several_peaks(seed)
    z = kreissConstant(A, discrete_time=discrete, method="bracket", tol=1e-10, nargout=2)[1]
    return A, discrete, float(gain(A, z, discrete)), z


def jordan(K, depth, y, discrete):
    """A block with the constant K, reached at the place y, `depth` inside the boundary.

    On the normal through the eigenvalue, the two time domains have the same objective.
    """
    value = point(-depth, y, discrete)
    return np.array([[value, 2 * depth * (K + np.sqrt(K * K - 1))], [0, value]])


def mixed(blocks, n=0, seed=0):
    """A full matrix with the largest K of the blocks, padded to order n with a contraction."""
    T = scipy.linalg.block_diag(*blocks)
    T = scipy.linalg.block_diag(T, np.diag(np.linspace(-0.6, -0.3, max(n - len(T), 0))))
    Q = unitary(np.random.default_rng(seed), len(T), np.iscomplexobj(T))
    return Q @ T @ Q.conj().T


def encloses(info, K, slack=1e-11):
    """`slack` allows for the rounding in K, and in the making of the matrix."""
    return 1 <= info.lower <= K * (1 + slack) and K * (1 - slack) <= info.upper
