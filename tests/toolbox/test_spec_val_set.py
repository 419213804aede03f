import math
import pickle
import warnings
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
import scipy.signal
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from rostapy import RostapyError, RostapyWarning, gallery, specValSet, specValSetOptions
from rostapy._linalg.multiprecision import balls, rounded, working_precision
from tests.brute_force import gains, outermost_eigenvalue
from tests.cases import KREISS, STRICTLY_STABLE, kreiss_case, table, variables
from tests.stored_data import BITS, conditioned

CASES = table("spec_val_set")
DOMAINS = pytest.mark.parametrize("discrete_time", [False, True])
JORDAN = np.array([[-1.0, 8.0], [0.0, -1.0]])


def point(eta, loc, discrete_time):
    return eta * np.exp(1j * loc) if discrete_time else eta + 1j * loc


def random_system(seed, n, m, p, is_complex):
    rng = np.random.default_rng(seed)

    def draw(*shape):
        return rng.standard_normal(shape) + (1j * rng.standard_normal(shape) if is_complex else 0)

    return draw(n, n), draw(n, m), draw(p, n), draw(p, m), np.eye(n) + 0.2 * draw(n, n)


def rotated(A, B, C, seed=0):
    Q = np.linalg.qr(np.random.default_rng(seed).standard_normal(np.shape(A)))[0]
    return Q @ A @ Q.T, Q @ B, C @ Q.T


@pytest.mark.parametrize("name", CASES)
def test_reference_values_are_reproduced(name):
    case, data = CASES[name], variables(CASES[name])
    matrices = [data[each] for each in "ABCDE" if each in data]
    opts = {"discrete_time": case["discrete_time"]}
    eta, loc, info = specValSet(*matrices, case["epsilon"], opts, nargout=3)
    assert eta == pytest.approx(case["eta"], rel=case["rtol"])
    assert loc == pytest.approx(case["loc"], abs=1e-5)
    assert info.halt_status == 1


@pytest.mark.parametrize("name", [name for name in STRICTLY_STABLE if "z" in KREISS[name]])
def test_the_optimal_epsilon_gives_the_kreiss_constant_back(name):
    A, opts, case = kreiss_case(name)
    z, origin = complex(*case["z"]), opts["discrete_time"]
    epsilon = (abs(z) - 1 if origin else z.real) / case["K"]
    ports = []
    if "E" in opts:
        F = scipy.linalg.cholesky(opts["weight"])
        ports = [opts["E"] @ np.linalg.inv(F), F, [], opts["E"]]
    eta = specValSet(A, *ports, epsilon, discrete_time=origin)
    assert (eta - origin) / epsilon == pytest.approx(case["K"], rel=case["rtol"])


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(
    st.integers(0, 10**6),
    st.tuples(st.integers(1, 7), st.integers(1, 3), st.integers(1, 3), st.booleans()),
    st.sampled_from([1e-4, 0.05, 0.5, 0.99]),
    st.booleans(),
)
def test_the_point_is_on_the_boundary_and_brute_force_finds_none_beyond(
    seed, shape, fraction, discrete_time
):
    system = random_system(seed, *shape)
    epsilon = fraction / np.linalg.norm(system[3], 2)
    eta, loc = specValSet(*system, epsilon, discrete_time=discrete_time, nargout=2)
    z = point(eta, loc, discrete_time)
    assert gains(*system, [z])[0] * epsilon == pytest.approx(1, rel=1e-7)
    assert outermost_eigenvalue(*system, epsilon, discrete_time, tries=3) <= eta + 1e-10 * abs(z)
    places = np.linspace(-math.pi, math.pi, 801) * (1 if discrete_time else 3)
    beyond = point(eta + 1e-9 * abs(z), places, discrete_time)
    assert gains(*system, beyond).max() * epsilon < 1
    assert shape[3] or loc >= 0


@DOMAINS
def test_brute_force_reaches_the_same_value(discrete_time):
    system = random_system(3, 4, 2, 3, True)
    expected = outermost_eigenvalue(*system, 0.05, discrete_time)
    assert specValSet(*system, 0.05, discrete_time=discrete_time) == pytest.approx(expected, 1e-9)


