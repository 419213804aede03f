"""More bits certify what doubles cannot, and the bounds hold however few there are."""

import concurrent.futures
import itertools
import math
import multiprocessing

import flint
import mpmath
import numpy as np
import pytest
import scipy.optimize

from rostapy import RostapyError, RostapyWarning, kreissConstant
from rostapy._options import KREISS, resolve
from rostapy._resolvent.precise import Inverter, PreciseBatcher
from rostapy._search.run import Run
from rostapy._toolbox.kreiss_constant import solve
from tests.exact_arithmetic import butterworth, generator, precise_gain
from tests.known_peaks import encloses
from tests.random_systems import form_of

may_warn = pytest.mark.filterwarnings("ignore::rostapy.RostapyWarning")


def hidden_jordan(b, discrete=False):
    """[[-1, b], [0, -1]] turned by 45 degrees without rounding. K is b / 4 + 1 / b."""
    A = b / 2 * np.array([[-1.0, 1], [-1, 1]]) - np.eye(2)
    return A / 2 + np.eye(2) if discrete else A


HARD, K_HARD = hidden_jordan(2.0**40), 2.0**38


def info_of(A, **options):
    return kreissConstant(A, nargout=3, **options)[2]


def took_more_bits(info):
    return any(event.kind == "precision" for event in info.history)


def assert_certified(info, K):
    assert info.certified and encloses(info, K, 1e-13) and info.upper <= info.lower * (1 + 1e-8)


def climbed(M, z, discrete):
    """The local maximum near z, from values in mpmath."""
    t = abs(z) - 1 if discrete else z.real
    found = scipy.optimize.minimize(
        lambda x: -math.log(precise_gain(M, z + t * complex(*x), discrete)),
        [0, 0],
        method="Nelder-Mead",
        options={"maxfev": 25, "initial_simplex": [[0, 0], [1e-3, 0], [0, 1e-3]]},
    )
    return math.exp(-found.fun)


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("b", [2.0**20, 2.0**35, 2.0**50])
def test_a_large_K_is_certified(b, discrete):
    info = info_of(hidden_jordan(b, discrete), discrete_time=discrete)
    assert took_more_bits(info)
    assert_certified(info, b / 4 + 1 / b)


@pytest.mark.parametrize(
    ("A", "discrete", "K", "rtol"),
    [
        (butterworth(8, False), True, 3.92804240896e11, 1e-2),
        (butterworth(16, True)[::-1, ::-1], False, 3.62890761820825e28, 1e-7),
    ],
    ids=["digital", "analog"],
)
def test_a_butterworth_filter_is_certified(A, discrete, K, rtol):
    """K is from a search in 300 bits, and `rtol` allows for the last digits of the coefficients."""
    value, z, info = kreissConstant(A, discrete_time=discrete, nargout=3)
    assert value == pytest.approx(K, rel=rtol)
    with mpmath.workprec(400):
        assert_certified(info, precise_gain(mpmath.matrix(A.tolist()), z, discrete))


@pytest.mark.parametrize("states", [3, 4])
def test_a_stiff_chain_in_a_weight_is_certified(states):
    """A fast pair feeds a slow state. Without the fourth, which absorbs, probability leaks away."""
    slow, F = 2.0**-40, np.diag([1, 1, 100, 1][:states])
    rates = np.array([[0, 1, slow, 0], [1, 0, 0, slow], [0, 0, 0, slow], [0, 0, 0, 0]])
    A = generator(rates).T[:states, :states]
    _, z, info = kreissConstant(A, weight=F @ F, nargout=3)
    assert took_more_bits(info) and not info.assumes
    with mpmath.workprec(200):
        M, F = mpmath.matrix(A.tolist()), mpmath.matrix(F.tolist())
        assert_certified(info, climbed(F * M * F**-1, z, False))


