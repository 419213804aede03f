"""Write the small shared matrices in this folder: python make_matrices.py"""

from pathlib import Path

import numpy as np
import scipy.io


def nonnormal(rng, n, is_complex, discrete_time):
    """A full matrix, unitarily similar to a stable triangular one with large couplings."""

    def draw():
        return rng.standard_normal((n, n)) + (1j * rng.standard_normal((n, n)) if is_complex else 0)

    T = 2 * np.triu(draw(), 1) + 0.4 * draw()
    spectrum = np.linalg.eigvals(T)
    if discrete_time:
        T *= 0.85 / abs(spectrum).max()
    else:
        T -= (spectrum.real.max() + 0.2) * np.eye(n)
    Q = np.linalg.qr(draw())[0]
    return Q @ T @ Q.conj().T


def main():
    rng = np.random.default_rng(7)
    for n in (3, 5):
        for field in ("real", "complex"):
            for domain in ("continuous", "discrete"):
                discrete_time = domain == "discrete"
                A = nonnormal(rng, n, field == "complex", discrete_time)
                path = Path(__file__).with_name(f"{field}{n}_{domain}.mat")
                scipy.io.savemat(path, {"A": A, "discrete_time": discrete_time})


if __name__ == "__main__":
    main()
