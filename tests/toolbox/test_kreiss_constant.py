"""The main call: reference values, closed forms, and the special values."""

import math

import numpy as np
import pytest
import scipy.linalg

from rostapy import RostapyWarning, gallery, kreissConstant
from tests.cases import KREISS, METHODS, STRICTLY_STABLE, kreiss_case
from tests.random_systems import gain, gaussian, stabilized, stable_matrix, unitary


def width(info):
    return info.upper / info.lower - 1


def rotated(A, seed=0, is_complex=False):
    Q = unitary(np.random.default_rng(seed), len(A), is_complex)
    return Q @ np.asarray(A) @ Q.conj().T


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", KREISS)
def test_reference_values_are_met_and_certified(name, method):
    A, opts, case = kreiss_case(name)
    K, _, info = kreissConstant(A, opts, method=method, nargout=3)
    rtol = case["rtol"]
    assert pytest.approx(case["K"], rel=rtol, abs=0) == K
    assert info.lower * (1 - rtol) <= case["K"] <= info.upper * (1 + rtol)
    assert info.certified and info.halt_status == 1
    # The maximizers of the undamped oscillator form an arc, which is what boundary_tol is for.
    is_loose = name == "undamped_oscillator" or (case["boundary"] and method == "bracket")
    assert width(info) <= (1e-3 if is_loose else 1e-8)


@pytest.mark.parametrize("name", [n for n in STRICTLY_STABLE if "z" in KREISS[n]])
def test_z_attains_K(name):
    A, opts, case = kreiss_case(name)
    K, z = kreissConstant(A, opts, nargout=2)
    A = A.toarray() if hasattr(A, "toarray") else A
    if "E" in opts:
        F = scipy.linalg.cholesky(opts["weight"])
        A = F @ np.linalg.solve(opts["E"], A) @ np.linalg.inv(F)
    assert gain(A, z, case["discrete_time"]) == pytest.approx(K, rel=1e-8)
    assert z.imag >= 0 or np.iscomplexobj(A)
    assert z.imag == 0 or abs(case["z"][1]) > 1e-9 * abs(z) or np.iscomplexobj(A)


@pytest.mark.parametrize("scale", [1e-300, 1e-100, 1, 1e100, 1e300])
@pytest.mark.parametrize("b", [2.001, 3, 1e3, 1e7])
def test_jordan_block_has_its_closed_form_at_any_scale(b, scale):
    K, z = kreissConstant(scale * gallery.jordan(2, -1, b), nargout=2)
    assert pytest.approx(b / 4 + 1 / b, rel=1e-13) == K
    assert z / scale == pytest.approx((b * b + 4) / (b * b - 4), rel=1e-6)


@pytest.mark.parametrize("b", [2.5, 1e3, 1e20, 1e100])
def test_nilpotent_block_has_its_closed_form_in_discrete_time(b):
    # The maximum over r of (r - 1) (b + sqrt(b^2 + 4 r^2)) / (2 r^2).
    K = kreissConstant([[0, b], [0, 0]], discrete_time=True)
    assert pytest.approx(b / 4 + 1 / b, rel=1e-13) == K


@pytest.mark.parametrize(
    ("A", "discrete"),
    [
        (0, False),
        (0, True),
        (-3, False),
        (2j, False),
        (-1, True),
        (np.zeros((4, 4)), False),
        (np.zeros((4, 4)), True),
        (np.eye(3), True),
        ([[0, 1], [-1, 0]], False),
        (rotated([[0, 1, 0], [-1, 0, 0], [0, 0, -2]]), False),
        (unitary(np.random.default_rng(1), 30), True),
        (np.roll(np.eye(5), 1, axis=0), True),
        ([[0, 2], [0, 0]], True),
        (1e-100 * gallery.grcar(6), True),
        (scipy.linalg.block_diag([[0, 1.9], [0, 0]], 1), True),
    ],
)
def test_K_is_exactly_one_without_transient_growth(A, discrete):
    K, z, info = kreissConstant(A, discrete_time=discrete, nargout=3)
    assert (K, z, info.lower, info.certified) == (1, math.inf, 1, True)


