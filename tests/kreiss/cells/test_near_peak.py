"""The small model of a peak encloses the norm of R, however few vectors it has."""

import numpy as np
import pytest

from rostapy._kreiss.cells import near_peak
from rostapy._resolvent.dense import SchurResolvent
from tests.known_peaks import mixed
from tests.random_systems import gaussian, problem_of, stable_matrix


def check_model(A, z, tol=1e-8):
    """Hold the model at z against SVDs, and count the points at which it has an upper bound."""
    problem = problem_of(A)
    centre = problem.sample(*problem.locate(z), 1e-16)
    M = centre.z * np.eye(len(A)) - problem.A
    sigmas, batcher = np.linalg.svd(M, compute_uv=False), SchurResolvent(problem.form).batcher
    turns = np.exp(2j * np.pi * np.arange(8) / 8)
    steps = sigmas[-2] * np.outer([1e-3, 0.03, 0.1, 0.25, 0.45, 0.8], turns).ravel()
    with np.errstate(all="ignore"):
        model = near_peak.NearPeak(batcher, centre, tol, 0)
        assert model.reach <= sigmas[-2] - sigmas[-1]
        if not len(steps := steps[abs(steps) < model.reach]):
            return 0
        low, high, rounding = model.norms(steps)
    truth = 1 / np.linalg.norm(M + steps[:, None, None] * np.eye(len(A)), -2, axis=(1, 2))
    assert (low <= truth * (1 + rounding + 1e-11)).all()
    assert (truth <= high * (1 + rounding + 1e-11)).all()
    return np.isfinite(high).sum()


@pytest.mark.parametrize("vectors", [1, 2, 20])
@pytest.mark.parametrize("seed", range(6))
def test_the_model_encloses_the_norm(monkeypatch, vectors, seed):
    monkeypatch.setattr(near_peak, "MOST_BASIS", vectors)
    A = stable_matrix(seed, False, 3 if seed < 3 else 26)
    z = max(np.linalg.eigvals(A), key=np.real) + 0.35
    assert check_model(A, z, tol=1e-16 if seed % 2 else 1e-8)


@pytest.mark.parametrize("coupling", [0.0, 1e-3, 0.05])
def test_the_model_allows_for_a_second_singular_value_that_becomes_the_least(coupling):
    T = np.diag([-0.1, -0.1 + 0.5j, -2, -3]) + coupling * gaussian(
        np.random.default_rng(0), (4, 4), True
    )
    assert check_model(mixed([T]), 0.05)


def test_twin_singular_values_leave_no_model():
    block = np.array([[-1.0, 10], [0, -1]])
    assert check_model(mixed([block, block]), 1.0) == 0
