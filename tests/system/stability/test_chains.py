"""Markov chains of any stiffness, against closed forms and many digits."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rostapy import kreissConstant, transientGrowth
from tests.exact_arithmetic import epidemic, generator, ideal_generator, precise_gain
from tests.random_systems import QUICK, SEEDS

may_be_uncertified = pytest.mark.filterwarnings("ignore:.*not certified")


def assert_certifies(A, right, **options):
    K, _, info = kreissConstant(A, nargout=3, **options)
    assert info.certified and pytest.approx(right, rel=1e-13) == K
    assert info.lower * (1 - 1e-15) <= right <= info.upper * (1 + 1e-15)
    return info


def stiff_rates(rng, n, decades):
    links = (rng.random((n, n)) < 1.5 / n) | np.eye(n, k=1, dtype=bool)
    return 10 ** rng.uniform(-decades, decades, (n, n)) * links


def shuffled(rng, A):
    order = rng.permutation(len(A))
    return (A.T if rng.random() < 0.5 else A)[np.ix_(order, order)]


@pytest.mark.parametrize(("size", "reproduction"), [(50, 4), (47, 4), (30, 3), (24, 6), (700, 9)])
def test_an_epidemic_that_dies_out_has_the_root_of_its_order(size, reproduction):
    assert assert_certifies(epidemic(size, reproduction), (size + 1) ** 0.5).assumes == ""


def test_a_slow_mode_is_not_a_mode_on_the_boundary():
    fast, slow = 2.0**17, 2.0**-46
    rates = np.array([[0, 1, 0, 0], [fast, 0, 1, 0], [0, fast, 0, 1], [0, 0, 0, 0]])
    assert_certifies(generator(rates).T, 2)
    assert_certifies([[1 - slow, slow], [0, 1]], 2**0.5, discrete_time=True)


@QUICK
@given(SEEDS, st.integers(2, 40), st.floats(1, 15), st.booleans())
def test_one_absorbing_state_gives_the_root_of_the_order(seed, n, decades, discrete):
    rng = np.random.default_rng(seed)
    rates = stiff_rates(rng, n, decades)
    rates[-1] = np.eye(n)[-1]
    A = rates / rates.sum(axis=1, keepdims=True) if discrete else generator(rates)
    assert_certifies(shuffled(rng, A), n**0.5, discrete_time=discrete)


@may_be_uncertified
@QUICK
@given(SEEDS, st.integers(3, 7), st.floats(1, 10), st.integers(0, 2))
def test_stiff_and_reducible_chains_hold_their_values_in_many_digits(seed, n, decades, absorbing):
    rng = np.random.default_rng(seed)
    rates = stiff_rates(rng, n, decades)
    rates[rng.permutation(n)[:absorbing]] = 0
    K, z, info = kreissConstant(shuffled(rng, generator(rates)), maxit=40, nargout=3)
    with mpmath.workdps(150):
        Q = ideal_generator(rates)
        points = [1e-100, *10.0 ** np.arange(-24, 12, 3), *([z] if 0 < z.real < math.inf else [])]
        highest = max(precise_gain(Q, each) for each in points)
    assert info.lower * (1 - 1e-14) <= highest <= info.upper * (1 + 1e-14)
    assert K <= info.upper <= n**0.5 * (1 + 1e-14)


@may_be_uncertified
@pytest.mark.parametrize(("n", "drift"), [(200, 1e-4), (200, 1e4), (150, 3.0)])
def test_a_drift_that_overflows_the_stationary_weights_keeps_the_limit(n, drift):
    weights = min(drift, 1 / drift) ** np.arange(n)
    limit = n**0.5 * np.linalg.norm(weights) / weights.sum()
    info = kreissConstant(generator(drift * np.eye(n, k=1) + np.eye(n, k=-1)), maxit=0, nargout=3)[
        2
    ]
    assert limit * (1 - 1e-12) <= info.lower <= info.upper <= n**0.5 * (1 + 1e-14)


def test_a_periodic_chain_with_a_transient_state_is_certified():
    P = np.array([[0, 1, 0, 0], [0, 0, 1, 0], [1, 0, 0, 0], [0.5, 0.25, 0, 0.25]])
    info = assert_certifies(P, (4 / 3) ** 0.5, discrete_time=True)
    assert info.assumes == ""


def test_sums_that_hold_only_to_rounding_are_named_as_an_assumption():
    P = np.array([[0.1, 0.9], [0.3, 0.7]])
    for matrix, lines in ((P, "rows"), (P.T, "columns")):
        assert lines in assert_certifies(matrix, 1.25**0.5, discrete_time=True).assumes


@may_be_uncertified
def test_a_decay_chain_without_its_end_product_stays_below_the_root_of_its_order():
    rates = 10.0 ** np.array([12, -12, 3, -20, 0])
    info = kreissConstant(np.diag(rates[:-1], -1) - np.diag(rates), nargout=3)[2]
    assert 1.99 < info.lower <= info.upper <= 5**0.5 * (1 + 1e-14) and info.assumes == ""


@may_be_uncertified
def test_a_chain_in_other_units_keeps_its_slow_mode():
    A, units = epidemic(50, 4), 2.0 ** (np.arange(51) % 3)
    info = kreissConstant(A * units / units[:, None], nargout=3)[2]
    assert info.assumes == ""
    assert pytest.approx(np.linalg.norm(1 / units), rel=1e-12) == info.lower


def test_a_weight_changes_the_norm_of_the_projector():
    weight = np.diag([1.0, 4, 9])
    A = generator(np.eye(3, k=1))
    assert_certifies(A, 14**0.5 / 3, weight=weight)


@may_be_uncertified
@pytest.mark.parametrize("slow", [1e-13, 1e-18])
@pytest.mark.parametrize("is_transposed", [False, True])
def test_compartments_of_any_size_keep_their_slow_exchange(slow, is_transposed):
    Q = generator(np.array([[0, 0.3, 0, 0], [0.7, 0, slow, 0], [0, 0, 0, 0.1], [slow, 0, 0.9, 0]]))
    sizes, flows = np.array([1, 3, 0.7, 5]), np.array([7, 3, 27, 3])  # flows @ Q = 0, as slow -> 0
    right, left = (flows, sizes) if is_transposed else (np.ones(4), flows * sizes)
    limit = np.linalg.norm(right) * np.linalg.norm(left) / (left @ right)
    for function in (kreissConstant, transientGrowth):
        info = function(Q.T if is_transposed else Q, E=np.diag(sizes), maxit=300, nargout=3)[2]
        assert limit * (1 - 1e-9) <= info.upper and info.lower < math.inf
        assert "Markov" in info.assumes


@may_be_uncertified
def test_a_mode_next_to_the_circle_leaves_the_limit_at_one():
    P = [[1 - 1e-13, 1e-13, 0], [0, 0.5, 0.5], [0, 0.5, 0.5]]
    info = kreissConstant(P, discrete_time=True, nargout=3)[2]
    assert info.lower == pytest.approx(1.5**0.5) and info.upper >= 1.5**0.5


@may_be_uncertified
def test_a_path_whose_rate_underflows_may_still_carry_the_main_flow():
    """Two uphill paths lead from state 0 to state 1, and a third joins state 1 to a deep well."""
    e, rates = 2.0**-40, np.zeros((96, 96))
    long, short, slope, well = map(list, np.split(np.arange(2, 96), [32, 60, 90]))
    rates[1, 0] = rates[1, well[0]] = rates[long, 0] = rates[np.ix_(well, well)] = 1
    rates[1, short[-1]] = rates[[0, *long[::-1]], [*long[::-1], 1]] = e
    for path in ([0, *short, 1], [well[0], *slope, 1]):
        rates[path[:-1], path[1:]], rates[path[1:-1], path[:-2]] = e, 1
    info = kreissConstant(generator(rates), maxit=0, nargout=3)[2]
    assert info.lower < 7.8263 < info.upper  # K, from 1700 bits along the real axis
