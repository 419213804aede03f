"""Truths in fractions and in many digits, by other means than the package's."""

from fractions import Fraction

import mpmath
import numpy as np
import scipy.linalg
import scipy.signal


def generator(rates):
    rates = rates - np.diag(rates.diagonal())
    return rates - np.diag(rates.sum(axis=1))


def epidemic(size, reproduction):
    """An SIS chain with integer rates. It dies out, so K is the root of its order."""
    i = np.arange(size + 1.0)
    return generator(np.diag((reproduction * i * (size - i))[:-1], 1) + np.diag(size * i[1:], -1))


def butterworth(order, analog, cutoff=0.01):
    return scipy.linalg.companion(scipy.signal.butter(order, cutoff, analog=analog)[1])


def ideal_generator(rates):
    """The generator with these rates off its diagonal, in mpmath's working precision."""
    Q = mpmath.matrix(rates.tolist())
    for i in range(len(rates)):
        Q[i, i] = -mpmath.fsum(Q[i, j] for j in range(len(rates)) if j != i)
    return Q


def precise_gain(M, z, discrete=False):
    """The quantity whose supremum is K, with the inverse in mpmath's working precision."""
    z = mpmath.mpc(z)
    t = abs(z) - 1 if discrete else z.real
    scaled = t * (z * mpmath.eye(M.rows) - M) ** -1
    return np.linalg.norm(np.array(scaled.tolist(), complex), 2)


def has_roots_inside(coefficients, discrete):
    """Schur and Cohn's test in fractions, highest power first."""
    a = np.array([Fraction(c) for c in coefficients])
    if not discrete:  # (z + 1)^n p((z - 1) / (z + 1))
        total, power = a[:1], np.array([Fraction(1)])
        for c in a[1:]:
            power = np.convolve(power, [1, 1])
            total = np.convolve(total, [1, -1]) + c * power
        a = total
    while len(a) > 1:
        if abs(a[-1]) >= abs(a[0]):
            return False
        a = (a - a[-1] / a[0] * a[::-1])[:-1]
    return True
