import numpy as np
import pytest
import scipy.linalg

from rostapy import gallery
from rostapy._growth.flows.squares import Squares, tick_of


@pytest.mark.parametrize("discrete_time", [False, True])
def test_the_deviation_bounds_the_distance_from_the_chord_and_is_nearly_attained(discrete_time):
    A = gallery.randomNonnormal(6, discrete_time)
    tick = tick_of(A, discrete_time)
    squares, ratios = Squares(A, discrete_time, tick), []
    for level in range(max(squares.first - 2, 1), squares.first + 10):
        start, h = 3 * 2**squares.first, 2**level
        ends = squares.at(start), squares.at(start + h)
        strayed = max(
            np.linalg.norm(squares.at(start + s) - ends[0] - s / h * (ends[1] - ends[0]), 2)
            for s in range(0, h, max(h // 32, 1))
        )
        ratios.append(strayed / squares.deviation(ends[0], level))
    assert 0.5 < max(ratios) <= 1


def test_any_number_of_ticks_gives_the_exponential():
    A = gallery.randomNonnormal(5) + 1j * np.eye(5, k=1)
    tick = tick_of(A, False)
    t = round(3.21 / tick)
    assert Squares(A, False, tick).at(t) == pytest.approx(
        scipy.linalg.expm(t * tick * A), abs=1e-13
    )