@DOMAINS
def test_a_large_matrix_gives_a_point_on_the_boundary(discrete_time):
    A = gallery.randomNonnormal(120, discrete_time)
    eta, loc = specValSet(A, 0.01, discrete_time=discrete_time, nargout=2)
    M = point(eta, loc, discrete_time) * np.eye(120) - A
    assert scipy.linalg.svdvals(M)[-1] == pytest.approx(0.01, rel=1e-11)
    # The same set through the transfer function: B = Q and C = I.
    Q = np.linalg.qr(A)[0]
    assert specValSet(A, Q, [], [], [], 0.01, discrete_time=discrete_time) == pytest.approx(
        eta, 1e-11
    )


@pytest.mark.parametrize("epsilon", [1e-300, 1e-30, 1e-8, 1.0, 1e12, 1e300])
def test_a_nilpotent_block_has_discs_of_known_radius(epsilon):
    radius = math.sqrt(epsilon) * math.sqrt(epsilon + 8)
    for discrete_time in (False, True):
        eta = specValSet([[0, 8], [0, 0]], epsilon, discrete_time=discrete_time)
        assert eta == pytest.approx(radius, rel=1e-12, abs=0)


@DOMAINS
@pytest.mark.parametrize("epsilon", [0, 1e-25, 1e-12, 0.3, 1e6])
def test_a_normal_matrix_moves_by_epsilon(epsilon, discrete_time):
    A = scipy.linalg.block_diag([[-1, 3], [-3, -1]], -2)
    eta, loc = specValSet(A, epsilon, discrete_time=discrete_time, nargout=2)
    assert eta == pytest.approx((math.sqrt(10) if discrete_time else -1) + epsilon, rel=1e-14)
    assert loc == pytest.approx(math.atan2(3, -1) if discrete_time else 3, rel=1e-6)


@DOMAINS
@pytest.mark.parametrize("epsilon", [1e20, 1e170, 1e300])
def test_an_epsilon_that_dwarfs_A_is_the_result(epsilon, discrete_time):
    A = random_system(7, 30, 1, 1, False)[0]
    assert specValSet(A, epsilon, discrete_time=discrete_time) == pytest.approx(epsilon, rel=1e-15)


@DOMAINS
def test_a_zero_matrix_gives_epsilon(discrete_time):
    assert specValSet(np.zeros((3, 3)), 0.25, discrete_time=discrete_time) == pytest.approx(0.25)
    assert specValSet(0, 0, discrete_time=discrete_time) == 0


@DOMAINS
@pytest.mark.parametrize("scale", [1e-290, 1e-20, 1e20, 1e290])
def test_the_set_scales_with_the_system(scale, discrete_time):
    A, B, C, D, E = random_system(1, 5, 2, 2, False)
    opts = {"discrete_time": discrete_time}
    assert specValSet(scale * A, scale * 0.1, opts) / scale == pytest.approx(
        specValSet(A, 0.1, opts), rel=1e-12
    )
    eta = specValSet(A, B, C, D, E, 0.1, opts)
    assert specValSet(scale * A, scale * B, C, D, E, 0.1, opts) / scale == pytest.approx(eta, 1e-12)
    assert specValSet(A, scale * B, C / scale, D, E, 0.1, opts) == pytest.approx(eta, rel=1e-12)
    assert specValSet(A, scale * B, C, scale * D, E, 0.1 / scale, opts) == pytest.approx(eta, 1e-12)


@DOMAINS
def test_the_units_of_the_states_do_not_matter(discrete_time):
    A, B, C, D, _ = random_system(2, 6, 1, 2, False)
    d = 10.0 ** np.array([-30, 20, 0, 9, -11, 30])
    eta = specValSet(
        A * d / d[:, None], B / d[:, None], C * d, D, [], 0.1, discrete_time=discrete_time
    )
    assert eta == pytest.approx(specValSet(A, B, C, D, [], 0.1, discrete_time=discrete_time), 1e-12)


