"""Systems with algebraic equations, against the regular systems that they were built from."""

import numpy as np
import pytest
import scipy.linalg

from rostapy import (
    RostapyError,
    RostapyWarning,
    kreissConstant,
    kreissConstantDerivatives,
    kreissConstantSweep,
    levelSetTest,
    plotKreiss,
    transientGrowth,
)
from tests.descriptor_systems import CORE, JORDAN, SEMI_A, SEMI_E, descriptor, mixing

CASES = [(index, discrete_time) for index in (1, 2, 3) for discrete_time in (False, True)]
STATES = [1, 1, 0]  # the weight under which the semi-explicit system is JORDAN


def certified(A, **options):
    K, _, info = kreissConstant(A, nargout=3, **options)
    assert info.certified
    return K


@pytest.mark.parametrize(("index", "discrete_time"), CASES)
def test_algebraic_equations_leave_the_constant_unchanged(index, discrete_time):
    rng = np.random.default_rng(index)
    core = CORE[discrete_time] * (np.exp(0.1j) if index == 2 else 1)
    A, E, Q = descriptor(rng, core, index)
    K = certified(A, E=E, weight=Q[:3].conj().T @ Q[:3], discrete_time=discrete_time)
    assert pytest.approx(certified(core, discrete_time=discrete_time), rel=1e-11) == K


@pytest.mark.parametrize(("index", "discrete_time"), CASES)
def test_the_constant_depends_on_neither_the_equations_nor_the_coordinates(index, discrete_time):
    rng = np.random.default_rng(10 + index)
    A, E, _ = descriptor(rng, CORE[discrete_time], index)
    P, S = mixing(rng, len(A)), mixing(rng, len(A))
    rows, columns = 10 ** rng.uniform(-12, 12, (2, len(A)))
    rows = rows[:, None]
    K = certified(A, E=E, discrete_time=discrete_time)
    for other, options in [
        (P @ A, {"E": P @ E}),
        (A @ S, {"E": E @ S, "weight": S.T @ S}),
        (rows * A * columns, {"E": rows * E * columns, "weight": columns**2}),
    ]:
        found = certified(other, discrete_time=discrete_time, **options)
        assert found == pytest.approx(K, rel=1e-10)


@pytest.mark.parametrize(("index", "discrete_time"), CASES)
def test_no_sampled_point_beats_the_upper_bound(index, discrete_time):
    rng = np.random.default_rng(20 + index)
    A, E, Q = descriptor(rng, CORE[discrete_time], index)
    _, top, info = kreissConstant(A, E=E, discrete_time=discrete_time, nargout=3)
    consistent = scipy.linalg.null_space(Q[3:])

    def value(z):
        t = abs(z) - 1 if discrete_time else z.real
        return t * np.linalg.norm(np.linalg.solve(z * E - A, E @ consistent), 2)

    t, y = 10 ** rng.uniform(-2, 1, 100), rng.uniform(-3, 3, 100)
    points = (1 + t) * np.exp(1j * y) if discrete_time else t + 1j * y
    assert max(map(value, points)) <= info.upper
    assert value(top) == pytest.approx(info.lower, rel=1e-9)


@pytest.mark.parametrize("discrete_time", [False, True])
def test_the_worst_state_is_consistent_and_reaches_the_peak(discrete_time):
    core = CORE[discrete_time]
    A, E, Q = descriptor(np.random.default_rng(1), core, 2)
    peak, t, info = transientGrowth(A, E=E, discrete_time=discrete_time, nargout=3)
    start = Q @ info.initial_state
    flow = np.linalg.matrix_power(core, int(t)) if discrete_time else scipy.linalg.expm(t * core)
    end = np.linalg.inv(Q)[:, :3] @ flow @ start[:3]
    assert info.certified
    assert "singular values" in info.assumes
    assert abs(start[3:]).max() < 1e-13
    assert np.linalg.norm(info.initial_state) == pytest.approx(1)
    assert np.linalg.norm(end) == pytest.approx(peak, rel=1e-9)


