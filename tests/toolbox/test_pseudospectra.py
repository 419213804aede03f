"""`pseudospectra` against SVDs and closed forms."""

import json
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.io
import scipy.linalg

from rostapy import RostapyError, gallery, pseudospectra, pseudospectraOptions
from rostapy._cli import main


def by_svd(A, x, y):
    z = x + 1j * y[:, None]
    return np.linalg.svd(z[..., None, None] * np.eye(len(A)) - A, compute_uv=False)[..., -1]


def assert_accurate(A, sigma, x, y, exact, tol=1e-3):
    rounding = 1e-13 * (np.linalg.norm(A) + abs(x + 1j * y[:, None]))
    assert (abs(sigma - exact) <= tol * exact + rounding).all()


def gaussian(n, seed=0):
    return np.random.default_rng(seed).standard_normal((n, n))


SCALES = np.geomspace(1, 1e8, 40)
MATRICES = {
    "small": gaussian(5),
    "grcar": gallery.grcar(70),
    "flow": gallery.orrSommerfeld(40),
    "kahan": gallery.kahan(40),
    "badly scaled": gaussian(40) * SCALES / SCALES[:, None],
    "near twins": scipy.linalg.block_diag(gaussian(25), gaussian(25) * 1.004),
    "nearly real pairs": np.kron(np.eye(15), [[-1, 1], [-1e-14, -1]]) + np.eye(30, k=2),
}


@pytest.mark.parametrize("tol", [1e-3, 1e-10])
@pytest.mark.parametrize("name", MATRICES)
def test_the_stated_accuracy_is_met(name, tol):
    A = MATRICES[name]
    sigma, x, y = pseudospectra(A, points=[8, 7], tol=tol, nargout=3)
    assert_accurate(A, sigma, x, y, by_svd(A, x, y), tol)


@pytest.mark.parametrize("spread", [0, 1e-9, 3e-3, 1])
def test_a_normal_matrix_gives_the_distance_to_its_clustered_spectrum(spread):
    values = spread * np.linspace(0, 1, 60) ** 2 + 1j * (np.arange(60) % 2)
    Q = np.linalg.qr(gaussian(60) + 1j * gaussian(60, 1))[0]
    A = Q * values @ Q.conj().T
    sigma, x, y = pseudospectra(A, box=[-1, 1, -1, 2], points=[5, 7], nargout=3)
    assert_accurate(A, sigma, x, y, abs((x + 1j * y[:, None])[..., None] - values).min(axis=2))


@pytest.mark.parametrize("coupling", [0, 1, 1e9])
def test_points_that_are_eigenvalues_and_solves_that_overflow(coupling):
    A = np.diag(np.arange(50) % 3 - 1.0) + coupling * np.eye(50, k=1)
    sigma, x, y = pseudospectra(A, box=[-2, 2, -1, 1], points=[9, 3], nargout=3)
    assert not sigma[1, [2, 4, 6]].any()
    assert_accurate(A, sigma, x, y, by_svd(A, x, y))


def test_a_jordan_block():
    sigma, x, y = pseudospectra([[-1, 10], [0, -1]], points=9, nargout=3)
    assert sigma == pytest.approx(np.hypot(5, abs(x + 1 + 1j * y[:, None])) - 5, abs=1e-13)


@pytest.mark.parametrize("A", [0, -1, 3 + 1e9j, np.zeros((30, 30)), 2 * np.eye(30)])
def test_a_multiple_of_the_identity(A):
    sigma, x, y = pseudospectra(A, points=5, nargout=3)
    value = np.ravel(A)[0]
    assert x[0] < value.real < x[-1]
    assert y[0] < value.imag < y[-1]
    assert_accurate(A, sigma, x, y, abs(x + 1j * y[:, None] - value), 1e-10)


