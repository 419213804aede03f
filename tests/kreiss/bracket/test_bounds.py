"""Every lower bound on d(t) / t, against d(t) itself and against its own formula."""

import numpy as np
import pytest
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st

from rostapy import kreissConstant
from rostapy._kreiss.bracket import chords
from rostapy._system.geometry import geometry_of
from tests.random_systems import QUICK, SEEDS, gain, point, problem_of, stable_matrix

FRACTIONS = st.floats(0.01, 1.5)


def line_minimum(A, t, discrete):
    """d(t), from a grid and a local search."""
    y = np.linspace(-np.pi, np.pi, 600) * (1 if discrete else 2)
    k = gain(A, point(t, y, discrete), discrete).argmax()
    found = scipy.optimize.minimize_scalar(
        lambda each: t / gain(A, point(t, each, discrete), discrete),
        bounds=(y[k] - 0.03, y[k] + 0.03),
        method="bounded",
        options={"xatol": 1e-9},
    )
    return found.fun


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_no_bound_exceeds_the_function(seed, discrete):
    A = stable_matrix(seed, discrete, n=4)
    t = np.geomspace(0.05, 30, 12)
    d = np.array([line_minimum(A, each, discrete) for each in t])
    omega = np.linalg.norm(A, 2) - 1 if discrete else np.linalg.eigvalsh(A + A.conj().T)[-1] / 2
    for i in range(len(t)):
        assert chords.tail(t[i], d[i], max(omega, 0)) <= (d / t)[i:].min() * (1 + 1e-9)
        for j in range(i + 1, len(t)):
            ends, least = (t[i], d[i], t[j], d[j]), (d / t)[i : j + 1].min() * (1 + 1e-9)
            assert chords.three_lines(geometry_of(discrete), *ends) <= least
            assert chords.concavity(*ends) <= least


@QUICK
@given(st.sampled_from([0, 0.01, 0.5, 3]), st.floats(0.01, 5), FRACTIONS, FRACTIONS, st.booleans())
def test_the_chords_are_minimized_exactly(a, width, left, right, discrete):
    b = a + width
    floor_a, floor_b = left * (a or b), right * b
    t = np.linspace(a, b, 200001)[a == 0 :]
    height = np.log1p if discrete else np.positive
    w = (height(t) - height(a)) / (height(b) - height(a))
    first = floor_a ** (1 - w) * floor_b**w / t
    w = (t - a) / width
    second = np.sqrt(np.maximum((1 - w) * floor_a**2 + w * floor_b**2 - (t - a) * (b - t), 0)) / t
    found = chords.three_lines(geometry_of(discrete), a, floor_a, b, floor_b)
    assert found == pytest.approx(first.min(), rel=1e-6)
    assert chords.concavity(a, floor_a, b, floor_b) == pytest.approx(second.min(), rel=1e-5)


@QUICK
@given(SEEDS, st.booleans(), st.sampled_from([1e-3, 0.02, 0.05, 0.3]))
def test_a_peak_is_as_wide_as_the_theorem_says(seed, discrete, radius):
    A = stable_matrix(seed, discrete)
    K, z = kreissConstant(A, discrete_time=discrete, nargout=2)
    if np.isfinite(z):
        t = abs(z) - 1 if discrete else z.real
        highest = (1 / gain(A, z + radius * t * np.exp(0.2j * np.arange(32)), discrete)).max()
        problem = problem_of(A, discrete)
        assert problem.floor_without_disc(highest, radius) <= 1 / K