@pytest.mark.parametrize("excess", [1e-10, 1e-6, 1e-2])
@pytest.mark.parametrize("angle", [0.0, 1.0, math.pi])
def test_a_bump_on_a_circular_boundary_is_found(angle, excess):
    """The outermost eigenvalue leads to a whole circle, on which the pencil is singular."""
    epsilon, disc = 0.01, gallery.jordan(2, 0, 100.0)
    radius = math.sqrt(epsilon * (epsilon + 100))
    bump = gallery.jordan(2, 0, 1.0) * (((radius + excess - 1e-3) ** 2 - epsilon**2) / epsilon)
    A = scipy.linalg.block_diag(disc, bump + 1e-3 * np.exp(1j * angle) * np.eye(2), -0.5j)
    A = rotated(A, A, A)[0]
    eta, loc = specValSet(A, epsilon, discrete_time=True, nargout=2)
    assert eta == pytest.approx(radius + excess, rel=1e-11)
    assert np.exp(1j * loc) == pytest.approx(np.exp(1j * angle), abs=1e-3)


def test_a_start_on_the_real_axis_reaches_a_pair_beside_it():
    A = -scipy.linalg.toeplitz([1, 0, 0, 0, 0], 5.0 ** np.arange(5))
    eta, loc = specValSet(A, 0.01, nargout=2)
    system = A, np.eye(5), np.eye(5), np.zeros((5, 5)), np.eye(5)
    assert loc > 1
    assert gains(*system, eta + 1j * np.linspace(0, 5, 2001)).max() == pytest.approx(100, rel=1e-5)


UNPERTURBABLE = {
    "uncontrollable": (np.array([[-1.0, 1], [0, 2]]), [[1], [0]], [[1, 1]]),
    "unobservable": (np.array([[-1.0, 0], [1, 2]]), [[1], [1]], [[1, 0]]),
    "defective": (scipy.linalg.block_diag(-1, [[2, 1], [0, 2]]), [[1], [0], [0]], [[1, 1, 1]]),
    "cancelling": (np.diag([-1.0, 2, 2]), [[1], [1], [1]], [[1, 1, -1]]),
}


@pytest.mark.parametrize("epsilon", [0, 0.1])
@pytest.mark.parametrize("is_hidden", [False, True])
@pytest.mark.parametrize("name", UNPERTURBABLE)
def test_unperturbable_eigenvalues_count_only_when_asked(name, is_hidden, epsilon):
    """Each has the transfer function 1 / (z + 1)."""
    system = rotated(*UNPERTURBABLE[name]) if is_hidden else UNPERTURBABLE[name]
    assert specValSet(*system, [], [], epsilon) == pytest.approx(-1 + epsilon, rel=1e-12)
    assert specValSet(*system, [], [], epsilon, discrete_time=1) == pytest.approx(1 + epsilon)
    opts = {"ignore_unperturbable": False, "tol": 1e-6}
    assert specValSet(*system, [], [], epsilon, opts) == pytest.approx(2, rel=1e-7)


def test_the_set_may_pass_an_unperturbable_eigenvalue():
    for ignore in (False, True):
        system = rotated(*UNPERTURBABLE["uncontrollable"])
        assert specValSet(*system, [], [], 5, ignore_unperturbable=ignore) == pytest.approx(4)


@pytest.mark.parametrize("epsilon", [0, 0.25])
def test_a_multiple_eigenvalue_is_a_pole_whatever_its_eigenvectors_say(epsilon):
    A = scipy.linalg.block_diag([[2, 1], [0, 2]], -1)
    simple = rotated(A, [[1], [0], [0]], [[1, 0, 0]])
    assert specValSet(*simple, [], [], epsilon) == pytest.approx(2 + epsilon, rel=1e-7)
    double = rotated(A, [[0], [1], [0]], [[1, 0, 0]])
    assert specValSet(*double, [], [], epsilon) == pytest.approx(2 + math.sqrt(epsilon), rel=1e-7)


def test_a_weak_pole_counts():
    assert specValSet(np.diag([-1, 2]), [1, 1e-9], [1, 1e-9], [], [], 0.1) == pytest.approx(2)


