"""The 1D test against singular values on a grid."""

import numpy as np
import pytest
import scipy.linalg

from rostapy import gallery, kreissConstant
from rostapy._levelsets.line import LineTest, line_spectra
from rostapy._system.geometry import geometry_of
from tests.random_systems import point, stable_matrix


def crossings(A, discrete, t, level):
    (spectrum,) = line_spectra([LineTest(geometry_of(discrete), A, t, level, level, 0.0)])
    return spectrum.near_axis(0.0)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("discrete", [False, True])
def test_crossings_are_where_a_singular_value_meets_the_level(seed, discrete):
    A, t = stable_matrix(seed, discrete), 0.2

    def singular_values(y):
        shifts = point(t, y, discrete)[:, None, None] * np.eye(len(A))
        return np.linalg.svd(shifts - A, compute_uv=False)

    grid = singular_values(np.linspace(-np.pi, np.pi, 4001) * (1 if discrete else 4))
    level = 1.5 * grid.min()
    found = crossings(A, discrete, t, level)
    assert len(found) == np.count_nonzero(np.diff(grid < level, axis=0)) > 0
    assert abs(singular_values(found) - level).min(axis=1).max() < 1e-10
    assert not len(crossings(A, discrete, t, 0.99 * grid.min()))


def test_a_level_that_is_met_at_both_poles_is_still_solved():
    A = np.diag([0.5, -0.5, 0.8j])
    found = crossings(A, True, 0.0, 0.5)
    expected = np.pi / 2 + np.arccos((1 + 0.64 - 0.25) / 1.6) * np.array([-1, 1])
    assert abs(found[:, None] - expected).min(axis=0).max() < 1e-10


@pytest.mark.parametrize("discrete", [False, True])
def test_real_matrices_stay_real_and_out_of_qz(discrete, monkeypatch):
    A, kinds, eigvals = gallery.randomNonnormal(40, discrete), set(), np.linalg.eigvals
    monkeypatch.delattr(scipy.linalg, "eigvals")
    monkeypatch.setattr(np.linalg, "eigvals", lambda M: kinds.add(M.dtype.kind) or eigvals(M))
    info = kreissConstant(A, discrete_time=discrete, method="bracket", nargout=3)[2]
    assert info.certified and kinds == {"f"}
