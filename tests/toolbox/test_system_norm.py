"""The Kreiss system norm, the 1-norm and the inf-norm, and the forcing and the response."""

import math
import pickle

import mpmath
import numpy as np
import pytest
import scipy.linalg
import scipy.signal

from rostapy import (
    RostapyError,
    RostapyWarning,
    kreissConstant,
    kreissConstantSweep,
    kreissSystemNorm,
)
from tests.cases import table, variables
from tests.random_systems import gaussian, point, stable_matrix

CASES = table("norms")
NORMS = 2, 1, math.inf
JORDAN = np.array([[-1.0, 10], [0, -1]])
DISCRETE = {"discrete_time": True}


def assert_certifies(result, truth, rtol=1e-10):
    K, _, info = result
    assert info.certified and pytest.approx(truth, rel=rtol, abs=0) == K
    assert info.lower <= truth * (1 + rtol) and truth <= info.upper * (1 + rtol)


def random_system(seed, n, inputs, outputs):
    """C B = 0, so that the peak is not at infinity."""
    rng, discrete, is_complex = np.random.default_rng(seed), seed % 2 == 1, seed % 3 == 0
    B, C = gaussian(rng, (n, inputs), is_complex), gaussian(rng, (outputs, n), is_complex)
    A = stable_matrix(seed, discrete, n, is_complex)
    return A, B, C - C @ B @ np.linalg.pinv(B), discrete


def scaled_transfer(A, B, C, z, discrete, E=None):
    z = np.asarray(z)[..., None, None]
    pencil = z * (np.eye(len(A)) if E is None else E) - A
    return (abs(z) - 1 if discrete else z.real) * (C @ np.linalg.inv(pencil) @ B)


@pytest.mark.parametrize("name", CASES)
def test_reference_cases(name):
    case, data = CASES[name], variables(CASES[name])
    options = {"discrete_time": case["discrete_time"], "norm": float(case["norm"]), "nargout": 3}
    if case["function"] == "kreissSystemNorm":
        result = kreissSystemNorm(data["A"], data["B"], data["C"], **options)
    else:
        result = kreissConstant(data["A"], **options)
    assert_certifies(result, case["K"], case["rtol"])


