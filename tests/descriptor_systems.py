"""Descriptor systems whose finite part is known by construction."""

import numpy as np
import scipy.linalg

JORDAN = np.array([[-1.0, 10], [0, -1]])
# The last equation makes the third state equal to the second, which leaves JORDAN.
SEMI_A, SEMI_E = np.array([[-1.0, 4, 6], [0, -1, 0], [0, 1, -1]]), np.diag([1.0, 1, 0])
# Stable and far from normal, in continuous and in discrete time.
CORE = {
    False: np.array([[-1.0, 6, 1], [-0.25, -0.5, 4], [0, 0, -2]]),
    True: np.array([[0.5, 3, 1], [-0.125, 0.25, 2], [0, 0, -0.5]]),
}


def mixing(rng, n):
    """A dense matrix with a condition number of at most 4."""
    U, V = (np.linalg.qr(rng.standard_normal((n, n)))[0] for _ in range(2))
    return U * rng.uniform(0.5, 2, n) @ V


def weierstrass(core, index):
    """A and E with `core` as the first block, and infinite blocks of orders `index` and 1."""
    A = scipy.linalg.block_diag(core, np.eye(index + 1))
    return A, scipy.linalg.block_diag(np.eye(len(core)), np.eye(index, k=1), 0)


def descriptor(rng, core, index):
    """A, E and Q: the first entries of Q x obey `core`, and the others are zero."""
    A, E = weierstrass(core, index)
    P, Q = mixing(rng, len(A)), mixing(rng, len(A))
    return P @ A @ Q, P @ E @ Q, Q