@pytest.mark.parametrize("epsilon", [0, 0.1])
@pytest.mark.parametrize("D", [[], 3.0])
def test_a_system_without_poles_gives_its_outermost_eigenvalue(D, epsilon):
    """Among them one whose outermost eigenvalue is off the path from input to output."""
    A = scipy.linalg.block_diag(-1, -1, [[2, 1], [-1, 2]], -7)
    first, second = np.eye(5)[:, :1], np.eye(5)[:, 1:2]
    apart, cancelling = (A, first, second.T), (A, first + second, (first - second).T)
    for system in (apart, rotated(*apart), cancelling, (A, 0 * first, second.T)):
        eta, loc, info = specValSet(*system, D, [], epsilon, nargout=3)
        assert (eta, loc, info.halt_status) == pytest.approx((2, 1, 1))
        assert "controllable and observable" in info.message
        assert specValSet(*system, D, 2 * np.eye(5), epsilon) == pytest.approx(1)
        radius = specValSet(*system, D, [], epsilon, discrete_time=True, nargout=2)
        assert radius == pytest.approx((7, math.pi))
        assert specValSet(*system, D, [], epsilon, ignore_unperturbable=0) == pytest.approx(2)


def test_the_values_of_rostapack_at_the_edges_of_its_interface():
    assert specValSet(np.diag([-1, 2]), [[1], [0]], [[0, 1]], [], [], 0.1) == pytest.approx(2)
    A = [[-1, 10], [0, -2]]
    with pytest.warns(RostapyWarning, match=r"empty B as eye\(2, 1\),"):
        assert specValSet(A, [], [[1, 0]], [[0]], [], 0.1) == pytest.approx(-0.9, rel=1e-12)
    # G = (1 / (z + 1) + 0.1, 0.1) has the norm 10 here.
    right = 1 / (math.sqrt(99.99) - 0.1) - 1
    assert specValSet(A, [], [], [[0.1], [0.1]], [], 0.1) == pytest.approx(right, rel=1e-12)
    assert specValSet(JORDAN, 1.0, {"root_order": 1.5}) == pytest.approx(2, rel=1e-12)


@pytest.mark.parametrize("size", [0, 0.3])
@pytest.mark.parametrize(("p", "m"), [(1, 2), (2, 1), (2, 3), (3, 3), (4, 5)])
def test_an_empty_B_or_C_takes_its_size_from_D(p, m, size):
    A, B, C, D, E = random_system(5, 3, m, p, False)
    for b, c in (([], C), (B, []), ([], [])):
        full = b if len(b) else np.eye(3, m), c if len(c) else np.eye(p, 3)
        eta, loc = specValSet(A, b, c, size * D, E, 0.1, nargout=2)
        assert gains(A, *full, size * D, E, [eta + 1j * loc])[0] == pytest.approx(10, rel=1e-8)


def test_a_vector_D_lies_as_the_given_B_or_C_asks():
    A, B, C, D, _ = random_system(6, 3, 2, 1, False)
    assert specValSet(A, B, [], D[0], [], 0.1) == specValSet(A, B, np.eye(1, 3), D, [], 0.1)
    assert specValSet(A, [], C, D[0], [], 0.1) == specValSet(A, np.eye(3, 2), C, D, [], 0.1)
    assert specValSet(A, [], B.T, D[0], [], 0.1) == specValSet(A, [1, 0, 0], B.T, D.T, [], 0.1)


