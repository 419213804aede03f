"""The default method closes what either of its two methods alone finds hard."""

import numpy as np
import pytest
import scipy.optimize

from rostapy import kreissConstant
from rostapy._kreiss import auto
from rostapy._search.run import Run
from tests.known_peaks import encloses, jordan, mixed
from tests.random_systems import gain, point, problem_of


def certified(A, K, discrete=False):
    info = kreissConstant(A, discrete_time=discrete, workers=1, nargout=3)[2]
    assert info.certified
    assert encloses(info, K, 1e-10)
    return info


def shift(n):
    """A nilpotent shift, whose maximizers form a circle, and its K."""
    A = -1.2 * np.eye(n, k=1)  # a nonnegative one would need only the real axis
    found = scipy.optimize.minimize_scalar(
        lambda r: -gain(A, r, True), bounds=(1, 3), options={"xatol": 1e-10}
    )
    return A, -found.fun


@pytest.fixture
def cells_first(monkeypatch):
    """Cells begin whatever the matrix, with a small budget."""
    for name, value in (("CELLS_FROM_ORDER", 0), ("FLAT_PEAK", -np.inf), ("SMALL_ORDER_BUDGET", 0)):
        monkeypatch.setattr(auto, name, value)
    monkeypatch.setattr(auto, "CELL_BUDGET", 2000)


@pytest.mark.parametrize(("n", "method"), [(6, "bracket"), (44, "cells")])
def test_the_order_decides_at_an_ordinary_peak(n, method):
    assert certified(mixed([jordan(3, 0.1, 1.0, False)], n), 3).method == method


@pytest.mark.parametrize("n", [8, 42])
def test_a_circle_of_maximizers_is_left_to_lines(n):
    assert certified(*shift(n), discrete=True).method == "bracket"


@pytest.mark.usefixtures("cells_first")
def test_cells_hand_a_circle_of_maximizers_over_to_lines():
    info = certified(*shift(8), discrete=True)
    assert info.method == "bracket"
    assert any(event.kind == "round" for event in info.history)


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize(("n", "K"), [(4, 1 + 1e-7), (4, 1 + 1e-4), (42, 1 + 1e-6)])
def test_a_constant_barely_above_one_is_certified(discrete, n, K):
    certified(mixed([jordan(K, 0.2, 1.0, discrete)], n), K, discrete)


def test_cells_take_over_when_the_lines_give_up(monkeypatch):
    monkeypatch.setattr(auto.KreissBracket, "close_within", lambda search, budget: None)
    assert certified(mixed([jordan(3, 0.1, 1.0, False)], 6), 3).method == "cells"


@pytest.mark.usefixtures("cells_first")
@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("budget", [0, 100, 1000])
def test_a_higher_peak_is_not_lost_in_the_hand_over(monkeypatch, discrete, budget):
    monkeypatch.setattr(auto, "CELL_BUDGET", budget)
    A = mixed([jordan(3, 0.1, 1.0, discrete), jordan(3.003, 1e-4, -2.0, discrete)])
    problem, floors = problem_of(A, discrete), []
    search = auto.AutoSearch(problem, Run(), 1e-8, [])
    search.start_at(*problem.locate(point(0.1, 1.0, discrete)))
    monkeypatch.setattr(Run, "check_time", lambda run: floors.append(search.floor()))
    search.close()
    assert max(floors) * 3.003 <= 1 + 1e-10
    assert 1 / search.floor() == pytest.approx(3.003, rel=2e-8)
    assert 1 / search.best.value == pytest.approx(3.003, rel=1e-9)
