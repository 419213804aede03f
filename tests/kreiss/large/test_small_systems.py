"""Small systems forced onto the sparse path, against the dense one and against closed forms."""

import math

import mpmath
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse

from rostapy import RostapyError, kreissConstant, kreissSystemNorm
from tests.cases import KREISS, kreiss_case
from tests.descriptor_systems import CORE, JORDAN, SEMI_A, SEMI_E, mixing
from tests.known_peaks import encloses, jordan

pytestmark = pytest.mark.filterwarnings("ignore:.*(not certified|rounding the entries)")

SLOW = "paper_continuous orr_sommerfeld99 undamped_oscillator boeing767 build slicot_random decoy"
SADDLE_A = np.array([[-1.0, 6, 0, 1], [0, -2, 5, 1], [0, 0, -1, 2], [1, 1, 2, 0]])
SADDLE_E = np.diag([1.0, 2, 1, 0])


def dense(A, *ports, **options):
    function = kreissSystemNorm if ports else kreissConstant
    return function(A, *ports, workers=1, nargout=3, **options)[2]


def sparse(A, *ports, **options):
    return dense(scipy.sparse.csc_array(np.array(A)), *ports, max_order=1, **options)


def assert_overlap(first, second):
    assert max(first.lower, second.lower) <= min(first.upper, second.upper) * (1 + 1e-12)


def assert_agree(A, *ports, **options):
    found, expected = (path(A, *ports, **options) for path in (sparse, dense))
    assert found.certified and expected.certified
    assert_overlap(found, expected)


@pytest.mark.parametrize("name", [name for name in KREISS if name not in SLOW.split()])
def test_reference_cases(name):
    A, options, case = kreiss_case(name)
    info = sparse(A.toarray() if scipy.sparse.issparse(A) else A, tol=1e-6, **options)
    assert info.certified and encloses(info, case["K"], max(case["rtol"], 1e-11))
    assert info.risk <= 1e-9


@pytest.mark.parametrize("K", [1 + 1e-6, 1.01, 1.1])
def test_a_peak_far_outside_the_numerical_range_is_reached(K):
    info = sparse(jordan(K, 1.0, 2.0, False))
    assert info.certified and encloses(info, K)


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("K", [1.01, 5.0])
def test_the_bounds_hold_after_any_number_of_rounds(K, discrete):
    A = scipy.linalg.block_diag(jordan(K, 0.1, 2.0, discrete), jordan(K**0.9, 0.5, 0.0, discrete))
    reports = [sparse(A, discrete_time=discrete, maxit=rounds) for rounds in (1, 2, 4, 6, 9)]
    assert all(encloses(info, K) for info in reports)
    assert not reports[0].certified


def test_a_contraction_says_whether_it_is_one_only_to_rounding():
    exact, rounded = sparse([[-1, 2], [0, -1]]), sparse([[-1, 2 + 2.0**-51], [0, -1]])
    assert exact.upper == rounded.upper == 1
    assert rounded.assumes and not exact.assumes


def test_a_damped_string_does_not_grow_in_its_energy():
    n = 2000
    K, one = scipy.sparse.diags([-1.0, 2, -1], [-1, 0, 1], (n, n)), scipy.sparse.identity(n)
    A, W = scipy.sparse.bmat([[None, one], [-K, -one]]), scipy.sparse.block_diag([K, one])
    assert dense(A, weight=W, max_order=1).upper == 1


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("given", ["E", "weight", "both", "energy", "diagonal"])
def test_mass_and_weight(given, discrete):
    rng = np.random.default_rng(0)
    E, F = mixing(rng, 3), mixing(rng, 3)
    E, W = {
        "E": (E, None),
        "weight": (None, F.T @ F),
        "both": (E, F.T @ F),
        "energy": (F.T @ F, F.T @ F),
        "diagonal": (np.diag([1.0, -2, 3]), F.T @ F),
    }[given]
    A = CORE[discrete] if E is None else E @ CORE[discrete]
    E, W = (M if M is None else scipy.sparse.csc_array(M) for M in (E, W))
    assert_agree(A, E=E, weight=W, discrete_time=discrete, tol=1e-5)


@pytest.mark.parametrize("is_energy", [False, True])
@pytest.mark.parametrize(("A", "E"), [(SEMI_A, SEMI_E), (SADDLE_A, SADDLE_E)])
def test_singular_mass(A, E, is_energy):
    assert_agree(A, E=E, weight=E if is_energy else None, tol=1e-5)


def test_growth_in_an_ill_conditioned_weight_is_not_put_down_to_rounding():
    A, W = [[-1, 2.5 * 2.0**-23], [0, -1]], np.array([[1, 1], [1, 1 + 2.0**-46]])
    assert encloses(sparse(A, weight=W), (1.25 + 1 / 1.25) / 2)


@pytest.mark.parametrize(("scale", "weight"), [(1e-200, 1e-200), (1e140, 1e200), (1e-250, 1.0)])
def test_extreme_scales(scale, weight):
    info = sparse(scale * JORDAN, weight=weight * np.eye(2))
    assert info.certified and encloses(info, 2.6)


@pytest.mark.parametrize(
    ("scale", "gain", "cause"),
    [
        (1e200, None, "norm of about"),
        (1e-80, 1.0, "norm of about"),
        (1.0, 1e-100, "too small"),
        (1.0, 0.0, "zero"),
        (1.0, 1e100, "too large"),
    ],
)
def test_scales_whose_squares_are_no_doubles_are_refused(scale, gain, cause):
    with pytest.raises(RostapyError, match=cause):
        sparse(scale * JORDAN, *([] if gain is None else [gain * np.eye(2)] * 2))


