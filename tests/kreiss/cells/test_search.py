"""The cell method as a whole: its interval holds K, however it starts and however it ends."""

import concurrent.futures
import functools
import itertools

import mpmath
import numpy as np
import pytest
import scipy.linalg
import scipy.optimize

from rostapy import RostapyWarning, kreissConstant
from rostapy._kreiss.cells.search import CellSearch
from rostapy._kreiss.problem import KreissProblem
from rostapy._linalg.types import Counts
from rostapy._options import KREISS, resolve
from rostapy._search.run import Run, Stopped
from rostapy._toolbox.kreiss_constant import solve
from tests.exact_arithmetic import precise_gain
from tests.known_peaks import encloses, jordan, mixed, with_maximizer
from tests.random_systems import form_of, lesser_peak, point, problem_of, unitary

both_domains = pytest.mark.parametrize("discrete", [False, True])
both_back_ends = pytest.mark.parametrize("n", [6, 26])
both_methods = pytest.mark.parametrize("method", ["cells", "auto"])
HIDDEN = 3.003


def info_of(A, discrete=False, method="cells", **options):
    options = {"workers": 1, "discrete_time": discrete, "method": method} | options
    return kreissConstant(A, nargout=3, **options)[2]


def search_from(A, discrete, z, tol):
    """A search whose best point is the local maximizer at z."""
    problem = problem_of(A, discrete)
    search = CellSearch(problem, Run(), tol)
    search.start_at(*problem.locate(z))
    return search


def hidden_peak(discrete, n, y=-2.0):
    """A broad peak of height 3 and its place, and a narrow one of height HIDDEN at y."""
    blocks = [jordan(3, 0.1, 1.0, discrete), jordan(HIDDEN, 1e-5, y, discrete)]
    return mixed(blocks, n), point(0.1, 1.0, discrete)


@functools.cache
def lesser_peaks():
    cases = (with_maximizer(seed)[:3] for seed in range(28))
    found = [(*case, z) for case in cases if (z := lesser_peak(*case)) is not None]
    assert found
    return found


def test_the_cover_leaves_a_lesser_peak_for_the_highest():
    for A, discrete, K, z in lesser_peaks():
        search = search_from(A, discrete, z, 1e-8)
        search.close()
        assert K <= 1 / search.floor() <= K * (1 + 1e-8)


def test_the_cover_does_not_close_on_a_lesser_peak_that_it_cannot_leave(monkeypatch):
    for A, discrete, K, z in lesser_peaks():
        search = search_from(A, discrete, z, 1e-8)
        monkeypatch.setattr(search, "descend", lambda start: start)
        search.close_within(3000)
        assert search.floor() * K <= 1 < search.least * K


@both_domains
@both_back_ends
@pytest.mark.parametrize("polishes", [True, False])
def test_a_narrow_peak_is_found_beside_a_broad_one(monkeypatch, discrete, n, polishes):
    A, z = hidden_peak(discrete, n)
    search = search_from(A, discrete, z, 1e-5)
    assert 1 / search.least == pytest.approx(3)
    if not polishes:
        monkeypatch.setattr(search, "descend", search.offer)
    search.close()
    assert HIDDEN * (1 - 1e-9) <= 1 / search.floor() <= HIDDEN * (1 + 2e-5)


@pytest.mark.filterwarnings("ignore::rostapy.RostapyWarning")
def test_twin_peaks_close_to_the_unit_circle_are_told_apart():
    """Rounding z changes f by 1e-7 here, which is more than the peaks differ."""
    depth = 1e-9
    for y in (0.2, 1.5, 1.8, 2.5, 2.7):
        places = y + depth * np.array([0, 0, 8, 8])
        twins = np.diag(point(-depth, places, True)) + 100 * depth * np.eye(4, k=1)
        A = scipy.linalg.block_diag(twins, np.diag(np.linspace(-0.6, -0.3, 22)))
        upper = info_of(A + 1e-30 * np.eye(26, k=1), True).upper
        for start in point(depth, places[::2], True):
            options = {"discrete_time": True, "warm_start": start, "maxit": 0}
            z = kreissConstant(twins, options, method="bracket", nargout=2)[1]
            with mpmath.workdps(50):
                assert precise_gain(mpmath.matrix(twins.tolist()), z, True) <= upper


