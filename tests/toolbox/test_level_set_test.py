"""One 2D test on its own."""

import math

import numpy as np
import pytest

from rostapy import RostapyError, RostapyWarning, gallery, kreissConstant, levelSetTest
from tests.random_systems import gain, stable_matrix

KINDS = [
    {"pairs": "fixed"},
    {"pairs": "fixed", "orientation": "vertical"},
    {"pairs": "fixed", "orientation": -0.6},
    {"pairs": "variable"},
    {"pairs": "variable", "orientation": "vertical"},
    {"pairs": "fixed", "discrete_time": True},
    {"pairs": "variable", "discrete_time": True},
]


def system(kind, is_complex):
    discrete = kind.get("discrete_time", False)
    A = stable_matrix(3, discrete, n=4, is_complex=is_complex)
    return A, discrete, kreissConstant(A, discrete_time=discrete)


@pytest.mark.parametrize("solver", ["dense", "deflated", "divide_and_conquer"])
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_points_are_found_exactly_when_the_level_is_reached(kind, is_complex, solver):
    A, discrete, K = system(kind, is_complex)
    points, info = levelSetTest(A, 1.02 / K, 1e-3, kind, eig_solver=solver, nargout=2)
    assert len(points) and info.upper == math.inf
    assert 1 / gain(A, points, discrete) == pytest.approx(info.levels, rel=1e-9)
    assert info.levels == pytest.approx(1.02 / K, rel=1e-8)

    points, info = levelSetTest(A, 0.999 / K, 1e-3, kind, eig_solver=solver, nargout=2)
    assert not len(points) and info.halt_status == 1
    assert info.upper == math.inf if kind["pairs"] == "fixed" else K < info.upper < 1.0011 * K


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_the_solvers_find_the_same_real_eigenvalues(kind, is_complex):
    A, _, K = system(kind, is_complex)
    dense, *others = (
        levelSetTest(A, 1.05 / K, 0.01, kind, eig_solver=solver, nargout=2)[1].eigenvalues
        for solver in ("dense", "deflated", "divide_and_conquer")
    )
    assert len(dense) >= 2
    for other in others:  # Arnoldi finds a double eigenvalue once
        apart = abs(dense[:, None] - other)
        assert max(apart.min(axis=0).max(), apart.min(axis=1).max()) < 1e-6


@pytest.mark.parametrize("kind", KINDS)
def test_the_points_include_a_pair_at_the_papers_distance(kind):
    A, discrete, K = system(kind, True)
    gamma, eta = 1.05 / K, 0.002
    points = levelSetTest(A, gamma, eta, kind)
    t = abs(points) - 1 if discrete else points.real
    angle = {"vertical": math.pi / 2}.get(kind.get("orientation"), kind.get("orientation", 0))
    direction = points / abs(points) if discrete else np.exp(1j * angle)
    length = eta if kind["pairs"] == "fixed" else t * eta / (1 if angle else 1 + gamma)
    partners = 1 / gain(A, points + length * direction, discrete)
    assert np.sum(abs(partners / gamma - 1) < 1e-8) >= 2


def test_the_papers_badly_scaled_example_is_not_noise():
    points = levelSetTest(gallery.paperContinuous(), 1 / 127371.8, 1e-4)
    assert len(points) and abs(abs(points.imag) - 5.63).max() < 0.1


def test_the_explicit_inverse_is_used_only_where_it_is_accurate():
    def route(eta):
        return levelSetTest(gallery.jordan(), 0.4, eta, nargout=2)[1].message

    assert "explicit inverse" in route(0.05) and "QZ" in route(1e-5)


def test_an_eta_at_the_level_of_rounding_proves_nothing():
    with pytest.warns(RostapyWarning, match="cannot be trusted"):
        info = levelSetTest(gallery.jordan(), 0.3, 1e-15, nargout=2)[1]
    assert info.upper == math.inf and info.halt_status == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((gallery.jordan(), 1.0, 0.1), "gamma must be"),
        ((gallery.jordan(), 0.5, 0), "eta must be"),
        ((gallery.jordan(), 0.5, 1e300), "far wider"),
        (([[0, 1], [0, -1]], 0.5, 0.1), "strictly stable"),
        ((gallery.jordan(41), 0.5, 0.1), "max_dense_order"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(RostapyError, match=words):
        levelSetTest(*arguments)