CLOSED_FORMS = {
    "lag": (([[-1]], [1], [3]), {}, 3),
    "alternating lag": (([[-0.5]], [1], [3]), DISCRETE, 3),
    "double lag": ((JORDAN, [0, 1], [-1, 0]), {}, 2.5),
    "delay": ((np.eye(5, k=-1), np.eye(5)[0], np.eye(5)[4]), DISCRETE, 4**4 / 5**5),
    "integrator": (([[0]], [1], [2]), {}, 2),
    "turning integrator": (([[2j]], [1], [2]), {}, 2),
    "integrator and lag": (([[0, 1], [0, -4]], [0, 1], [-1, 0]), {}, 0.25),
    "sum and lag": (([[1, 0.1], [0, 0.5]], [0, 1], [-1, 0]), DISCRETE, 0.2),
    "undamped": (([[0, 1], [-4, 0]], [0, 1], [1, 0]), {}, 0.25),
    "light damping": (([[0, 1], [-4, -1e-4]], [0, 1], [1, 0]), {}, 1 / (4 + 1e-4)),
    "hidden integrator": (([[-1, 1], [1, -1]], [1, -1], [1, 0]), {}, 1),
    "no path": ((np.diag([-1, -2]), [1, 0], [0, 1]), {}, 0),
    "no input": ((JORDAN, [0, 0], [1, 1]), {}, 0),
    "mass": ((JORDAN, [0, 1], [1, 0]), {"E": 2 * np.eye(2)}, 1.25),
    "more bits": ((JORDAN, [0, 1], [-1, 0]), {"precision": 100, "E": 2 * np.eye(2)}, 1.25),
    "tiny": ((JORDAN, [0, 1e-45], [1e-45, 0]), {}, 2.5e-90),
    "huge": ((JORDAN, [0, 1e45], [1e45, 0]), {}, 2.5e90),
    "lopsided": ((JORDAN, [0, 1e250], [1e-250, 0]), {}, 2.5),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms(name):
    system, options, truth = CLOSED_FORMS[name]
    assert_certifies(kreissSystemNorm(*system, nargout=3, **options), truth)


@pytest.mark.parametrize(("order", "rate"), [(6, 1.0), (6, 4096.0), (8, 2.0**-10), (26, 1.0)])
def test_equal_lags_in_companion_form(order, rate):
    """t / (t + a)^n is largest at t = a / (n - 1). The coefficients are exact."""
    A = scipy.linalg.companion(np.poly([-rate] * order))
    truth = rate ** (1 - order) * (order - 1) ** (order - 1) / order**order
    assert_certifies(kreissSystemNorm(A, np.eye(order)[0], np.eye(order)[-1], nargout=3), truth)


def test_a_filter_that_doubles_cannot_evaluate_takes_more_bits():
    A, B, C, _ = scipy.signal.tf2ss(*scipy.signal.butter(12, 0.05))
    K, z, info = kreissSystemNorm(A, B, C, nargout=3, **DISCRETE)
    with mpmath.workdps(50):
        a, b, c = (mpmath.matrix(M.tolist()) for M in (A, B, C))
        here, *around = (
            float((abs(x) - 1) * abs((c * mpmath.lu_solve(x * mpmath.eye(12) - a, b))[0]))
            for x in (z + np.array([0, 1e-4, -1e-4, 1e-4j])).tolist()
        )
    assert_certifies((K, z, info), here)
    assert max(around) < K


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize(("seed", "n"), [(0, 4), (1, 5), (2, 26)])
def test_with_the_whole_state_it_is_the_kreiss_constant(seed, n, norm):
    options = {"discrete_time": seed == 1, "norm": norm}
    A = stable_matrix(seed, seed == 1, n)
    result = kreissSystemNorm(A, np.eye(n), np.eye(n), nargout=3, **options)
    assert_certifies(result, kreissConstant(A, **options), 1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_the_one_norm_is_the_inf_norm_of_the_transpose(seed):
    A, options = stable_matrix(seed, seed % 2), {"discrete_time": seed % 2 == 1}
    truth = kreissConstant(A.T, norm=math.inf, **options)
    assert_certifies(kreissConstant(A, norm=1, nargout=3, **options), truth, 1e-8)


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("discrete", [False, True])
def test_the_real_axis_is_enough_for_a_positive_system(discrete, norm):
    """A change of signs keeps every norm, and hides the positivity."""
    rng, signs = np.random.default_rng(3), np.array([1, -1, 1, -1])
    A = rng.random((4, 4)) * np.outer([1, 3, 9, 27], [27, 9, 3, 1])
    A /= 1.1 * abs(np.linalg.eigvals(A)).max()
    A -= np.eye(4) * (not discrete)
    options = {"discrete_time": discrete, "norm": norm, "method": "cells"}
    truth = kreissConstant(A * np.outer(signs, signs), **options)
    assert_certifies(kreissConstant(A, nargout=3, **options), truth, 1e-8)


@pytest.mark.parametrize("discrete", [False, True])
def test_a_chain_cannot_grow_in_one_norm_and_piles_up_in_the_other(discrete):
    """Its stationary distribution is (3/4, 1/4)."""
    A = np.array([[0.9, 0.1], [0.3, 0.7]]) - np.eye(2) * (not discrete)
    for norm, truth in ((math.inf, 1), (1, 1.5)):
        assert_certifies(kreissConstant(A, discrete_time=discrete, norm=norm, nargout=3), truth)


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize(
    ("seed", "sizes"), list(enumerate([(3, 1, 1), (5, 2, 3), (6, 3, 1), (26, 1, 2), (30, 7, 6)]))
)
def test_the_directions_attain_K_and_no_sampled_point_beats_upper(seed, sizes, norm):
    A, B, C, discrete = random_system(seed, *sizes)
    rng = np.random.default_rng(seed)
    E = np.eye(len(A)) + gaussian(rng, A.shape, False) / len(A) if seed % 2 else None
    A, B = (A, B) if E is None else (E @ A, E @ B)
    K, z, info = kreissSystemNorm(A, B, C, E=E, discrete_time=discrete, norm=norm, nargout=3)
    assert info.certified
    sizes = [np.linalg.norm(x, norm) for x in (info.forcing, info.response)]
    assert sizes == pytest.approx([1, 1])
    image = scaled_transfer(A, B, C, z, discrete, E) @ info.forcing
    assert image == pytest.approx(K * info.response, abs=1e-8 * K)
    points = point(10 ** rng.uniform(-2.5, 1, 300), rng.uniform(-3.2, 3.2, 300), discrete)
    values = np.linalg.norm(scaled_transfer(A, B, C, points, discrete, E), norm, axis=(1, 2))
    assert values.max() <= info.upper


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (5, {}),
        (5, {"method": "restarts"}),
        (5, {"precision": 80}),
        (30, {"method": "cells"}),
        (30, {"method": "bracket"}),
    ],
    ids=str,
)
@pytest.mark.parametrize("discrete", [False, True])
def test_directions_are_in_the_users_coordinates(n, options, discrete):
    rng = np.random.default_rng(n)
    E, F = (np.eye(n) + gaussian(rng, (n, n), discrete) / n for _ in range(2))
    A = E @ stable_matrix(n, discrete, n, discrete)
    given = {"E": E, "weight": F.conj().T @ F, "discrete_time": discrete, **options}
    K, z, info = kreissConstant(A, nargout=3, **given)
    assert np.linalg.norm([F @ info.forcing, F @ info.response], axis=1) == pytest.approx([1, 1])
    image = scaled_transfer(A, E, np.eye(n), z, discrete, E) @ info.forcing
    assert image == pytest.approx(K * info.response, abs=1e-6 * K)