@pytest.mark.parametrize("scale", [2.0**-900, 2.0**900])
def test_the_scale_does_not_matter(scale):
    A, box = gallery.grcar(30), np.array([-1, 3, -2, 3])
    scaled = pseudospectra(A * scale, box=box * scale, points=4)
    assert scaled / scale == pytest.approx(pseudospectra(A, box=box, points=4))


def test_a_box_far_away():
    sigma = pseudospectra(gallery.grcar(30), box=[3e200, 6e200, -8e200, 4e200], points=2)
    assert (sigma[1, 0], sigma[0, 1]) == pytest.approx((5e200, 1e201))


def test_a_real_matrix_is_mirrored_and_the_workers_change_nothing():
    A, opts = gaussian(26), {"points": [41, 64], "box": [-3, 3, -2.3, 2.3], "tol": 0.1}
    sigma = pseudospectra(A, opts, workers=1)
    assert np.array_equal(sigma, sigma[::-1])
    assert np.array_equal(sigma, pseudospectra(A, opts, workers=3, progress=True))
    with ThreadPoolExecutor(2) as executor:
        assert np.array_equal(sigma, pseudospectra(A, opts, executor=executor))


def test_mass_and_weight():
    A, E, d = gaussian(4), gaussian(4, 1), np.arange(1.0, 5)
    sigma, x, y = pseudospectra(A, E=E, weight=d**2, points=6, nargout=3)
    assert sigma == pytest.approx(by_svd(d[:, None] * np.linalg.solve(E, A) / d, x, y))


def test_a_singular_mass_leaves_the_consistent_states():
    sigma, x, y = pseudospectra([[-3, 1], [1, -1]], E=np.diag([1, 0]), points=4, nargout=3)
    assert sigma == pytest.approx(abs(x + 1j * y[:, None] + 2))


def test_the_box_of_a_discrete_model_holds_the_unit_circle():
    model = SimpleNamespace(A=[[0.5, 1], [0, 0.2]], B=[1, 0], C=[0, 1], D=0, dt=0.1)
    _, x, y = pseudospectra(model, pseudospectraOptions(points=2, discrete_time=1), nargout=3)
    assert min(-x[0], x[1], -y[0], y[1]) > 1


def test_the_box_of_a_stiff_matrix_shows_the_slow_modes():
    _, x, _ = pseudospectra(np.diag([-1, -2, -3, -4, -1e4, -1e6]), points=2, nargout=3)
    assert -10 < x[0] < -3
    assert 0 < x[1] < 10


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("box", box) for box in ([0, 1, 0], [1, 0, 0, 1], [0, 1, 0, np.inf], [0, 1j, 0, 1], "a")),
        *(("points", points) for points in (1, 2.5, [2, 2, 2], 1e9)),
        ("norm", 1),
    ],
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises(RostapyError, match=f"option {name} must be"):
        pseudospectra(-1, {name: value})


def test_a_matrix_beyond_the_limits_is_refused():
    with pytest.raises(RostapyError, match="overflow"):
        pseudospectra([[1e308, 1e308], [0, -1e308]])
    with pytest.raises(RostapyError, match="max_order"):
        pseudospectra(np.eye(3), max_order=2)


def test_the_command_prints_saves_and_draws(tmp_path, capsys):
    pytest.importorskip("matplotlib")
    saved, picture = tmp_path / "grid.mat", tmp_path / "grid.png"
    words = ["pseudospectra", "--example", "jordan", "--box=-3,1,-2,1", "--points", "9,7"]
    assert main([*words, "--levels", "0.1", "--save", str(saved), "--plot", str(picture)]) == 0
    assert "9 points from -3 to 1" in capsys.readouterr().out
    exact = by_svd(gallery.jordan(), np.linspace(-3, 1, 9), np.linspace(-2, 1, 7))
    assert scipy.io.loadmat(saved)["sigma"] == pytest.approx(exact)
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert main([*words, "--json"]) == 0
    assert np.array(json.loads(capsys.readouterr().out)["sigma"]) == pytest.approx(exact)