@pytest.mark.parametrize(
    ("A", "discrete", "eigenvalue"),
    [
        (2, False, 2),
        ([[1e-12, 5], [0, -3]], False, 1e-12),
        ([[1 + 1e-12, 5], [0, 0.5]], True, 1 + 1e-12),
        ([[2, 3], [-3, 2]], False, 2 + 3j),
        (np.diag([1e100, 2, 0.5]), True, 1e100),
        ([[0, 3], [0, 0]], False, 0),
        ([[0, 1e-30], [0, 0]], False, 0),
        (gallery.jordan(3, 2j, 1), False, 2j),
        (gallery.jordan(2, 1, 1e-3), True, 1),
        ([[1, 1], [-1, -1]], False, 0),
        ([[2, 1], [-1, 0]], True, 1),
        (np.kron(np.eye(2), [[0, 2], [-2, 0]]) + np.eye(4, k=2), False, 2j),
    ],
)
def test_unstable_or_defective_on_the_boundary_is_infinite(A, discrete, eigenvalue):
    K, z, info = kreissConstant(A, discrete_time=discrete, nargout=3)
    assert (K, info.lower, info.upper, info.halt_status) == (math.inf, math.inf, math.inf, -1)
    assert z == pytest.approx(eigenvalue, rel=1e-9, abs=1e-13)


@pytest.mark.parametrize("discrete", [False, True])
def test_instability_is_certain_even_where_no_eigenvalue_is(discrete):
    info = kreissConstant(gallery.grcar(150), discrete_time=discrete, nargout=3)[2]
    assert info.halt_status == -1 and info.certified


@pytest.mark.parametrize(
    ("A", "discrete"),
    [([[0.5, 4], [0, 0.5]], False), ([[0.9, 0.1], [0.3, 0.7]], False), ([[-3, 9], [0, -2]], True)],
)
def test_the_wrong_time_domain_is_pointed_out(A, discrete):
    with pytest.warns(RostapyWarning, match=f"discrete_time={not discrete}"):
        assert kreissConstant(A, discrete_time=discrete) == math.inf


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_markov_chains_reach_the_norm_of_their_projector(seed, discrete):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 40))
    P = rng.random((n, n)) ** 6 * np.arange(1, n + 1) ** 2
    P /= P.sum(axis=1, keepdims=True)
    stationary = scipy.linalg.null_space(P.T - np.eye(n), 1e-12)[:, 0]
    limit = n**0.5 / abs(stationary.sum())
    K, z, info = kreissConstant(P if discrete else P - np.eye(n), discrete_time=discrete, nargout=3)
    assert info.certified and width(info) <= 1e-8 and limit * (1 - 1e-10) <= K
    if z == int(discrete):
        assert pytest.approx(limit, rel=1e-10) == K
    else:
        assert gain(P if discrete else P - np.eye(n), z, discrete) == pytest.approx(K, rel=1e-9)


def test_a_multiple_semisimple_eigenvalue_on_the_boundary_is_finite():
    A = np.array([[0, 0, 3], [0, 0, 4], [0, 0, -1.0]])
    for matrix in (A, rotated(A), rotated(A, is_complex=True)):
        K, z = kreissConstant(matrix, nargout=2)
        assert pytest.approx(26**0.5, rel=1e-12) == K and abs(z) < 1e-14


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("discrete", [False, True])
def test_a_matrix_normalized_onto_the_boundary_is_certified(seed, discrete):
    A = stabilized(gaussian(np.random.default_rng(seed), (12, 12), seed % 2), discrete, 0)
    K, _, info = kreissConstant(A, discrete_time=discrete, nargout=3)
    inside = kreissConstant(stabilized(A, discrete, 1e-7), discrete_time=discrete, tol=1e-4)
    assert info.certified and width(info) <= 1e-8 and pytest.approx(inside, rel=5e-3) == K


@pytest.mark.parametrize(("n", "up", "down"), [(37, 1, 9), (40, 9, 1), (120, 3, 7), (58, 1, 1e4)])
@pytest.mark.parametrize("discrete", [False, True])
def test_ill_conditioned_inner_eigenvalues_do_not_blur_the_boundary(n, up, down, discrete):
    rates = (up * np.eye(n, k=1) + down * np.eye(n, k=-1)) / (up + down)
    A = rates - np.diag(rates.sum(axis=1)) + discrete * np.eye(n)
    stationary = (min(up, down) / max(up, down)) ** np.arange(n)
    limit = n**0.5 * np.linalg.norm(stationary) / stationary.sum()
    for matrix in (A, A.T):
        K, _, info = kreissConstant(matrix, discrete_time=discrete, nargout=3)
        assert info.certified and width(info) <= 1e-8 and limit * (1 - 1e-10) <= K <= n**0.5


def test_a_stiff_chain_is_certified():
    K, _, info = kreissConstant([[-1e7, 1e7, 0], [0, -1, 1], [0, 0, 0]], nargout=3)
    assert info.certified and width(info) <= 1e-8 and pytest.approx(3**0.5, rel=1e-12) == K