@pytest.mark.parametrize(("discrete", "y"), [(False, 0.0), (True, 0.0), (True, np.pi)])
def test_a_peak_on_the_real_axis_is_found_in_half_the_plane(discrete, y):
    broad = jordan(3, 0.1, 1.0, discrete)
    pair = np.block([[broad.real, broad.imag], [-broad.imag, broad.real]])
    A = mixed([pair, jordan(HIDDEN, 1e-4, y, discrete).real])
    search = search_from(A, discrete, point(0.1, 1.0, discrete), 1e-6)
    search.close()
    assert HIDDEN * (1 - 1e-9) <= 1 / search.floor() <= HIDDEN * (1 + 2e-6)


@both_domains
def test_the_region_reaches_a_maximizer_far_from_the_spectrum(discrete):
    """For K near 1, the maximizer is many times farther out than the numerical range."""
    K = 1.001
    form = form_of(jordan(K, 0.05, 1.0, discrete), discrete)
    omega = 0.05 * (K + np.sqrt(K * K - 1) - 1) / form.unit
    search = CellSearch(KreissProblem.of(form, Counts(), omega), Run(), 1e-8)
    search.least = 1 / (K * (1 - 1e-6))
    search.close()
    assert K <= 1 / search.floor() <= K * (1 + 1e-8)


@both_domains
@both_back_ends
@pytest.mark.parametrize("rival", [1.5, 2.0001])
def test_an_eigenvalue_on_the_boundary_is_closed_to_tol(discrete, n, rival):
    """The first block has K = 2, the norm of its projector, as the limit at its eigenvalue."""
    edge = np.array([[discrete, 3**0.5 / 2], [0, discrete - 0.5]])
    A = np.zeros((n, n), complex)
    A[:4, :4] = scipy.linalg.block_diag(edge, jordan(rival, 0.01, 2.0, discrete))
    A[4:, 4:] = -0.5 * np.eye(n - 4)
    A[:-1, -1] += 1e-14  # so that the blocks are not searched one by one
    info = info_of(A, discrete, tol=1e-8)
    assert encloses(info, max(2, rival))
    assert info.upper <= info.lower * (1 + 1e-8)


def oscillator_constant(stiffness, damping):
    """From the closed form of a 2x2 norm. The ridge follows the arc between the eigenvalues."""

    def loss(radius, angle):
        z = radius * np.exp(1j * angle)
        determinant = abs(z * z + damping * z + stiffness)
        squares = abs(z + damping) ** 2 + 1 + stiffness**2 + radius**2
        largest = np.sqrt(squares + 2 * determinant) + np.sqrt(squares - 2 * determinant)
        return -z.real * largest / (2 * determinant)

    def least(function, low, high):
        options = {"xatol": 1e-9}
        return scipy.optimize.minimize_scalar(function, bounds=(low, high), options=options).fun

    ends = stiffness**0.5 / 2, stiffness**0.5 * 2
    return -least(lambda angle: least(lambda radius: loss(radius, angle), *ends), -0.1, 1.5)


@both_methods
@pytest.mark.parametrize("count", [1, 5])
def test_lightly_damped_oscillators_are_certified(method, count):
    stiffnesses = [625.0, 400.0, 225.0, 100.0, 25.0][:count]
    blocks = [np.array([[0, 1], [-each, -5e-6]]) for each in stiffnesses]
    K = oscillator_constant(625, 5e-6)
    for A in (scipy.linalg.block_diag(*blocks), mixed(blocks)):
        info = info_of(A, method=method)
        assert info.certified
        assert encloses(info, K)


