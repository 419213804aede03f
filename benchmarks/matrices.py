"""Matrices with eigenvalues on the stability boundary, or very near it."""

from __future__ import annotations

import numpy as np
import scipy.linalg


def markov_chain(n: int) -> np.ndarray:
    """A random transition matrix, for discrete time."""
    P = np.random.default_rng(0).random((n, n))
    return P / P.sum(axis=1, keepdims=True)


def on_unit_circle(n: int) -> np.ndarray:
    """A Gaussian matrix over its spectral radius, for discrete time."""
    G = np.random.default_rng(0).standard_normal((n, n))
    return G / abs(np.linalg.eigvals(G)).max()


def oscillators(count: int) -> np.ndarray:
    """Uncoupled modes of frequency 25, 50, ..., each with a damping ratio of 1e-7."""
    frequencies = 25.0 * np.arange(1, count + 1)
    return scipy.linalg.block_diag(*([[0, 1], [-(w**2), -w / 5e6]] for w in frequencies))
