"""The distance to uncontrollability, by all four methods."""

import numpy as np
import pytest
from hypothesis import given

from rostapy import RostapyError, RostapyWarning, distanceToUncontrollability
from tests.cases import table, variables
from tests.random_systems import QUICK, SEEDS, gaussian, unitary

CASES = table("uncontrollability")
SMALL = [name for name, case in CASES.items() if case["n"] <= 8]
METHODS = ["bracket", "gu", "restarts", "trisection"]


def reference(name):
    data = variables(CASES[name])
    return data["A"], data["B"], CASES[name]["tau"]


def sigma(A, B, z):
    return np.linalg.svd(np.hstack([A - z * np.eye(len(A)), B]), compute_uv=False)[-1]


def random_pair(seed):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 7), rng.integers(1, 4)
    return gaussian(rng, (n, n), seed % 2), gaussian(rng, (n, m), seed % 3 == 0)


@pytest.mark.parametrize("name", CASES)
def test_reference_values_are_met_and_certified(name):
    A, B, expected = reference(name)
    tau, z, info = distanceToUncontrollability(A, B, nargout=3)
    assert tau == pytest.approx(expected, rel=1e-10) == sigma(A, B, z)
    assert info.certified and info.lower <= expected <= info.upper * (1 + 1e-10)


@pytest.mark.parametrize("solver", ["dense", "deflated", "divide_and_conquer"])
@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("name", SMALL)
def test_the_papers_methods_bound_the_reference_values(name, method, solver):
    A, B, expected = reference(name)
    tol = 1e-3 if method == "trisection" else 1e-8
    options = {"method": method, "eig_solver": solver, "warm_start": -3 + 2j, "tol": tol}
    tau, _, info = distanceToUncontrollability(A, B, options, nargout=3)
    assert info.lower <= expected <= tau * (1 + 1e-10)
    assert info.upper <= (2 if method == "gu" else 1 + tol) * info.lower
    assert info.halt_status == 1 and info.certified == (method != "gu")
    assert info.level_set_tests > 0 and "line" not in {entry.kind for entry in info.history}


def test_bracket_says_when_it_turns_to_the_2d_test():
    info = distanceToUncontrollability([[0, 1], [0, 0]], [0, 1], nargout=3)[2]
    assert info.level_set_tests > 0 and "2D test" in info.message and info.certified
    assert distanceToUncontrollability(*reference("grcar8")[:2], nargout=3)[2].level_set_tests == 0


@QUICK
@given(SEEDS)
def test_restarts_agree_with_bracket_and_no_point_is_lower(seed):
    A, B = random_pair(seed)
    tau, _, info = distanceToUncontrollability(A, B, nargout=3)
    other = distanceToUncontrollability(A, B, method="restarts", warm_start=5)
    assert other == pytest.approx(tau, rel=1e-8)
    points = gaussian(np.random.default_rng(seed), 300, True)
    assert min(sigma(A, B, z) for z in points) >= info.lower


@QUICK
@given(SEEDS)
def test_tau_follows_scale_and_ignores_shifts_and_unitary_changes(seed):
    A, B = random_pair(seed)
    rng = np.random.default_rng(seed)
    Q, scale = unitary(rng, len(A)), 10 ** rng.uniform(-100, 100)
    moved = scale * (Q @ A @ Q.conj().T + (30 - 7j) * np.eye(len(A)))
    tau = distanceToUncontrollability(moved, scale * Q @ B)
    assert tau / scale == pytest.approx(distanceToUncontrollability(A, B), rel=1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("A", "B"),
    [
        (np.diag([1.0, 2, 3]), [1, 0, 1]),
        (np.eye(3), [1, 2, 3]),
        (np.eye(4, k=1), [0, 1, 0, 0]),
        (np.triu(np.ones((30, 30))) + np.diag(np.arange(30)), np.r_[np.ones(29), 0]),
        (np.ones((2, 2)), [0, 0]),
        (0, 0),
    ],
)
def test_an_uncontrollable_pair_gives_zero_without_any_test(A, B, method):
    A, B = np.atleast_2d(A), np.atleast_1d(B)
    Q = unitary(np.random.default_rng(0), len(A), is_complex=False)
    tau, _, info = distanceToUncontrollability(Q @ A @ Q.T, Q @ B, method=method, nargout=3)
    assert tau == 0 and info.upper < 1e-11 and info.iters == 0


def test_a_zero_that_is_only_the_rounding_of_a_huge_B_is_not_certified():
    with pytest.warns(RostapyWarning, match="rounding"):
        info = distanceToUncontrollability([[0, 1], [-2, -3]], [0, 1e16], nargout=3)[2]
    assert info.lower <= 1 <= info.upper


@pytest.mark.parametrize("method", ["bracket", "restarts", "trisection"])
def test_an_absurd_start_does_no_harm(method):
    tau = distanceToUncontrollability([[0, 1], [0, 0]], [0, 1], method=method, warm_start=1e300)
    assert tau == pytest.approx(0.75**0.5, rel=1e-8)


def test_a_scalar_system_is_the_norm_of_B_away():
    assert distanceToUncontrollability(2j, [[3, 4]], nargout=2) == pytest.approx((5, 2j))


def test_a_limit_leaves_true_bounds():
    A, B, expected = reference("kahan40")
    full = distanceToUncontrollability(A, B, nargout=3)[2]
    with pytest.warns(RostapyWarning, match="maxit"):
        info = distanceToUncontrollability(A, B, maxit=full.iters // 2, nargout=3)[2]
    assert info.halt_status == 3 and info.lower <= expected <= info.upper * (1 + 1e-10)


@pytest.mark.parametrize(
    ("A", "B", "options", "mnemonic"),
    [
        (np.eye(2), [1, 2, 3], {}, "sizeMismatch"),
        (np.eye(2), [[1, 2]], {}, "sizeMismatch"),
        (np.ones((2, 3)), [1, 2], {}, "notSquare"),
        (np.eye(2), [1, np.nan], {}, "notFinite"),
        (np.eye(2), [], {}, "empty"),
        (np.eye(3), [1, 2, 3], {"max_order": 2}, "tooLarge"),
        (np.eye(41), np.ones(41), {"method": "gu"}, "tooLargeForDense"),
        (np.eye(2), [1, 2], {"method": "backtracking"}, "badOption"),
    ],
)
def test_bad_input_is_named(A, B, options, mnemonic):
    with pytest.raises(RostapyError) as caught:
        distanceToUncontrollability(A, B, options)
    assert caught.value.identifier == f"rostapy:distanceToUncontrollability:{mnemonic}"
