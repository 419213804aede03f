"""Small systems with a singular E, and their reduction by dense linear algebra."""

import numpy as np
import scipy.linalg

WEIGHTS = ("none", "full", "differential", "energy")


def descriptor(index, weight, seed, *, is_complex=False, symmetric=False, discrete=False):
    """Stable A, E and W, with the algebraic equations and variables in scattered places."""
    rng, k, m = np.random.default_rng(seed), 7, 2

    def random(*shape):
        return rng.standard_normal(shape) + (1j * rng.standard_normal(shape) if is_complex else 0)

    def definite(n):
        F = random(n, n)
        return F @ F.conj().T / n + np.eye(n)

    A = random(k + m, k + m)
    A[:k, :k] += 3 * np.triu(random(k, k), 1)
    E11 = definite(k) if weight == "energy" else 3 * np.eye(k) + random(k, k) / 2
    E = scipy.linalg.block_diag(E11, np.zeros((m, m)))
    A[k:, k:] = 0 if index == 2 else A[k:, k:] + 3 * np.eye(m)
    if symmetric:
        A[:k, k:] = -2 * A[k:, :k].conj().T
    values = np.linalg.eigvals(reduced(A, E, None)[1])
    if discrete:
        A[:k] /= 1.1 * abs(values).max()
    else:
        A -= (values.real.max() + 0.1) * E
    W = {
        "none": None,
        "full": definite(k + m),
        "differential": scipy.linalg.block_diag(definite(k), np.zeros((m, m))),
        "energy": E,
    }[weight]
    columns = rng.permutation(k + m)
    rows = columns if weight == "energy" else rng.permutation(k + m)
    at = np.ix_(rows, columns)
    return A[at], E[at], None if W is None else W[np.ix_(columns, columns)]


def reduced(A, E, W):
    """A basis X of the consistent states with X^H W X = I, and B with A X = E X B."""
    X = np.eye(len(A))
    for _ in range(2):  # the states x for which A x is in the range of E X
        X = scipy.linalg.null_space(scipy.linalg.null_space((E @ X).conj().T, 1e-10).conj().T @ A)
    if W is not None:
        X = X @ np.linalg.inv(scipy.linalg.cholesky(X.conj().T @ W @ X))
    return X, np.linalg.lstsq(E @ X, A @ X, rcond=None)[0]