@pytest.mark.parametrize("norm", NORMS)
def test_directions_lie_in_the_block_that_has_the_peak(norm):
    order = [3, 0, 4, 2, 1]
    A = scipy.linalg.block_diag(-1, JORDAN, [[-1, 30], [0, -2]])[np.ix_(order, order)]
    K, z, info = kreissConstant(A, norm=norm, nargout=3)
    assert np.isrealobj(info.forcing) and not info.forcing[[1, 3, 4]].any()
    image = scaled_transfer(A, np.eye(5), np.eye(5), z, False) @ info.forcing
    assert image == pytest.approx(K * info.response)


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("eigenvalue", [0, 5j, 2, 2 + 5j])
def test_directions_at_an_eigenvalue_are_those_of_its_projector(eigenvalue, norm):
    A = scipy.linalg.block_diag(-1, [[0, 3], [0, -1]]) + eigenvalue * np.diag([0, 1, 1])
    P = scipy.linalg.block_diag(0, [[1, 3], [0, 0]])
    K, z, info = kreissConstant(A, norm=norm, nargout=3)
    size = np.linalg.norm(P, norm)
    assert (K, z) == pytest.approx((math.inf if eigenvalue.real else size, eigenvalue))
    assert P @ info.forcing == pytest.approx(size * info.response)


@pytest.mark.parametrize("norm", NORMS)
def test_directions_at_infinity(norm):
    B = np.array([[1.0, -2], [3, 4]])
    K, z, info = kreissSystemNorm(-np.eye(2), B, np.eye(2), norm=norm, nargout=3)
    assert (K, z) == pytest.approx((np.linalg.norm(B, norm), math.inf))
    assert B @ info.forcing == pytest.approx(K * info.response)
    info = kreissConstant(-np.eye(2), weight=[4, 9], nargout=3)[2]
    assert info.forcing == pytest.approx(info.response)
    assert info.forcing**2 @ [4, 9] == pytest.approx(1)


