"""All eigenvalues of an operator beyond some modulus, and that modulus.

ARPACK returns a number of eigenvalues that is fixed in advance. It stalls when that number cuts
through a cluster, and says nothing of what lies beyond. Here the Krylov space is simply grown,
and the answer is read off: an eigenvalue well outside all the unconverged Ritz values has been
magnified so much that it must be among the converged ones.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .basics import adjoint_times, generic_vector, norm, normalized
from .types import Array, Operator

# The sizes at which the Ritz values are looked at.
SIZES = (40, 70, 120, 200)
# Forty steps magnify an eigenvalue that is this much larger than the rest 1e7 times.
SEPARATION = 1.5
# A Ritz value counts as converged at this residual, relative to itself.
RESIDUAL = 1e-10
# The inverse of a nearly singular pencil is huge on a generic vector and moderate on its own
# images. Starting from those keeps the huge entries, and their rounding, out of the projection.
PURIFYING_STEPS = 3


def dominant_eigenvalues(apply: Operator, size: int, seed: int) -> Iterator[tuple[Array, float]]:
    """Ever better pairs (values, modulus): no eigenvalue beyond the modulus is missing."""
    most = min(SIZES[-1], size)
    basis = np.empty((most + 1, size), complex)
    H = np.zeros((most + 1, most), complex)
    basis[0] = generic_vector(size, seed)
    for _ in range(PURIFYING_STEPS):
        basis[0] = normalized(apply(basis[0]))
    for k in range(most):
        w, known = apply(basis[k]), basis[: k + 1]
        if not norm(w) < math.inf:
            return
        for _ in range(2):
            overlap = adjoint_times(known.T, w)
            w = w - overlap @ known
            H[: k + 1, k] += overlap
        H[k + 1, k] = rest = norm(w)
        is_whole = k + 1 == size or rest == 0
        if is_whole or k + 1 in SIZES:
            values, vectors = np.linalg.eig(H[: k + 1, : k + 1])
            converged = is_whole | (rest * abs(vectors[k]) <= RESIDUAL * abs(values))
            yield values[converged], SEPARATION * float(abs(values[~converged]).max(initial=0))
        if is_whole:
            return
        basis[k + 1] = w / rest