def test_rows_and_columns_of_zeros_need_no_assumption():
    P = mixing(np.random.default_rng(0), 3)
    for A, E in [(SEMI_A, SEMI_E), (P @ SEMI_A, P @ SEMI_E)]:
        K, _, info = kreissConstant(A, E=E, weight=STATES, nargout=3)
        assert (K, info.certified, info.assumes) == (pytest.approx(2.6, rel=1e-12), True, "")


def test_a_mechanical_constraint_has_index_three_and_needs_no_assumption():
    # Two unit masses joined by a rigid rod move as one, on the sum of their springs and dampers.
    A = np.zeros((5, 5))
    A[:2, 2:4], A[2:4, :4] = np.eye(2), [[-3, 0, -0.1, 0], [0, -15, 0, -0.5]]
    A[2:4, 4] = A[4, :2] = [1, -1]
    E = np.diag([1, 1, 1, 1, 0])
    K, _, info = kreissConstant(A, E=E, weight=E, nargout=3)
    assert pytest.approx(kreissConstant([[0, 1], [-9, -0.3]]), rel=1e-12) == K
    assert (info.certified, info.assumes) == (True, "")


@pytest.mark.parametrize("discrete_time", [False, True])
def test_a_conserved_quantity_is_assumed_to_lie_on_the_boundary(discrete_time):
    core = np.array([[0, 0.75], [0, -0.25]]) + discrete_time * np.eye(2)
    A, E, Q = descriptor(np.random.default_rng(2), core, 2)
    options = {"E": E, "weight": Q[:2].T @ Q[:2], "discrete_time": discrete_time}
    K, _, info = kreissConstant(A, nargout=3, **options)
    assert pytest.approx(10**0.5, rel=1e-9) == K  # the norm of the projector [1, 3; 0, 0]
    assert info.certified
    assert "stability boundary" in info.assumes


@pytest.mark.parametrize("solver", [kreissConstant, transientGrowth])
def test_a_system_that_conserves_its_energy_does_not_grow(solver):
    core = np.array([[0.0, 1, 2], [-1, 0, 3], [-2, -3, 0]])
    A, E, Q = descriptor(np.random.default_rng(6), core, 2)
    value, _, info = solver(A, E=E, weight=Q[:3].T @ Q[:3], nargout=3)
    assert (value, info.certified) == (pytest.approx(1), True)


def test_a_rounded_matrix_is_not_judged_as_exact_data():
    # The eigenvalues are +-2^-30.5 i or so; rounding 1 + 2^-60 to 1 would leave a Jordan block.
    A = [[1, 1, 0], [-1, -1, 2.0**-60], [1, 0, 1]]
    with pytest.warns(RostapyWarning, match="not certified"):
        info = kreissConstant(A, E=SEMI_E, max_time=1, nargout=3)[2]
    assert not info.certified


def test_an_unstable_finite_eigenvalue_is_named():
    A, E, _ = descriptor(np.random.default_rng(3), np.array([[2.0, 1], [0, -1]]), 3)
    K, z, info = kreissConstant(A, E=E, nargout=3)
    assert (K, z, info.certified) == (np.inf, pytest.approx(2), True)


@pytest.mark.parametrize("solver", [kreissConstant, transientGrowth])
def test_a_rank_without_a_clear_gap_is_never_certified(solver):
    rng = np.random.default_rng(4)
    P, Q = mixing(rng, 4), mixing(rng, 4)
    A, E = P @ scipy.linalg.block_diag(JORDAN, -1, -1) @ Q, P @ np.diag([1, 1, 3e-13, 0]) @ Q
    with pytest.warns(RostapyWarning, match="no clear gap"):
        info = solver(A, E=E, nargout=3)[2]
    assert (info.certified, info.lower, info.upper) == (False, 1, np.inf)


