"""The directed graph of a matrix, with an edge from i to j where entry (i, j) is not zero."""

from __future__ import annotations

import numpy as np

from .types import Array


def irreducible_blocks(linked: Array) -> list[Array]:
    """The strongly connected components: the diagonal blocks of the block triangular form."""
    if linked[0, 1:].all() and linked[1:, 0].all():
        return [np.arange(len(linked))]
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(csr_array(linked), connection="strong")
    return [np.flatnonzero(labels == label) for label in range(count)]


def steps_from(linked: Array, sources: Array) -> Array:
    """The length of the shortest path from any source to each vertex; -1 where there is none."""
    steps = np.full(len(linked), -1)
    frontier, length = sources, 0
    while len(frontier):
        steps[frontier] = length
        frontier, length = np.flatnonzero(linked[frontier].any(axis=0) & (steps < 0)), length + 1
    return steps


def connected_sets(linked: Array) -> list[Array]:
    """The components of a symmetric graph. Importing SciPy's takes longer than most calls do."""
    free, sets = np.ones(len(linked), bool), []
    while free.any():
        sets.append(np.flatnonzero(steps_from(linked, np.flatnonzero(free)[:1]) >= 0))
        free[sets[-1]] = False
    return sets