@pytest.mark.filterwarnings("ignore:.*not certified")
@pytest.mark.parametrize("fast", [1e12, 1e15, 1e18])
def test_the_rounding_of_a_fast_mode_does_not_hide_the_growth_of_a_slow_one(fast):
    info = kreissConstant([[0, 3, 0], [0, -1, 1], [0, 0, -fast]], nargout=3)[2]
    assert info.lower * (1 - 1e-12) <= 10**0.5 <= info.upper


@pytest.mark.filterwarnings("ignore:.*not certified")
@pytest.mark.parametrize("n", [20, 40])
def test_a_huge_K_is_still_polished(n):
    K, z = kreissConstant(gallery.jordan(n, -0.1, 2), nargout=2)
    assert z == pytest.approx(0.1 / (n - 1), rel=1e-3)
    assert pytest.approx(gain(gallery.jordan(n, -0.1, 2), z, False), rel=1e-11) == K


def test_a_tolerance_that_takes_too_many_lines_still_gives_a_bound(monkeypatch):
    monkeypatch.setattr("rostapy._kreiss.bracket.search.MOST_ESTIMATES", 300)
    with pytest.warns(RostapyWarning, match="too flat"):
        info = kreissConstant([[0, 3], [0, -1]], method="bracket", boundary_tol=1e-9, nargout=3)[2]
    assert info.halt_status == 3 and 10**0.5 <= info.upper < 1.01 * 10**0.5


@pytest.mark.parametrize("method", METHODS)
def test_boundary_tol_can_be_tightened(method):
    info = kreissConstant([[0, 3], [0, -1]], method=method, boundary_tol=1e-6, nargout=3)[2]
    assert info.certified and info.upper / info.lower - 1 <= 1e-6


def test_a_tiny_but_exact_margin_is_not_taken_for_the_boundary():
    assert kreissConstant([[-1e-20, 1], [0, -1e-20]]) == pytest.approx(2.5e19, rel=1e-12)


def test_a_value_lost_in_rounding_is_certified_only_in_more_bits():
    exact = gallery.jordan(6, -1, 300)
    with pytest.warns(RostapyWarning):
        info = kreissConstant(rotated(exact), precision="double", nargout=3)[2]
    assert not info.certified and info.lower <= 1.1 * kreissConstant(exact)
    K, _, precise = kreissConstant(rotated(exact), nargout=3)
    assert precise.certified and info.lower <= K <= info.upper


def test_a_large_common_frequency_costs_no_digits():
    K, z = kreissConstant(gallery.jordan(2, -1 + 1e13j, 10), nargout=2)
    assert pytest.approx(2.6, rel=1e-14) == K and z.imag == 1e13


def test_a_tiny_time_step_gives_the_continuous_value():
    h = 2.0**-33
    K = kreissConstant(np.eye(2) + h * gallery.jordan(2, -1, 10), discrete_time=True)
    assert pytest.approx(2.6, rel=1e-10) == K


@pytest.mark.parametrize("padding", [0, 25])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", METHODS)
def test_a_narrow_peak_just_above_a_broad_one_is_found(seed, padding, method):
    b = 40 * (1 + 1e-6)
    narrow = 1e-4 * gallery.jordan(2, -1, b) + 30j * np.eye(2)
    A = scipy.linalg.block_diag(gallery.jordan(2, -1, 40), narrow, -1e-5 + 7j, -np.eye(padding))
    K, z = kreissConstant(rotated(A, seed, is_complex=True), method=method, warm_start=1, nargout=2)
    assert pytest.approx(b / 4 + 1 / b, rel=1e-8) == K and z.imag == pytest.approx(30)


@pytest.mark.parametrize("discrete", [False, True])
def test_E_and_weight_are_the_change_of_variables_that_they_claim(discrete):
    rng = np.random.default_rng(5)
    A = stable_matrix(5, discrete, n=5, is_complex=True)
    E, F = (np.eye(5) + 0.3 * gaussian(rng, (5, 5), True) for _ in range(2))
    E *= np.logspace(-9, 9, 5)[:, None]
    given = E @ np.linalg.solve(F, A @ F)
    K = kreissConstant(given, E=E, weight=F.conj().T @ F, discrete_time=discrete)
    assert pytest.approx(kreissConstant(A, discrete_time=discrete), rel=1e-11) == K


def test_the_energy_norm_of_an_undamped_system_gives_one():
    stiffness, mass = np.array([[7.0, -3], [-3, 5]]), np.array([[2.0, 0.3], [0.3, 1]])
    A = np.block([[0 * mass, np.eye(2)], [-stiffness, 0 * mass]])
    E, W = scipy.linalg.block_diag(np.eye(2), mass), scipy.linalg.block_diag(stiffness, mass)
    assert kreissConstant(A, E=E, weight=W) == 1
