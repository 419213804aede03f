"""The layers below the solvers agree: objective, derivatives, 1D crossings and 2D eigenvalues."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rostapy
from rostapy._levelsets.line import LineTest, line_spectra
from tests.cases import kreiss_case
from tests.crossvalidation.shared import SMALL, SMALLEST, small
from tests.random_systems import problem_of

# For larger matrices Python changes to a Schur form and Lanczos, so one case is large.
LAYERED = [*SMALL, "paper_continuous", "paper_discrete", "tiny_scale", "grcar50"]


def case(name):
    if name in SMALL:
        A, discrete_time = small(name)
    else:
        A, opts, _ = kreiss_case(name)
        discrete_time = opts["discrete_time"]
    K, z = rostapy.kreissConstant(A, discrete_time=discrete_time, nargout=2)
    return A, discrete_time, problem_of(A, discrete_time), K, z


def derivatives(problem, sample):
    """Those of sigma / t in the paper's coordinates, from the scaled ones of sigma."""
    t, g = sample.t, sample.value
    steps = np.array([1, problem.geometry.speed(t)]) / sample.length
    first = sample.sigma * steps * [sample.dt, sample.dy]
    second = [[sample.dtt, sample.dty], [sample.dty, sample.dyy]] * np.outer(steps, steps)
    normal = np.array([1.0, 0.0])
    grad = (first - g * normal) / t
    hess = (sample.sigma * second - np.outer(grad, normal) - np.outer(normal, grad)) / t
    return grad / problem.unit, hess / problem.unit**2


@pytest.mark.parametrize("name", LAYERED)
def test_objective_gradient_and_hessian_agree(run_m, name):
    A, discrete_time, problem, _, z = case(name)
    t, y = problem.locate(z)
    # For large matrices the Hessian comes from a few conjugate gradient steps: it only steers.
    hessian_rtol = 1e-7 if problem.resolvent.finds_least else 1e-4
    for stretch, slide in [(1.3, 0.2), (0.6, -0.5), (3.0, 0.9)]:
        sample = problem.sample(t * stretch, y + slide * t, 1e-15)
        point = problem.external(sample)
        g, grad, hess = run_m("kreissObjective", A, point, discrete_time, count=3)
        our_grad, our_hess = derivatives(problem, sample)
        assert sample.value == pytest.approx(g, rel=1e-11, abs=0)
        assert_allclose(our_grad, grad, rtol=0, atol=1e-9 * abs(grad).max())
        assert_allclose(our_hess, hess, rtol=0, atol=hessian_rtol * abs(hess).max())


@pytest.mark.parametrize("name", LAYERED)
@pytest.mark.parametrize("height", [0.9, 1.05, 2.5])
def test_crossings_of_a_line_agree(run_m, name, height):
    A, discrete_time, problem, K, z = case(name)
    t, y = problem.locate(z)
    gamma = height / K
    (spectrum,) = line_spectra([LineTest.of(problem, t, gamma * t, y)])
    ours = spectrum.near_axis(0.0) * problem.unit + problem.shift.imag
    place = abs(z) if discrete_time else z.real
    theirs = np.ravel(run_m("lineCrossings", A, gamma, place, discrete_time)[0])
    if height != 2.5:  # so high a level can lie above a whole circle
        assert (len(theirs) > 0) == (height > 1)
    assert len(ours) == len(theirs)
    assert_allclose(ours, theirs, rtol=1e-7, atol=1e-7 * problem.unit)


def zone(A, discrete_time, gamma):
    """The x or r between which the level set lies: from the boundary and the numerical range."""
    angles = np.linspace(-np.pi, np.pi, 2001)
    edge = np.exp(1j * angles) if discrete_time else 1j * angles * np.linalg.norm(A)
    sigma = np.linalg.svd(edge[:, None, None] * np.eye(len(A)) - A, compute_uv=False).min()
    turned = edge[:, None, None] * A if discrete_time else A[None]
    omega = np.linalg.eigvalsh(turned + turned.conj().swapaxes(1, 2)).max() / 2 - discrete_time
    return discrete_time + sigma / gamma, discrete_time + omega / (1 - gamma)


PAIRS = [("variable", "horizontal"), ("fixed", "horizontal")]
TURNED_PAIRS = [("variable", "vertical"), ("fixed", "vertical"), ("fixed", 0.7)]


@pytest.mark.parametrize("eig_solver", ["dense", "deflated", "divide_and_conquer"])
@pytest.mark.parametrize(
    ("name", "pairs", "orientation"),
    [
        (name, *kind)
        for name in SMALLEST
        for kind in PAIRS + (TURNED_PAIRS if "continuous" in name else [])
    ],
)
def test_real_eigenvalues_of_the_2d_pencils_agree(cross, name, pairs, orientation, eig_solver):
    A, discrete_time, problem, K, z = case(name)
    gamma = 0.8 / K + 0.2 * min(1, 2 / K)
    eta = 0.05 * (problem.locate(z)[0] * problem.unit if pairs == "fixed" else 1)
    opts = {"discrete_time": discrete_time, "pairs": pairs, "orientation": orientation}
    report = cross("levelSetTest", A, gamma, eta, opts, eig_solver=eig_solver)
    assert report.agree, report.message
    ours, theirs = (np.ravel(report[side].info.eigenvalues) for side in ("python", "octave"))
    # The .m code also lists eigenvalues outside the zone in which the level set can lie.
    least, most = zone(A, discrete_time, gamma)
    theirs_in_zone = theirs[(least < theirs) & (theirs < most)]
    assert len(ours) >= 2
    for found, among in [(ours, theirs), (theirs_in_zone, ours)]:
        assert abs(found[:, None] / among - 1).min(axis=1).max() < 1e-6


@pytest.mark.parametrize("name", SMALLEST)
def test_both_2d_tests_are_empty_below_the_minimum(cross, name):
    A, discrete_time, _, K, _ = case(name)
    report = cross("levelSetTest", A, 0.95 / K, 0.01, discrete_time=discrete_time)
    assert report.agree, report.message
    for side in (report.python, report.octave):
        assert len(side.points) == 0
        assert K < side.info.upper <= (1 + 1e-12) / (0.95 / K - 0.005)
