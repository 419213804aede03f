import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator

from rostapy import gallery
from rostapy._growth.flows.interpolation import (
    DEGREE,
    LEBESGUE,
    REFINEMENT,
    Remainder,
    interpolant_bound,
)
from rostapy._growth.flows.squares import Squares, tick_of
from rostapy._growth.norms import InducedNorm


def test_the_two_constants_are_those_of_interpolation_at_even_nodes():
    nodes, s = np.arange(2 * DEGREE + 1), np.linspace(0, DEGREE, 4001)
    data = np.eye(len(nodes))
    fine = BarycentricInterpolator(nodes[: DEGREE + 1], data[: DEGREE + 1])(s)
    change = (fine - BarycentricInterpolator(nodes[::2], data[::2])(s)).T
    differences = np.diff(data, DEGREE + 1, axis=0).T
    weights = np.linalg.lstsq(differences, change, rcond=None)[0]
    assert differences @ weights == pytest.approx(change, abs=1e-10)
    assert 0.99 * REFINEMENT < abs(weights).sum(axis=0).max() < REFINEMENT
    assert 0.99 * LEBESGUE < abs(fine).sum(axis=1).max() < LEBESGUE


@pytest.mark.parametrize("discrete_time", [False, True])
def test_the_interpolant_and_its_distance_from_the_propagator_are_bounded(discrete_time):
    A = gallery.randomNonnormal(6, discrete_time)
    squares = Squares(A, discrete_time, tick_of(A, discrete_time))
    remainder = Remainder(squares.at, squares.first)
    for level in range(squares.first + 4, squares.first + 10):
        start, h = 3 * 2**squares.first, 2**level
        offsets = range(0, h + 1, max(h // 64, 1))
        values = [squares.at(start + k * h // DEGREE) for k in range(DEGREE + 1)]
        p = BarycentricInterpolator(np.linspace(0, 1, DEGREE + 1), values)([s / h for s in offsets])
        distance = np.linalg.norm(p - [squares.at(start + s) for s in offsets], 2, (1, 2)).max()
        largest = max(np.linalg.norm(squares.at(s), 2) for s in offsets)
        assert distance <= remainder.relative(values[0], level) * largest + 1e-13
        assert np.linalg.norm(p, 2, (1, 2)).max() <= interpolant_bound(
            values, InducedNorm(2, len(A))
        ) * (1 + 1e-14)
