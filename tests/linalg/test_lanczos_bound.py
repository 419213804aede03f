"""Singular values that nearly coincide, on matrices whose singular values are known."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg

from rostapy import kreissConstant
from rostapy._kreiss.bracket.planner import Planner
from rostapy._linalg.lanczos_bound import bounded_triplet, compared_triplet
from rostapy._linalg.types import EPS
from rostapy._resolvent.dense import DenseResolvent, SchurResolvent
from tests.random_systems import form_of, problem_of, unitary

ROUNDING = 1e-14
SPLITS = [0, 1e-13, 1e-11, 1e-9, 1e-7, 1e-4]


def solves(values):
    """With a diagonal matrix, whose least singular value is exactly its least entry."""
    return (lambda x: x / values), (lambda x: x / values), len(values)


def clustered(split, copies, n=60):
    """The least is 1."""
    rng = np.random.default_rng(copies)
    return rng.permutation([*(1 + split * np.arange(copies)), *rng.uniform(1.5, 9, n - copies)])


@pytest.mark.parametrize("accuracy", [1e-2, 1e-6, 1e-10, EPS])
@pytest.mark.parametrize("copies", [2, 3, 20, 60])
@pytest.mark.parametrize("split", SPLITS)
def test_the_error_covers_the_least_of_a_cluster(split, copies, accuracy):
    found = bounded_triplet(*solves(clustered(split, copies)), accuracy)
    assert 1 - ROUNDING <= found.sigma <= 1 + found.error + ROUNDING
    assert found.error <= max(accuracy, ROUNDING)


@pytest.mark.parametrize("scale", [1e-200, 1.0, 1e200])
def test_a_spectrum_with_no_gap_is_resolved_at_any_scale(scale):
    found = bounded_triplet(*solves(scale * (1 + np.linspace(0, 1, 200) ** 3)), 1e-12)
    assert found.sigma / scale == pytest.approx(1, rel=1e-12, abs=0)


@pytest.mark.parametrize("copies", [2, 20])
@pytest.mark.parametrize("split", SPLITS[1:])
def test_a_level_beside_the_least_value_is_compared_rightly(split, copies):
    system = solves(clustered(split, copies))
    for level in (0.0, 0.1, 1 - split / 4, 1 + split / 4, 5.0, np.inf):
        assert (compared_triplet(*system, 1e-6, level).sigma < level) == (level > 1)


def test_an_overflow_counts_as_singular():
    with np.errstate(all="ignore"):
        assert bounded_triplet(*solves(np.arange(30.0)), 1e-8).sigma == 0


def twin_blocks(split, seed, n=26):
    """[-1 b; 0 -1] has K = b/4 + 1/b, and a direct sum has the largest K of its blocks."""
    rng, b = np.random.default_rng(seed), 10 * (1 + split)
    Q = unitary(rng, n, seed % 2 == 1)
    rest = -np.diag(rng.uniform(1, 5, n - 4))
    A = scipy.linalg.block_diag([[-1, 10], [0, -1]], [[-1, b], [0, -1]], rest)
    return Q @ A @ Q.conj().T, b, Q


@pytest.mark.parametrize("by_schur", [False, True])
def test_full_accuracy_is_not_misled_by_the_vector_of_the_wrong_twin(by_schur):
    A, b, Q = twin_blocks(1e-9, 0)
    resolvent = (SchurResolvent if by_schur else DenseResolvent)(replace(form_of(A), own_unit=1.0))
    wrong = Q[:, :2] @ np.linalg.svd([[2, -10], [0, 2]])[0][:, 1]
    found = resolvent.singular(1 + 0j, EPS, wrong + 0j)
    assert found.sigma == pytest.approx(8 / (b + np.hypot(b, 4)), rel=1e-13, abs=0)


def test_a_rough_point_at_the_peak_does_not_spoil_the_floor_of_its_line():
    problem = problem_of(twin_blocks(0, 0)[0])
    rough = problem.sample(13 / 12 / problem.unit, 0.0, 1e-4)
    line = Planner(problem, 1 / 2.6, 1e-8, [], lambda: None).line_through(rough)
    assert 2.6 <= line.t / line.floor <= 2.6 * (1 + 1e-8)


@pytest.mark.parametrize("method", ["auto", "cells", "bracket"])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("split", "tol"), [(1e-10, 1e-12), (1e-9, 1e-11), (1e-7, 1e-8)])
def test_the_higher_of_twin_peaks_is_found_and_enclosed(split, tol, seed, method):
    A, b, _ = twin_blocks(split, seed)
    K, _, info = kreissConstant(A, tol=tol, method=method, nargout=3)
    exact = b / 4 + 1 / b
    assert info.certified and info.lower * (1 - 1e-13) <= exact <= info.upper * (1 + 1e-13)
    assert pytest.approx(exact, rel=1e-13, abs=0) == K