@pytest.mark.parametrize("name", ["E", "weight"])
def test_an_ill_conditioned_E_or_weight_is_certified(name):
    """The products are exact, so the system is similar to the hidden Jordan block."""
    A = hidden_jordan(2.0**22)
    if name == "E":
        given = np.array([[1, 1], [1, 1 + 2.0**-28]])
        A = given @ A
    else:
        F = np.array([[1, 1], [0, 2.0**-14]])
        A, given = np.array([[1, -(2.0**14)], [0, 2.0**14]]) @ A @ F, F.T @ F
    info = info_of(A, **{name: given})
    assert took_more_bits(info)
    assert_certified(info, 2.0**20 + 2.0**-22)


def test_what_doubles_certify_takes_no_more_bits():
    info = info_of(hidden_jordan(10.0))
    assert not took_more_bits(info)
    assert_certified(info, 2.6)


@pytest.mark.parametrize("options", [{"precision": "double"}, {"method": "bracket"}], ids=str)
def test_doubles_alone_stay_uncertified(options):
    with pytest.warns(RostapyWarning, match="not certified"):
        info = info_of(HARD, **options)
    assert not info.certified and not took_more_bits(info) and encloses(info, K_HARD)


@pytest.mark.parametrize("bits", [200, 1024.0])
def test_enough_bits_certify(bits):
    assert_certified(info_of(HARD, precision=bits), K_HARD)


@may_warn
@pytest.mark.parametrize("bits", [64, 80, 96, 128])
def test_too_few_bits_give_bounds_that_hold(bits):
    assert encloses(info_of(HARD, precision=bits, maxit=6), K_HARD)


def test_far_too_few_bits_are_named_as_the_cause():
    with pytest.warns(RostapyWarning, match="not certified, rounding errors"):
        assert not info_of(HARD, precision=64).certified


@pytest.mark.parametrize("bad", [53, 8193, 100.5, -128, math.nan, math.inf, "quad", True, [64, 64]])
def test_a_bad_precision_is_refused(bad):
    with pytest.raises(RostapyError, match="precision"):
        kreissConstant(HARD, precision=bad)


@pytest.mark.parametrize("method", ["bracket", "restarts"])
def test_a_method_without_cells_refuses_bits(method):
    with pytest.raises(RostapyError, match="double precision only"):
        kreissConstant(HARD, method=method, precision=128)


@may_warn
@pytest.mark.parametrize("stop", ["max_time", "interrupted"])
@pytest.mark.parametrize("inverses", [0, 10, 60, 150])
def test_a_search_that_is_cut_short_returns_true_bounds(monkeypatch, stop, inverses):
    calls, inverse = itertools.count(), Inverter.inverse

    def stopping(*given):
        if next(calls) == inverses:
            if stop == "interrupted":
                raise KeyboardInterrupt
            monkeypatch.setattr(Run, "max_time", property(lambda run: -1.0))
        return inverse(*given)

    monkeypatch.setattr(Inverter, "inverse", stopping)
    settings = resolve(KREISS, None, {"workers": 1})
    info = solve(form_of(HARD), settings, catches_interrupt=True)[2]
    assert stop in info.message and info.halt_status == 3 and encloses(info, K_HARD)


def test_the_precision_of_flint_is_neither_used_nor_changed(monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", 10)
    assert_certified(info_of(HARD), K_HARD)
    assert flint.ctx.prec == 10


def test_the_result_does_not_depend_on_who_does_the_work(monkeypatch):
    monkeypatch.setattr(PreciseBatcher, "size", 4)  # many jobs a round
    context = multiprocessing.get_context("spawn")
    with concurrent.futures.ProcessPoolExecutor(1, context) as executor:
        results = [
            kreissConstant(HARD, verify=True, tol=1e-4, nargout=3, **options)
            for options in ({"workers": 1}, {"workers": 2}, {"executor": executor})
        ]
    assert len({(K, z, info.lower, info.upper, info.iters) for K, z, info in results}) == 1
