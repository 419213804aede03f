"""The factors of a sparse pencil against dense algebra, and the refusal of those too large."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
import scipy.sparse.linalg

from rostapy import RostapyError, kreissConstantBound
from rostapy._resolvent.sparse import memory, ordering
from rostapy._resolvent.sparse.pencil import CallbackPencil, SparsePencil


def scattered(n, count, seed=0):
    random = np.random.default_rng(seed)
    places = random.integers(n, size=(2, count), dtype=np.intc)
    return sp.csc_array((random.standard_normal(count), tuple(places)), shape=(n, n))


def banded(n, below, above):
    random = np.random.default_rng(n)
    full = random.standard_normal((n, n)) + 1j * random.standard_normal((n, n))
    return sp.csc_array(np.triu(np.tril(full, above), -below))


def shuffled(A):
    order = np.random.default_rng(0).permutation(A.shape[0])
    return sp.csc_array(A[order][:, order])


def grid(m):
    line = sp.diags([1.4, -2.0, 0.6], [-1, 0, 1], shape=(m, m))
    return sp.csc_array(sp.kronsum(line, line))


def saddle(m):
    B = sp.csc_array(sp.eye(m * m)).tocsr()[::3] @ grid(m)
    E = sp.diags(np.r_[np.ones(m * m), np.zeros(B.shape[0])])
    return sp.csc_array(sp.bmat([[grid(m), B.T], [B, None]])), sp.csc_array(E)


def tree(parents):
    n = len(parents) + 1
    links = sp.csc_array((np.full(n - 1, 1 / n), (np.arange(1, n), parents)), shape=(n, n))
    return sp.csc_array(links + links.T)


PENCILS = {
    "scalar": (banded(1, 0, 0), None),
    "order 2": (banded(2, 1, 1), None),
    "zero": (sp.csc_array((4, 4)), None),
    "tridiagonal": (banded(30, 1, 1), banded(30, 0, 1)),
    "band": (banded(40, 3, 2), None),
    "lower band": (banded(12, 3, 0), None),
    "hidden band": (shuffled(banded(90, 2, 2)), None),
    "grid": (grid(13), None),
    "unsymmetric": (scattered(150, 900), None),
    "saddle": saddle(12),
    "arrow": (tree(np.zeros(149, int)), None),
}


def backward_error(M, x, b):
    return np.linalg.norm(M @ x - b) / (np.linalg.norm(M, 2) * np.linalg.norm(x))


@pytest.mark.parametrize("name", PENCILS)
@pytest.mark.parametrize("z", [0.3 + 0.7j, 2.0, 1e-13j, -4 + 1e-13j])
def test_solves_are_backward_stable_even_beside_tiny_pivots(name, z):
    A, E = PENCILS[name]
    n = A.shape[0]
    M = z * (np.eye(n) if E is None else E.toarray()) - A.toarray()
    solves = SparsePencil(A, E).factor(z)
    B = np.random.default_rng(1).standard_normal((n, 6)).view(complex)
    kept = B.copy()
    for b in (B, B[:, 0], B.real):
        for solve, matrix in zip(solves, (M, M.conj().T), strict=True):
            assert solve(b).shape == b.shape
            assert backward_error(matrix, solve(b), b) < 1e-12
    assert np.array_equal(B, kept)


@pytest.mark.parametrize("name", PENCILS)
def test_bits_depend_on_neither_history_nor_thread_nor_pickling(name):
    A, E = PENCILS[name]
    points = [0.3 + 0.7j, 1e-13j, 50.0, -4 + 1e-13j]

    def bits(pencil, z):
        return [solve(np.ones(pencil.n, complex)).tobytes() for solve in pencil.factor(z)]

    fresh, pencil = [bits(SparsePencil(A, E), z) for z in points], SparsePencil(A, E)
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(lambda z: bits(pencil, z), points * 2)) == fresh * 2
    copy = pickle.loads(pickle.dumps(pencil))
    assert [bits(copy, z) for z in points[::-1]] == fresh[::-1]
    assert copy.fill == pencil.fill >= pencil.n


@pytest.mark.parametrize("name", ["tridiagonal", "band", "grid"])
def test_a_singular_point_has_no_factors(name):
    A = sp.csc_array(sp.block_diag([PENCILS[name][0], [[3.0]]]))
    assert SparsePencil(A, None).factor(3.0) is None


def test_a_solver_for_vectors_is_given_one_column_at_a_time():
    d = np.arange(1.0, 4.0)
    pencil = CallbackPencil(lambda z: (lambda b: b / (z + d),) * 2, 3, None)
    assert np.allclose(pencil.factor(1.0).solve(np.eye(3)), np.diag(1 / (1 + d)))


def test_infinite_eigenvalues_are_not_exposed():
    A, E = (sp.csc_array(np.diag(d)) for d in ([-6.0, 1.0, 0.0], [2.0, 0.0, 0.0]))
    assert SparsePencil(A, E).exposed_eigenvalues().tolist() == [-3]


@pytest.mark.parametrize("seed", range(20))
def test_symbolic_fill_is_that_of_elimination(seed):
    n = 1 + 3 * seed
    entries = scattered(n, n * (1 + seed % 4) // 2, seed).tocoo()
    graph = ordering.graph_of(n, entries.row, entries.col)
    for order in (np.random.default_rng(seed).permutation(n), ordering.minimum_degree(graph)):
        filled = (graph.toarray()[np.ix_(order, order)] != 0) | np.eye(n, dtype=bool)
        for k in range(n):
            filled[k:, k:] |= np.outer(filled[k:, k], filled[k, k:])
        assert ordering.count_fill(graph, order) == filled.sum() <= ordering.envelope(graph, order)


@pytest.fixture
def two_megabytes(monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 2e6)


@pytest.mark.usefixtures("two_megabytes")
def test_factors_that_cannot_fit_are_refused_before_factoring(monkeypatch):
    monkeypatch.delattr(scipy.sparse.linalg, "splu")
    with pytest.raises(RostapyError, match=r"estimated [\d.]+ GB.* 0\.002 GB") as caught:
        kreissConstantBound(scattered(3000, 12000) - 9 * sp.eye(3000))
    assert caught.value.identifier.endswith(":outOfMemory")


@pytest.mark.usefixtures("two_megabytes")
@pytest.mark.parametrize(
    "A",
    [
        tree(np.zeros(4999, int)),
        tree(np.arange(4999) // 2),
        tree(np.arange(4999) // 300),
        sp.csc_array(sp.triu(scattered(5000, 40000), 1)),
        grid(45),
    ],
    ids=["arrow", "binary tree", "bushy tree", "triangular", "grid"],
)
def test_factors_that_fit_are_not_refused_for_a_wide_envelope(A):
    pencil, b = SparsePencil(shuffled(A), None), np.ones(A.shape[0], complex)
    x = pencil.factor(3 + 1j).solve(b)
    assert np.allclose((3 + 1j) * x - pencil.A @ x, b)
    assert pencil.fill * memory.BYTES_AN_ENTRY <= 2e6


@pytest.mark.parametrize("is_planned", [False, True])
@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("SUPERLU_MALLOC fails")])
def test_superlu_out_of_memory_gets_the_same_error(monkeypatch, is_planned, error):
    pencil = SparsePencil(grid(13), None)
    if is_planned:
        pencil.factor(1.0)

    def fail(*_, **__):
        raise error

    monkeypatch.setattr(scipy.sparse.linalg, "splu", fail)
    with pytest.raises(RostapyError, match="do not fit in memory"):
        pencil.factor(2.0)


def test_copies_follow_the_memory(monkeypatch):
    pencil, copies = SparsePencil(grid(13), None), []
    one = pencil.fill * memory.BYTES_AN_ENTRY
    for limit in (one, 100 * one, math.inf):
        monkeypatch.setattr(memory, "memory_limit", lambda limit=limit: limit)
        copies.append(pencil.copies_that_fit())
    assert 1 == copies[0] < copies[1] < 100 < copies[2]


def test_the_limit_is_within_the_memory_of_this_machine():
    assert 1e8 < memory.memory_limit() < 2 * pytest.importorskip("psutil").virtual_memory().total


def test_container_limits_are_read_up_to_the_top(tmp_path):
    assert not list(memory.container_limits(tmp_path))
    for name, text in {
        "proc/self/cgroup": "0::/jobs/mine\n4:memory:/unmounted\n3:cpu:/other\n",
        "sys/fs/cgroup/jobs/mine/memory.max": "max\n",
        "sys/fs/cgroup/jobs/memory.max": "5000\n",
        "sys/fs/cgroup/other/memory.max": "1\n",
        "sys/fs/cgroup/memory/memory.limit_in_bytes": "7000\n",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(memory.container_limits(tmp_path)) == [5000, 7000]