@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
def test_an_unstable_mode_is_certified_only_if_it_is_seen(scale):
    Q = np.array([[0.6, 0.8], [-0.8, 0.6]])
    A, (unstable, stable) = Q @ np.diag([1, -2]) @ Q.T, scale * Q.T
    K, z, info = kreissSystemNorm(A, unstable + stable, unstable, nargout=3)
    assert (K, z, info.certified) == (math.inf, pytest.approx(1), True)
    with pytest.warns(RostapyWarning, match="may hide"):
        assert not kreissSystemNorm(A, stable, unstable + stable, nargout=3)[2].certified


@pytest.mark.parametrize("C", [[1, -1], [0.1, -0.1]])
def test_a_transfer_function_that_cancels_gets_no_positive_lower_bound(C):
    with pytest.warns(RostapyWarning, match="not certified"):
        K, _, info = kreissSystemNorm([[-2, 1], [1, -2]], [0.3, 0.3], C, nargout=3)
    assert K < 1e-15 and info.lower == 0


def test_a_model_brings_its_ports_and_its_time_domain():
    model = scipy.signal.StateSpace([[1, 0.1], [0, 0.5]], [[0], [1]], [[1, 0]], 0, dt=1)
    assert kreissSystemNorm(model, {"norm": 1}) == pytest.approx(0.2)
    with pytest.warns(RostapyWarning, match="D is left out"):
        K = kreissSystemNorm(scipy.signal.StateSpace(JORDAN, [[0], [1]], [[1, 0]], 1))
    assert pytest.approx(2.5) == K


def test_a_sweep_takes_a_norm_and_its_results_can_be_pickled():
    """(b + 1)^2 / 4b, at the unit vector of the second state."""
    found = kreissConstantSweep(([[-1, b], [0, -1]] for b in (3, 10)), norm=1, nargout=3, workers=1)
    K, _, info = pickle.loads(pickle.dumps(found))
    assert pytest.approx([4 / 3, 3.025]) == K
    assert info[1].forcing == pytest.approx([0, 1])


@pytest.mark.parametrize(
    ("change", "mnemonic", "words"),
    [
        ({"B": None}, "noInput", "B and C are needed"),
        ({"B": [1, 2, 3]}, "", "a row for each state"),
        ({"C": [1, 2, 3]}, "", "a column for each state"),
        ({"C": [[1], [2]]}, "", "a column for each state"),
        ({"B": [math.nan, 1]}, "", "B"),
        ({"B": [0, 1e200]}, "overflow", "too large"),
        ({"C": [1e-200, 0]}, "underflow", "too small"),
        ({"E": np.eye(3)}, "", "like A"),
        ({"norm": 3}, "badOption", "norm"),
        ({"weight": [1, 2]}, "badOption", "scaling B and C"),
        ({"method": "bracket"}, "badOption", "method"),
        ({"verify": True}, "badOption", "verify"),
    ],
    ids=str,
)
def test_a_bad_system_is_refused(change, mnemonic, words):
    with pytest.raises(RostapyError, match=words) as caught:
        kreissSystemNorm(JORDAN, **{"B": [0, 1], "C": [1, 0], **change})
    assert caught.value.identifier.startswith(f"rostapy:kreissSystemNorm:{mnemonic}")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"weight": [1, 2]}, "a weight defines a 2-norm"),
        ({"verify": True}, "2-norm only"),
        ({"method": "bracket"}, "2-norm only"),
        ({"method": "trisection"}, "2-norm only"),
        ({"E": np.diag([1, 0])}, "E is singular"),
    ],
    ids=str,
)
def test_what_another_norm_cannot_honour_is_refused(options, words):
    with pytest.raises(RostapyError, match=words):
        kreissConstant(JORDAN, norm=1, **options)
