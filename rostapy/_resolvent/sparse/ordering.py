"""Orders of elimination, and the fill that they leave when the pivots stay on the diagonal.

An order lists the unknowns as they are eliminated. A graph is a symmetric CSR array.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..._linalg.types import Array


def graph_of(n: int, rows: Array, columns: Array) -> Any:
    import scipy.sparse

    half = scipy.sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(n, n))
    return half + half.T


def positions(order: Array) -> Array:
    """The inverse permutation."""
    inverse = np.empty_like(order)
    inverse[order] = np.arange(len(order))
    return inverse


def hubs(graph: Any) -> Array:
    """Which nodes have so many neighbours that their rows count as dense, by the rule of AMD."""
    return np.asarray(np.diff(graph.indptr) > 10 * math.sqrt(graph.shape[0]))


def _edges(graph: Any, order: Array) -> tuple[Array, Array]:
    """The positions of the later and the earlier end of each edge."""
    entries, place = graph.tocoo(), positions(order)
    later, earlier = place[entries.row], place[entries.col]
    return later[later > earlier], earlier[later > earlier]


def envelope(graph: Any, order: Array) -> int:
    """A cheap upper bound on `count_fill`."""
    index = np.arange(len(order))
    first = index.copy()
    np.minimum.at(first, *_edges(graph, order))
    return len(order) + 2 * int((index - first).sum(dtype=np.int64))


def minimum_degree(graph: Any) -> Array:
    """An approximate minimum degree order, with the hubs last.

    SuperLU's exact minimum degree takes hours on a large graph that fills in. Its COLAMD does not,
    but orders the graph of M^T M, so M is given a row for each edge. An incomplete LU that drops
    every entry then yields the order without the factors.
    """
    import scipy.sparse
    from scipy.sparse.linalg import spilu

    n, is_hub = graph.shape[0], hubs(graph)
    ends = np.array(_edges(graph, np.arange(n)))
    ends = ends[:, ~is_hub[ends].any(axis=0)]
    index = np.arange(n + ends.shape[1])
    rows, columns = np.r_[index, index[n:], index[n:]], np.r_[index, ends.ravel()]
    M = scipy.sparse.csc_array(
        (np.where(rows == columns, 1.0, 2.0**-10), (rows.astype(np.intc), columns.astype(np.intc)))
    )
    place = spilu(M, 0.5, 1, permc_spec="COLAMD", diag_pivot_thresh=0, relax=1, panel_size=1).perm_c
    return np.lexsort((place[:n], is_hub))


def zeros_delayed(rows: Array, columns: Array, order: Array) -> Array | None:
    """With each unknown that has no diagonal entry after half of the neighbours that have one.

    None if one of them has no such neighbour.
    """
    place, is_zero = positions(order), np.ones(len(order), bool)
    is_zero[rows[rows == columns]] = False
    links = is_zero[columns] & ~is_zero[rows]
    waiting, neighbours = columns[links], place[rows[links]]
    zeros, counts = np.unique(waiting, return_counts=True)
    if len(zeros) < is_zero.sum():
        return None
    medians = neighbours[np.lexsort((neighbours, waiting))][np.cumsum(counts) - (counts + 1) // 2]
    keys = place.astype(float)
    keys[zeros] = np.maximum(keys[zeros], medians + 0.5)
    return np.argsort(keys, kind="stable")


def count_fill(graph: Any, order: Array) -> int:
    """The entries of the factors, in time that does not grow with their number.

    Row i of L is the union of the paths in the elimination tree from its entries up to i. Taken in
    preorder, each path adds the part below the ancestor that it shares with the one before.
    """
    n = len(order)
    later, earlier = _edges(graph, order)
    start, depth = _preorder(_elimination_tree(n, later, earlier))
    depths, index = depth[positions(start)], np.arange(n)
    rows, nodes = np.r_[index, later], start[np.r_[index, earlier]]
    by_row = np.lexsort((nodes, rows))
    follows = np.diff(rows[by_row]) == 0
    before, after = nodes[by_row][:-1][follows], nodes[by_row][1:][follows]
    shared = _range_minima(depths, before + 1, after + 1) - 1
    return n + 2 * int((depths[after] - shared).sum(dtype=np.int64))


def _elimination_tree(n: int, later: Array, earlier: Array) -> list[int]:
    """The parent of each node, or n for a root. A spanning forest of the earliest edges has it."""
    import scipy.sparse
    from scipy.sparse.csgraph import minimum_spanning_tree

    ends = later.astype(np.intc), earlier.astype(np.intc)
    forest = minimum_spanning_tree(scipy.sparse.csr_array((later + 0.0, ends), (n, n))).tocoo()
    high, low = np.maximum(forest.row, forest.col), np.minimum(forest.row, forest.col)
    in_turn = np.argsort(high)
    parent, top = [n] * n, list(range(n))
    for row, node in zip(high[in_turn].tolist(), low[in_turn].tolist(), strict=True):
        while top[node] != node:
            top[node] = top[top[node]]
            node = top[node]
        parent[node] = top[node] = row
    return parent


def _preorder(parent: list[int]) -> tuple[Array, Array]:
    """The place of each node in a depth-first walk, and its depth."""
    n = len(parent)
    size, start, depth, free = [1] * (n + 1), [0] * n, [0] * (n + 1), [0] * (n + 1)
    for node, above in enumerate(parent):
        size[above] += size[node]
    for node in reversed(range(n)):
        above = parent[node]
        start[node], depth[node] = free[above], depth[above] + 1
        free[node] = start[node] + 1
        free[above] += size[node]
    return np.array(start), np.array(depth[:n])


def _range_minima(values: Array, starts: Array, stops: Array) -> Array:
    """The least of each values[start:stop], from two windows whose length is a power of two."""
    minima, lengths, width = np.empty_like(starts), stops - starts, 1
    while len(values):
        here = (width <= lengths) & (lengths < 2 * width)
        minima[here] = np.minimum(values[starts[here]], values[stops[here] - width])
        values, width = np.minimum(values[:-width], values[width:]), 2 * width
    return minima


def block_triangular(n: int, rows: Array, columns: Array) -> tuple[Array, float]:
    """An order that makes a reducible pattern block upper triangular, and a bound on its fill."""
    import scipy.sparse
    from scipy.sparse.csgraph import connected_components

    pattern = scipy.sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(n, n))
    labels = connected_components(pattern, connection="strong")[1]
    inside, sizes = labels[rows] == labels[columns], np.bincount(labels)
    # An entry outside the blocks can fill its column, over the rows of its own block.
    coupling = int(sizes[labels[rows[~inside]]].sum(dtype=np.int64))
    # SciPy numbers the blocks so that each points to earlier ones, but does not promise it.
    if inside.all() or (labels[rows] < labels[columns]).any():
        return np.arange(n), math.inf
    blocks = graph_of(n, rows[inside], columns[inside])
    order = np.lexsort((positions(minimum_degree(blocks)), -labels))
    return order, count_fill(blocks, order) + coupling
