"""The local search, on a peak whose place is known in closed form."""

import pytest

from rostapy import gallery
from rostapy._search.newton import SEARCH_ACCURACY, minimize
from tests.random_systems import problem_of


@pytest.mark.parametrize("start", [0.8, 1.15])
@pytest.mark.parametrize("b", [10, 2 + 1e-3, 2 + 1e-5])
def test_a_peak_is_placed_even_where_its_values_hardly_differ(b, start):
    problem = problem_of(gallery.jordan(2, -1.0, b))
    t = (b * b + 4) / (b * b - 4) / problem.unit
    found = minimize(problem, problem.sample(start * t, 0.0, SEARCH_ACCURACY))
    assert found.t == pytest.approx(t, rel=2e-4)
