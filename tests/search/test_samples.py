"""Values and derivatives of each problem, against definitions and finite differences."""

import mpmath
import numpy as np
import pytest

from rostapy import gallery
from rostapy._linalg.types import EPS, Counts
from rostapy._uncontrollability.problem import UncontrollabilityProblem
from tests.random_systems import gaussian, problem_of, stable_matrix, unitary


def badly_scaled(n):
    scales = np.logspace(0, 6, n)
    return stable_matrix(1, False, n, True) * scales / scales[:, None]


PROBLEMS = {
    "continuous": problem_of(stable_matrix(1, False, 5, True)),
    "discrete": problem_of(stable_matrix(1, True, 5, True), True),
    "continuous, Schur": problem_of(stable_matrix(1, False, 60, False)),
    "discrete, Schur": problem_of(stable_matrix(1, True, 60, True), True),
    "balanced Schur": problem_of(badly_scaled(30)),
    "uncontrollability": UncontrollabilityProblem.of(
        stable_matrix(1, False, 5, True), gaussian(np.random.default_rng(0), (5, 2), True), Counts()
    ),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_derivatives_match_finite_differences(name):
    problem, h = PROBLEMS[name], 1e-3
    t, y = (3e-6, 2e-6) if name == "balanced Schur" else (0.15, 0.3)
    at = problem.sample(t, y, EPS)
    f = {
        (a, b): problem.sample(t + a * h * at.length, problem.along(at, b * h), EPS).sigma
        / at.sigma
        for a in (-1, 0, 1)
        for b in (-1, 0, 1)
    }
    gradient = (f[1, 0] - f[-1, 0]) / (2 * h), (f[0, 1] - f[0, -1]) / (2 * h)
    mixed = (f[1, 1] - f[1, -1] - f[-1, 1] + f[-1, -1]) / 4
    hessian = np.array([f[1, 0] - 2 + f[-1, 0], mixed, f[0, 1] - 2 + f[0, -1]]) / h**2
    assert (at.dt, at.dy) == pytest.approx(gradient, abs=1e-4)
    accuracy = 2e-3 if "Schur" in name else 1e-5
    assert (at.dtt, at.dty, at.dyy) == pytest.approx(hessian, abs=accuracy * abs(hessian).max())


@pytest.mark.parametrize("name", [name for name in PROBLEMS if "Schur" in name])
def test_the_schur_form_gives_the_singular_values_of_the_matrix(name):
    problem = PROBLEMS[name]
    points = problem.geometry.points(1e-6, np.linspace(-1e-5, 1, 5))
    resolvents = np.linalg.inv(points[:, None, None] * np.eye(len(problem.A)) - problem.A)
    exact = 1 / np.linalg.norm(resolvents, 2, axis=(1, 2))
    assert [problem.singular(z, 1e-13, None).sigma for z in points] == pytest.approx(exact, 1e-10)
    assert problem.screen(points, np.inf) == pytest.approx(exact, rel=1e-5)
    ratios = problem.estimates(points) / exact
    assert (ratios > 1 - 1e-9).all() and (ratios < 2).all()


@pytest.mark.parametrize(("n", "coupling"), [(4, 30), (4, 1000), (6, 100), (26, 2.5)])
def test_the_noise_estimate_covers_the_error_of_an_ill_conditioned_value(n, coupling):
    Q = unitary(np.random.default_rng(n), n)
    problem = problem_of(Q @ gallery.jordan(n, -1, coupling) @ Q.conj().T)
    found = problem.sample(0.2 / problem.unit, 0.0, EPS)
    with mpmath.workdps(50):
        M = mpmath.mpc(found.z) * mpmath.eye(n) - mpmath.matrix(problem.A.tolist())
        exact = float(min(mpmath.svd_c(M, compute_uv=False)))
    assert abs(found.sigma / exact - 1) <= found.noise < EPS * problem.size / exact / 10