def test_a_scalar_zero_D_warns_only_where_it_decides_a_size():
    with pytest.warns(RostapyWarning, match=r"B as eye\(2, 1\) and C as eye\(1, 2\)"):
        assert specValSet(JORDAN, [], [], 0, [], 1) == pytest.approx(0, abs=1e-12)
    with pytest.warns(RostapyWarning, match=r"empty C as eye\(1, 2\)"):
        assert specValSet(JORDAN, [0, 1], [], 0, [], 0.5) == pytest.approx(1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert specValSet(JORDAN, [0, 1], [1, 0], 0, [], 0.5) == pytest.approx(1)
        assert specValSet(JORDAN, np.eye(2), [], 0, [], 1) == pytest.approx(2)
        assert specValSet(JORDAN, [], [], 1, [], 0.5) == pytest.approx(0, abs=1e-12)
        assert specValSet(-1, [], [], 0, [], 3) == pytest.approx(2)


@pytest.mark.parametrize("name", ["bracket_order", "root_order"])
def test_the_order_of_a_root_finder_need_not_be_whole(name):
    assert specValSetOptions({name: 1.5})[name] == 1.5
    for bad in (0.5, math.inf, "2"):
        with pytest.raises(RostapyError, match=name):
            specValSetOptions({name: bad})


def test_a_list_of_epsilons_gives_results_in_its_order():
    epsilons = np.array([1.0, 1e-6, 1e3, 0.0, 1.0, 0.25])
    right = pytest.approx(np.sqrt(epsilons * (epsilons + 8)) - 1, rel=1e-12)
    for form in (epsilons, list(epsilons), tuple(epsilons), epsilons[None], epsilons[:, None]):
        eta, loc, info = specValSet(JORDAN, form, nargout=3)
        assert eta == right
        assert eta.shape == loc.shape == (6,)
        assert ["epsilon is 0" in each.message for each in info] == list(epsilons == 0)
    assert specValSet(JORDAN, [1]).shape == (1,)
    assert isinstance(specValSet(JORDAN, np.ones(1)), float)


@DOMAINS
@pytest.mark.parametrize("names", ["", "E", "BC", "BCE", "BCDE"])
def test_a_list_of_epsilons_agrees_with_a_call_for_each(names, discrete_time):
    A, *others = random_system(7, 6 if names else 70, 2, 3, False)
    system = [M if name in names else [] for name, M in zip("BCDE", others, strict=True)]
    epsilons, opts = (
        [0.1, 0, 1e-3, *([0.2] if "D" in names else [50, 1e12, 1e30])],
        {"discrete_time": discrete_time},
    )
    each = [specValSet(A, *system, epsilon, opts) for epsilon in epsilons]
    assert specValSet(A, *system, epsilons, opts) == pytest.approx(each, rel=1e-12)


def test_a_warning_about_one_of_a_list_names_its_epsilon():
    with pytest.warns(RostapyWarning, match="epsilon = 0.5: not converged"):
        info = specValSet(JORDAN, [0.5, 0], maxit=0, nargout=3)[2]
    assert [each.halt_status for each in info] == [3, 1]


@pytest.mark.parametrize(
    ("epsilon", "cause"),
    [
        (-0.1, "0 or more.* not -0.1"),
        (math.nan, "finite.* not nan"),
        ([0.1, -1], r"epsilon\[1\] .* not -1"),
        (np.array([0.1, 0.2, math.inf]), r"epsilon\[2\] .* not inf"),
        ([0.1, "0.2"], r"epsilon\[1\] .* real number"),
        ([], "empty"),
        (np.full((2, 2), 0.1), "or a list"),
        (0.5, r"below 1 / norm\(D\) = 0.5"),
        ([0.1, 0.7, 0.2], r"below 1 / norm\(D\) = 0.5.* not 0.7"),
    ],
)
def test_an_epsilon_out_of_range_is_explained(epsilon, cause):
    with pytest.raises(RostapyError, match=cause) as caught:
        specValSet(JORDAN, [0, 1], [1, 0], 2, [], epsilon)
    assert caught.value.identifier == "rostapy:specValSet:badEpsilon"


def test_every_way_to_call_agrees():
    identity = np.eye(2)
    assert [
        specValSet(JORDAN, 1),
        specValSet(JORDAN, np.array([[1.0]]), []),
        specValSet(JORDAN, [], [], [], [], 1),
        specValSet(JORDAN, None, identity, 0, identity, 1, specValSetOptions()),
        specValSet(scipy.sparse.csr_array(JORDAN), epsilon=1, opts={"maxit": 5.0}),
        specValSet(2 * JORDAN, 2, E=2 * identity),
        specValSet(JORDAN, identity[::-1], identity, epsilon=1),
        specValSet(JORDAN, 1, {"method": "restarts"}, warm_start=1 + 1j),
    ] == pytest.approx([2.0] * 8, rel=1e-13)
    assert specValSet(JORDAN, [0, 1], [1, 0], [], [], 0.5) == pytest.approx(1.0)


def test_options_and_info_have_the_fields_of_rostapack():
    assert specValSetOptions() == {
        "discrete_time": False,
        "ignore_unperturbable": True,
        "warm_start": [],
        "maxit": 100,
        "tol": 1e-14,
        "suppress_warnings": True,
        "plotting": False,
        "fast_search": True,
        "vertical_search_first": False,
        "bracket_order": 2,
        "root_order": 2,
        "solve_type": 0,
        "force_two_norm": False,
        "random_directions": 3,
        "safeguard_width": 0.75,
        "max_order": 5000,
    }
    info = specValSet(JORDAN, 1, nargout=3)[2]
    assert set(pickle.loads(pickle.dumps(info))) == {
        *("iters", "eig_count", "svd_count", "brk_steps", "root_steps", "full_steps"),
        *("hr_problems", "hr_solves", "n_perts", "rand_pushes", "halt_status", "message"),
    }


def test_maxit_returns_a_local_answer_with_a_warning_and_a_warm_start_mends_it():
    A = scipy.linalg.block_diag(JORDAN + 20j * np.eye(2), -0.5)
    with pytest.warns(RostapyWarning, match="maxit = 0"):
        eta, _, info = specValSet(A, 1, maxit=0, nargout=3)
    assert (eta, info.halt_status) == (pytest.approx(0.5), 3)
    with pytest.warns(RostapyWarning, match="maxit = 0"):
        assert specValSet(A, 1, maxit=0, warm_start=20j) == pytest.approx(2)
    assert specValSet(A, 1) == pytest.approx(2)


def test_an_epsilon_lost_in_rounding_is_reported():
    A = gallery.jordan(12, 0, 1.0)
    with pytest.warns(RostapyWarning, match="rounding"):
        assert specValSet(rotated(A, A, A)[0], 1e-22, nargout=3)[2].halt_status == 2


@pytest.mark.filterwarnings("ignore:.*rounding")
@pytest.mark.parametrize("epsilon", [0, 1e-40])
def test_an_eigenvalue_that_rounding_has_moved_far_is_not_called_converged(epsilon):
    A = scipy.linalg.toeplitz([0, 1.9, *[0] * 78], [0, 0.1, *[0] * 78])
    eta, _, info = specValSet(A, epsilon, nargout=3)
    # A perturbation of 1e-40 moves these eigenvalues, but by less than this.
    right = pytest.approx(
        2 * math.sqrt(0.19) * math.cos(math.pi / 81), rel=1e-2 if epsilon else 1e-6
    )
    assert info.halt_status == 2 or eta == right


def crosses_the_boundary(system, epsilon, z, reach):
    """Whether the set of the stored matrices holds z - reach and not z + reach."""
    with working_precision(BITS) as flint:
        A, B, C, D, E = map(balls, system)
        excess = []
        for point in (z - reach, z + reach):
            G = (C * (E * complex(point) - A).solve(B) + D) * epsilon
            room = flint.acb_mat(G.ncols(), G.ncols(), 1) - G.conjugate().transpose() * G
            excess.append(-rounded(flint.acb_mat([room.mid().eig(algorithm="approx")])).real.min())
    return excess[0] > 0 > excess[1]


def test_a_nearly_singular_E_costs_no_digits():
    E = np.array([[0.6, 0.8], [-0.8, 0.6]]) * [1, 1e-14] @ np.array([[0.28, 0.96], [-0.96, 0.28]])
    system = E @ np.array([[-1, 3], [0, -2.0]]), E[:, :1], np.ones((1, 2)), np.zeros((1, 1)), E
    eta, loc, info = specValSet(*system, 0.1, nargout=3)
    assert info.halt_status == 1
    assert crosses_the_boundary(system, 0.1, eta + 1j * loc, 1e-13)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("room", [0.5, 1e-4])
@pytest.mark.parametrize("condition", [1, 1e7, 1e13])
def test_neither_E_nor_an_epsilon_near_its_limit_costs_digits(condition, room, is_complex):
    A, B, C, D, _ = random_system(4, 5, 2, 3, is_complex)
    E = conditioned(np.random.default_rng(0), 5, condition, is_complex)
    system, epsilon = (E @ A, E @ B, C, D, E), (1 - room) / np.linalg.norm(D, 2)
    eta, loc, info = specValSet(*system, epsilon, nargout=3)
    z = eta + 1j * loc
    assert info.halt_status == 1
    assert crosses_the_boundary(system, epsilon, z, 1e-11 * abs(z))


@pytest.mark.filterwarnings("ignore:.*rounding")
@pytest.mark.parametrize("seed", [*range(8), 80, 114, 226])
@pytest.mark.parametrize("room", [2e-5, 1e-8, 7e-12, 5e-15])
def test_an_epsilon_next_to_its_limit_gives_six_digits_or_says_otherwise(room, seed):
    system = A, _, _, D, E = random_system(seed, 6, 3, 1 + 2 * (seed % 4 == 2), seed % 2)
    epsilon = (1 - room) / np.linalg.norm(D, 2)
    eta, loc, info = specValSet(*system, epsilon, nargout=3)
    reach = 1e-6 * max(abs(eta), *abs(scipy.linalg.eigvals(A, E)))
    assert info.halt_status == 2 or crosses_the_boundary(system, epsilon, eta + 1j * loc, reach)


@pytest.mark.parametrize("room", [2.0**-20, 2.0**-45])
def test_a_scalar_loop_keeps_its_digits_up_to_the_limit_of_epsilon(room):
    """G = 1 / (z + 1) + 3 has modulus 1 / epsilon at z = epsilon / (1 - 3 epsilon) - 1."""
    epsilon = Fraction((1 - room) / 3)
    right = float(epsilon / (1 - 3 * epsilon) - 1)
    assert specValSet(-1, 1, 1, 3, [], float(epsilon)) == pytest.approx(right, rel=1e-14)


@pytest.mark.filterwarnings("ignore:.*rounding")
@pytest.mark.parametrize("seed", range(4))
def test_a_full_E_on_a_companion_matrix_gives_six_digits_or_says_otherwise(seed):
    _, B, C, D, E = random_system(seed, 8, 1, 1, False)
    A = scipy.linalg.companion(scipy.signal.butter(8, 700, analog=True)[1])
    system = E @ A, B, C, 0 * D, E
    eta, loc, info = specValSet(*system, 1e-3, nargout=3)
    z = eta + 1j * loc
    assert info.halt_status == 2 or crosses_the_boundary(system, 1e-3, z, 1e-6 * abs(z))


@pytest.mark.parametrize(
    ("args", "keywords", "mnemonic"),
    [
        ((), {}, "badArguments"),
        (([], [], 0.1), {}, "badArguments"),
        (([], [], [], [], 0.1, None, None), {}, "badArguments"),
        (([], [], [], [], 0.1), {"E": 1}, "badArguments"),
        ((-1,), {}, "badEpsilon"),
        ((math.inf,), {}, "badEpsilon"),
        ((1j,), {}, "badEpsilon"),
        (([], [], 2 * np.eye(2), [], 0.5), {}, "badEpsilon"),
        ((np.ones((3, 1)), [], [], [], 0.1), {}, "sizeMismatch"),
        (([], np.ones((1, 3)), [], [], 0.1), {}, "sizeMismatch"),
        ((np.eye(2), [], 1, [], 0.1), {}, "sizeMismatch"),
        (([], np.eye(2), np.ones((3, 2)), [], 0.1), {}, "sizeMismatch"),
        (([], [], [], np.eye(3), 0.1), {}, "sizeMismatch"),
        (([], [], [], np.ones((2, 2)), 0.1), {}, "singularE"),
        (([math.nan, 1], [], [], [], 0.1), {}, "notFinite"),
        (([1e200, 1], [1e200, 1], [], [], 1), {}, "overflow"),
        ((0.1,), {"max_order": 1}, "tooLarge"),
        ((0.1,), {"discrete": 1}, "misspeltOption"),
        ((0.1,), {"nargout": 4}, "badNargout"),
    ],
)
def test_bad_input_is_named(args, keywords, mnemonic):
    with pytest.raises(RostapyError) as caught:
        specValSet(JORDAN, *args, **keywords)
    assert caught.value.identifier == f"rostapy:specValSet:{mnemonic}"
