"""Large sparse matrices that do not split into blocks, with a known block hidden in them."""

import numpy as np
import scipy.sparse

from tests.known_peaks import jordan
from tests.random_systems import point

DECOY = 3.0


def rotations(rng, n):
    """An orthogonal band matrix of even order: two layers of rotations, laid like bricks."""

    def layer(count):
        angles = rng.uniform(0.4, 1.2, count)
        c, s = np.cos(angles), np.sin(angles)
        blocks = np.array([[c, s], [-s, c]]).transpose(2, 0, 1)
        return scipy.sparse.bsr_matrix((blocks, np.arange(count), np.arange(count + 1)))

    return (layer(n // 2) @ scipy.sparse.block_diag([[[1]], layer(n // 2 - 1), [[1]]])).tocsc()


def planted(block, discrete, seed=0, n=2000):
    """A, and orthonormal columns for `block` and for a broad peak of height DECOY.

    The rest of A is normal and stable, so K is the larger of the two blocks' constants.
    """
    rng, k = np.random.default_rng(seed), len(block)
    rest = point(-rng.uniform(0.5, 0.9, n - k - 2), rng.uniform(-3, 3, n - k - 2), discrete)
    cut = int(rng.integers(1, len(rest)))
    parts = [jordan(DECOY, 0.4, 0.0, discrete), scipy.sparse.diags(rest[:cut])]
    T = scipy.sparse.block_diag([*parts, np.array(block), scipy.sparse.diags(rest[cut:])])
    Q = rotations(rng, n)
    columns = Q[:, cut + 2 : cut + 2 + k].toarray(), Q[:, :2].toarray()
    return scipy.sparse.csc_array(Q @ T @ Q.T), *columns