def test_a_tiny_mass_is_not_taken_for_zero():
    # The third state follows the first at once, but it may start anywhere.
    A = [[-1, 0, 0], [0, -1, 0], [10, 0, -1]]
    assert certified(A, E=np.diag([1, 1, 0])) == 1
    assert kreissConstant(A, E=np.diag([1, 1, 1e-9]), tol=1e-3) > 10


def test_a_weight_may_be_a_row_or_a_column():
    for weight in [4, 1], [[4, 1]], [[4], [1]]:
        assert certified([[-1, 5], [0, -1]], weight=weight) == pytest.approx(2.6, rel=1e-13)


def test_a_sweep_takes_a_singular_mass_and_a_vector_weight():
    matrices = [SEMI_A, np.zeros((3, 3))]
    with pytest.warns(RostapyWarning):
        K, _, infos = kreissConstantSweep(matrices, E=SEMI_E, weight=STATES, workers=1, nargout=3)
    assert K[0] == pytest.approx(2.6, rel=1e-13)
    assert infos[1].identifier.endswith("singularPencil")


def test_the_picture_shows_the_finite_eigenvalues_only():
    pytest.importorskip("matplotlib")
    drawn, expected = plotKreiss(SEMI_A, E=SEMI_E, weight=STATES), plotKreiss(JORDAN)
    for axes, same in zip(drawn.axes, expected.axes, strict=True):
        assert axes.get_xlim() == pytest.approx(same.get_xlim(), rel=1e-4)
        assert axes.get_ylim() == pytest.approx(same.get_ylim(), rel=1e-4)


def test_no_proof_is_claimed_for_the_rounded_matrix():
    with pytest.warns(RostapyWarning, match="not verified: E is singular"):
        info = kreissConstant(SEMI_A, E=SEMI_E, verify=True, nargout=3)[2]
    assert (info.certified, info.verified) == (True, False)


@pytest.mark.parametrize(
    ("options", "mnemonic", "words"),
    [
        ({"weight": [1, 0, 0]}, "weightNotPositiveDefinite", "vanishes on a consistent state"),
        ({"weight": [1, 1, -1e-3]}, "weightNotPositiveDefinite", "negative"),
        ({"weight": [1, 1]}, "sizeMismatch", "vector of length 3"),
        ({"E": np.zeros((3, 3))}, "noFiniteEigenvalue", "all algebraic"),
        ({"norm": 1}, "singularE", "norm = 1"),
        ({"precision": 200}, "singularE", "bits"),
    ],
)
def test_bad_input_is_named(options, mnemonic, words):
    with pytest.raises(RostapyError, match=words) as caught:
        kreissConstant(SEMI_A, **{"E": SEMI_E, **options})
    assert caught.value.identifier.endswith(mnemonic)


def test_mixing_hides_no_fault():
    rng = np.random.default_rng(5)
    P, Q = mixing(rng, 3), mixing(rng, 3)
    with pytest.raises(RostapyError, match="singular for every z"):
        kreissConstant(P @ [[0, 1, 0], [0, 0, 0], [0, 0, 1]] @ Q, E=P @ np.diag([1, 0, 1]) @ Q)
    with pytest.raises(RostapyError, match="no finite eigenvalue"):
        kreissConstant(P @ Q, E=P @ np.eye(3, k=1) @ Q)
    with pytest.raises(RostapyError, match="vanishes on a consistent state"):
        kreissConstant(-P @ Q, E=P @ SEMI_E @ Q, weight=Q[1:].T @ Q[1:])


def test_functions_that_need_an_invertible_mass_say_so():
    with pytest.raises(RostapyError, match="must be invertible"):
        kreissConstantDerivatives(SEMI_A, E=SEMI_E)
    with pytest.raises(RostapyError, match="must be invertible"):
        levelSetTest(SEMI_A, 0.5, 0.1, E=SEMI_E)
