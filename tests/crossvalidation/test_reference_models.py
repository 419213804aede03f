"""The reference alone, on singular E and on inputs and outputs, against what is known of them."""

import math

import numpy as np
import pytest
import scipy.linalg

import rostapy
from tests.crossvalidation.shared import JORDAN, SMALLEST, descriptor, ports, small


@pytest.fixture
def solve(run_m):
    def run(name, *matrices, **opts):
        arrays = [np.atleast_2d(each) * 1.0 for each in matrices]
        return run_m(name, *arrays, {"tol": 1e-8, **opts}, count=3)

    return run


@pytest.mark.parametrize("index", [1, 2, 3, 4])
def test_algebraic_equations_leave_the_constant_as_it_is(solve, index):
    A, E, W = descriptor(JORDAN, index)
    K, z, info = solve("kreissConstant", A, E=E, weight=W)
    assert (K, z) == (pytest.approx(2.6, rel=1e-11), pytest.approx(13 / 12, rel=1e-5))
    assert info.certified
    assert "infinite" in info.assumes
    forcing, response = np.ravel(info.forcing), np.ravel(info.response)
    assert np.vdot(forcing, W @ forcing) == pytest.approx(1)
    assert z.real * np.linalg.solve(z * E - A, E @ forcing) == pytest.approx(K * response, abs=1e-9)


def test_a_vector_weight_is_a_diagonal(solve):
    K, _, _ = solve("kreissConstant", [[-1, 1], [0, -1]], weight=np.array([100.0, 1.0]))
    assert pytest.approx(2.6, rel=1e-12) == K


def test_the_vectors_at_a_boundary_eigenvalue_are_those_of_its_projector(solve):
    K, z, info = solve("kreissConstant", [[0, 3], [0, -1]])
    assert z == 0
    projector = np.array([[1, 3], [0, 0]])
    assert projector @ np.ravel(info.forcing) == pytest.approx(K * np.ravel(info.response))


@pytest.mark.parametrize(
    ("A", "opts", "reason"),
    [
        ([[-1, 0], [1, 0]], {"E": [[1, 0], [0, 0]]}, "singular for every z"),
        ([[1, 0], [0, 1]], {"E": [[0, 1], [0, 0]]}, "no finite eigenvalue"),
        ([[-1, 1], [1, -1e-13]], {"E": [[1, 0], [0, 0]]}, "rounding hides"),
        ([[-1, 0], [0, 1]], {"E": [[1, 0], [0, 0]], "weight": [0, 1]}, "vanishes on a consistent"),
        ([[-1, 0], [0, 1]], {"E": [[1, 0], [0, 0]], "weight": [1, -1]}, "semidefinite"),
        (JORDAN, {"weight": [1, 0]}, "vanishes on a consistent"),
    ],
)
def test_a_bad_pencil_or_weight_is_refused(solve, A, opts, reason):
    with pytest.raises(rostapy.RostapyError, match=reason):
        solve("kreissConstant", A, **{name: np.array(M, float) for name, M in opts.items()})


@pytest.mark.parametrize(
    ("A", "B", "C", "discrete_time", "K", "z"),
    [
        ([[-1, 1], [0, -2]], [[0], [1]], [1, 0], False, 3 - 2 * math.sqrt(2), math.sqrt(2)),
        ([[0, 1], [0, 0]], [[0], [1]], [1, 0], True, 1 / 4, 2),
        (-1 + 2j, 2, 3, False, 6, math.inf),
        (0.5j, 2, 3, True, 6, math.inf),
        ([[0, 3], [0, -1]], [[0], [1]], [1, 0], False, 3, 0),
        ([[1, 1], [0, 0.5]], [[0], [1]], [1, 0], True, 2, 1),
        ([[-1, 0], [0, -2]], [[0], [1]], [1, 0], False, 0, math.inf),
        ([[-1, 0], [0, 2]], [[1], [0]], [1, 0], False, math.inf, 2),
    ],
)
def test_the_system_norm_has_its_closed_forms(solve, A, B, C, discrete_time, K, z):
    value, point, info = solve("kreissSystemNorm", A, B, C, discrete_time=discrete_time)
    assert value == pytest.approx(K, rel=1e-12)
    assert abs(point) == pytest.approx(z, rel=1e-5)
    assert info.certified


@pytest.mark.parametrize("name", SMALLEST)
def test_the_system_norm_of_all_states_is_the_kreiss_constant(solve, name):
    A, discrete_time = small(name)
    K, _, _ = solve("kreissSystemNorm", A, np.eye(3), np.eye(3), discrete_time=discrete_time)
    assert pytest.approx(rostapy.kreissConstant(A, discrete_time=discrete_time), rel=1e-11) == K


@pytest.mark.parametrize("name", SMALLEST)
@pytest.mark.parametrize("maxit", [2, 5, 10000])
def test_no_sample_beats_the_bound_on_the_system_norm(solve, name, maxit):
    A, discrete_time = small(name)
    B, C = ports(3)
    _, _, info = solve("kreissSystemNorm", A, B, C, discrete_time=discrete_time, maxit=maxit)
    t, s = (M.ravel() for M in np.meshgrid(np.geomspace(1e-2, 1e3, 60), np.linspace(-4, 4, 81)))
    z = (1 + t) * np.exp(1j * s) if discrete_time else t + 1j * s
    F = C @ np.linalg.inv(z[:, None, None] * np.eye(3) - A) @ B
    assert (t * np.linalg.norm(F, 2, axis=(1, 2))).max() <= info.upper < math.inf


def test_the_system_norm_finds_a_narrow_peak_beside_a_broad_one(solve):
    """Each channel is a Jordan block, with t * c / (t + damping)^2 at most c / (4 damping)."""
    A = scipy.linalg.block_diag([[-1, 4], [0, -1]], [[7j - 1e-4, 4.001e-4], [0, 7j - 1e-4]])
    K, z, info = solve("kreissSystemNorm", A, np.eye(4)[:, 1::2], np.eye(4)[::2], warm_start=1.0)
    assert (K, z) == (pytest.approx(1.00025, rel=1e-10), pytest.approx(1e-4 + 7j))
    assert info.certified