BOUNDARY = {
    "two closed classes": ([[0, 0, 0, 0], [1, -3, 2, 0], [0, 1, -2, 1], [0, 0, 0, 0]], False),
    "stiff": ([[-1, 1, 0, 0], [4, -4 - 1e-8, 1e-8, 0], [0, 0, -1e-8, 1e-8], [0, 0, 0, 0]], False),
    "slow leak": ([[-1, 1, 0], [3, -4, 1], [0, 5, -5 - 1e-9]], False),
    "slow source": ([[-1, 1, 0], [3, -4, 1], [0, 5, -5 + 1e-11]], False),
    "oscillator": ([[0, 2, 1], [-0.5, 0, 3], [0, 0, -1]], False),
    "alternating": ([[-1, 3], [0, 0.5]], True),
    "periodic": ([[0, 1, 0, 0], [0, 0, 1, 0], [1, 0, 0, 0], [0.5, 0, 0, 0.5]], True),
}


@pytest.mark.parametrize("name", BOUNDARY)
def test_modes_on_the_boundary_or_beside_it(name):
    assert_agree(BOUNDARY[name][0], discrete_time=BOUNDARY[name][1], tol=1e-5)


@pytest.mark.parametrize(
    ("block", "discrete"),
    [([[0, 1], [0, 0]], False), ([[1, 1], [-1, -1]], False), ([[1, 1e-3], [0, 1]], True)],
)
def test_a_defective_mode_on_the_boundary_leaves_no_upper_bound(block, discrete):
    A = scipy.linalg.block_diag(block, CORE[discrete])
    assert sparse(A, discrete_time=discrete, maxit=5).upper == math.inf


def test_a_stable_matrix_whose_computed_eigenvalues_are_unstable_is_not_called_so():
    H = scipy.linalg.hadamard(8)
    A = H @ (1024 * np.eye(8, k=1) - np.eye(8)) @ H / 8
    assert 1e6 < sparse(A, maxit=4).lower < math.inf


PORTS = {
    "plain": (CORE[False], [[0], [0], [1]], [[1, 0, 0]], {}),
    "discrete": (CORE[True], [[0, 1], [1, 0], [1, 1]], [[1, -1, 0]], {"discrete_time": True}),
    "at infinity": (-np.diag([1.0, 2]), [[1], [1]], [[1, 2]], {}),
    "integrator": ([[0, 1], [0, -1]], [[0], [1]], [[1, 0]], {}),
    "mass": (CORE[False], [[0], [1], [1]], [[1, 0, 1]], {"E": np.eye(3) + np.eye(3, k=1) / 4}),
    "algebraic input": (SEMI_A, [[0], [1], [1]], [[1, 0, 0]], {"E": SEMI_E}),
    "algebraic output": (SEMI_A, [[0], [1], [0]], [[1, 0, 1]], {"E": SEMI_E}),
    "saddle point": (SADDLE_A, [[0], [0], [1], [0]], [[1, 0, 0, 0]], {"E": SADDLE_E}),
}


@pytest.mark.parametrize("name", PORTS)
def test_ports(name):
    A, B, C, options = PORTS[name]
    assert_agree(A, np.array(B, float), np.array(C, float), tol=1e-5, **options)


@pytest.mark.parametrize("phase", [1j, -1j])
def test_a_complex_mass_breaks_the_symmetry_of_real_ports(phase):
    E, A = np.diag([1, phase, 1]), np.array([[-0.1, 1, 0], [-1, -0.1, 0], [1, 0, -0.1]])
    assert_agree(E @ A, np.array([[1.0], [1], [0]]), np.array([[0.0, 1, 1]]), E=E, tol=1e-4)


def test_the_bounds_allow_for_an_ill_conditioned_mass():
    """As A is -E, the transfer function is C E^-1 B / (z + 1)."""
    rng = np.random.default_rng(0)
    E = mixing(rng, 3) @ np.diag([1, 1, 1e-10]) @ mixing(rng, 3)
    with mpmath.workdps(40):
        K = float(abs((mpmath.matrix(E.tolist()) ** -1)[0, 0]))
    info = sparse(-E, np.eye(3, 1), np.eye(1, 3), E=E, maxit=3)
    assert K / 2 < info.lower <= K <= info.upper


@pytest.mark.parametrize(
    ("A", "E", "B", "C", "cause"),
    [
        (SEMI_A, SEMI_E, [0, 1, 1], [1, 0, 1], "straight to the output"),
        (SEMI_A, SEMI_E, [0, 1, 1e-9], [1, 0, 1], "straight to the output"),
        (SADDLE_A, SADDLE_E, [1, 0, 0, 0], [0, 0, 0, 1], "straight to the output"),
        (SADDLE_A, SADDLE_E, [1, 0, 0, 1], [1, 0, 0, 0], "enters the constraints"),
    ],
)
def test_feedthrough_is_refused(A, E, B, C, cause):
    with pytest.raises(RostapyError, match=cause):
        sparse(A, np.array([B], float).T, np.array([C], float), E=E)


@pytest.mark.filterwarnings("ignore::rostapy.RostapyWarning")
def test_a_double_integrator_is_named_as_defective():
    A = scipy.sparse.csc_array([[0.0, 1.0], [0.0, 0.0]])
    info = kreissConstant(A, max_order=1, maxit=5, nargout=3)[2]
    assert info.upper == np.inf and "defective" in info.message