@both_back_ends
def test_a_mass_matrix_and_a_weight_change_only_the_coordinates(n):
    rng = np.random.default_rng(n)
    E, F = (unitary(rng, n) * np.geomspace(1, 10, n) for _ in range(2))
    A = E @ np.linalg.solve(F, mixed([jordan(4, 0.1, 1.0, False)], n) @ F)
    info = info_of(A, E=E, weight=F.conj().T @ F)
    assert info.certified
    assert encloses(info, 4)


@both_domains
@pytest.mark.parametrize("K", [1e3, 1e20, 1e40])
def test_a_huge_constant_is_certified(discrete, K):
    info = info_of(jordan(K, 0.25, 0.0, discrete).real, discrete)
    assert info.certified
    assert encloses(info, K)


@both_back_ends
def test_cells_that_rounding_spoils_stay_in_the_bound(monkeypatch, n):
    """The highest peak is only a few rounding errors away from the unit circle."""
    narrow = jordan(30, 2.0**-50, 0.0, True).real
    A = scipy.linalg.block_diag(narrow, mixed([jordan(3, 0.1, 1.0, True)], n - 2))
    search = search_from(A, True, point(0.1, 1.0, True), 1e-8)
    monkeypatch.setattr(search, "descend", lambda start: start)
    search.close()
    assert search.floor() * 30 <= 1


@both_back_ends
def test_the_result_does_not_depend_on_who_does_the_work(monkeypatch, n):
    A = hidden_peak(False, n)[0]
    monkeypatch.setattr(type(problem_of(A).resolvent.batcher), "size", 16)  # many jobs a round
    with concurrent.futures.ThreadPoolExecutor(3) as executor:
        results = [
            kreissConstant(A, method="cells", tol=1e-4, nargout=3, **options)
            for options in ({"workers": 1}, {"workers": 2}, {"executor": executor})
        ]
    assert len({(K, z, info.lower, info.upper, info.risk) for K, z, info in results}) == 1


def stop_at(monkeypatch, check, error):
    """Let the search raise this error at that one of its looks at the clock."""
    calls = itertools.count()

    def check_time(run):
        if next(calls) >= check:
            raise error

    monkeypatch.setattr(Run, "check_time", check_time)


@both_domains
def test_the_bound_holds_at_every_look_at_the_clock(monkeypatch, discrete):
    A, z = hidden_peak(discrete, 26)
    search, floors = search_from(A, discrete, z, 1e-6), []
    monkeypatch.setattr(Run, "check_time", lambda run: floors.append(search.floor()))
    search.close()
    assert 0 < max(*floors, search.floor()) * HIDDEN <= 1 + 1e-9


@both_methods
@pytest.mark.parametrize("error", [Stopped("max_time"), KeyboardInterrupt()], ids=repr)
@pytest.mark.parametrize("check", [0, 5, 25, 60])
@pytest.mark.filterwarnings("ignore::rostapy.RostapyWarning")
def test_a_search_that_is_cut_short_returns_true_bounds(monkeypatch, method, error, check):
    stop_at(monkeypatch, check, error)
    settings = resolve(KREISS, None, {"method": method, "workers": 1})
    info = solve(form_of(hidden_peak(False, 6)[0]), settings, catches_interrupt=True)[2]
    assert encloses(info, HIDDEN, 1e-9)
    assert info.halt_status == (1 if info.certified else 3)


def test_an_interrupt_reaches_the_caller_of_the_function(monkeypatch):
    stop_at(monkeypatch, 5, KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        info_of(hidden_peak(False, 6)[0])


@pytest.mark.parametrize("limit", [{"max_time": 0}, {"maxit": 1}], ids=str)
def test_a_limit_gives_true_bounds_and_a_warning(limit):
    with pytest.warns(RostapyWarning, match=next(iter(limit))):
        info = info_of(hidden_peak(False, 6)[0], **limit)
    assert not info.certified
    assert encloses(info, HIDDEN, 1e-9)


@both_methods
def test_there_is_a_risk_only_where_random_vectors_were_used(method):
    small, large = (mixed([jordan(3, 0.1, 1.0, False)], n) for n in (6, 44))
    assert info_of(small, method=method).risk == 0
    assert 0 < info_of(large, method=method).risk < 1e-8
