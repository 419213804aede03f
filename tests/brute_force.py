"""Slow answers by other means than the package's, to compare it with."""

import numpy as np
import scipy.linalg
import scipy.optimize


def outermost_eigenvalue(A, B, C, D, E, epsilon, discrete_time, tries=12):
    """The farthest that rank-one perturbations were seen to move an eigenvalue.

    Each try alternates between an eigenvalue and the perturbation that moves it most. The result
    is a point of the spectral value set by its very definition, so never too large.
    """
    rng, measure = np.random.default_rng(0), np.abs if discrete_time else np.real
    A, B = np.linalg.solve(E, A), np.linalg.solve(E, B)
    (p, m), best = D.shape, -np.inf
    for _ in range(tries):
        w, y = (rng.standard_normal(2 * k).view(complex) for k in (m, p))
        for _ in range(40):
            Delta = epsilon * np.outer(w, y.conj()) / np.linalg.norm(w) / np.linalg.norm(y)
            loop = np.linalg.inv(np.eye(p) - D @ Delta)
            values, V = np.linalg.eig(A + B @ Delta @ loop @ C)
            k = measure(values).argmax()
            best = max(best, measure(values[k]))
            turn = np.exp(-1j * np.angle(values[k])) if discrete_time else 1
            row = turn * np.linalg.inv(V)[k] @ B @ np.linalg.inv(np.eye(m) - Delta @ D)
            w, y = row.conj(), loop @ C @ V[:, k]
    return best


def gains(A, B, C, D, E, points):
    """The norm of the transfer function at each point."""
    pencils = np.asarray(points)[:, None, None] * E - A
    G = C @ np.linalg.solve(pencils, np.broadcast_to(B, (len(pencils), *B.shape))) + D
    return np.linalg.norm(G, 2, axis=(1, 2))


def norm_at(A, t, discrete_time):
    X = np.linalg.matrix_power(A, int(t)) if discrete_time else scipy.linalg.expm(t * A)
    return np.linalg.norm(X, 2)


def transient_peak(A, end, discrete_time, count=2000):
    """The largest norm on a grid up to `end`, with every high local maximum refined."""
    times = np.arange(int(end) + 1) if discrete_time else np.linspace(0, end, count)
    step = A if discrete_time else scipy.linalg.expm(times[1] * A)
    powers = [np.eye(len(A))]
    for _ in times[1:]:
        powers.append(powers[-1] @ step)
    norms = np.linalg.norm(np.array(powers), 2, axis=(1, 2))
    if discrete_time:
        return norms.max()
    is_top = (norms >= np.roll(norms, 1)) & (norms >= np.roll(norms, -1))
    refined = [
        -scipy.optimize.minimize_scalar(
            lambda t: -norm_at(A, t, False),
            bounds=(max(t - times[1], 0), t + times[1]),
            options={"xatol": 1e-9 * end},
        ).fun
        for t in times[is_top & (norms > 0.98 * norms.max())]
    ]
    return max([norms.max(), *refined])
