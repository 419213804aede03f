"""Solves at many shifts have the backward error that they report."""

import numpy as np
import pytest
import scipy.linalg

from rostapy._linalg import multishift
from rostapy._linalg.multishift import MultiShift
from rostapy._linalg.schur import schur_form
from tests.random_systems import gaussian, stable_matrix

SHIFTS = np.array([0.3, 0.1 + 1j, 2 - 0.5j, 0.05 - 0.2j])


def triangular(name, n):
    rng = np.random.default_rng(n)
    if name == "Jordan":
        return 0.5 * np.eye(n, k=1) - np.eye(n)
    if name == "diagonal":
        return np.diag(-rng.random(n))
    if name == "pairs":  # every even cut would pass through a 2x2 block
        pairs = [[[-0.5, w], [-w, -0.5]] for w in 1 + 1e-3 * rng.random(n // 2)]
        T = scipy.linalg.block_diag([[-1.0]], *pairs)
        return T + np.triu(gaussian(rng, T.shape, False), 2) / n**0.5
    return scipy.linalg.schur(stable_matrix(n, False, n, name == "complex"))[0]


def assert_solves(T, adjoint):
    kernel, B = MultiShift(T), gaussian(np.random.default_rng(0), (len(T), len(SHIFTS)), True)
    given = B.copy()
    X = kernel.solve(kernel.pivots(SHIFTS), B, adjoint=adjoint)
    images = X * SHIFTS.conj() - T.conj().T @ X if adjoint else X * SHIFTS - T @ X
    errors = np.linalg.norm(images - B, axis=0) / np.linalg.norm(X, axis=0)
    assert (errors <= 4 * (kernel.rounding + np.finfo(float).eps * abs(SHIFTS))).all()
    assert kernel.rounding <= 1e-12 * np.linalg.norm(T)
    assert (given == B).all()


@pytest.mark.parametrize("adjoint", [False, True])
@pytest.mark.parametrize("n", [1, 2, 25, 150])
@pytest.mark.parametrize("name", ["real", "complex", "Jordan", "diagonal", "pairs"])
def test_each_column_is_solved_at_its_own_shift(name, n, adjoint):
    assert_solves(triangular(name, n), adjoint)


@pytest.mark.parametrize("adjoint", [False, True])
@pytest.mark.parametrize(("block", "panel"), [(1, 1), (2, 5), (3, 6), (7, 4)])
def test_any_sizes_of_block_and_panel_will_do(monkeypatch, block, panel, adjoint):
    monkeypatch.setattr(multishift, "BLOCK_ROWS", block)
    monkeypatch.setattr(multishift, "PANEL_ROWS", panel)
    for name in ("real", "pairs"):
        assert_solves(triangular(name, 20), adjoint)


def test_one_shift_serves_any_number_of_columns():
    T, B = triangular("real", 30), np.eye(30)
    kernel = MultiShift(T)
    assert kernel.solve(kernel.pivots(SHIFTS[2:3]), B) @ (SHIFTS[2] * B - T) == pytest.approx(
        B, abs=1e-10
    )


def test_a_nearly_defective_pair_is_solved_in_the_complex_form():
    A = np.array([[-1.0, 1.0], [-1e-20, -1.0]])
    solver, B = schur_form(A).solver, np.ones((2, len(SHIFTS)))
    X = solver.solve(solver.kernel.pivots(SHIFTS), B)
    assert pytest.approx(B, abs=1e-13) == X * SHIFTS - A @ X
