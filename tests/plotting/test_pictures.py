import io
import math
import subprocess
import sys

import numpy as np
import pytest

from rostapy import (
    RostapyError,
    Struct,
    gallery,
    kreissConstant,
    kreissConstantDerivatives,
    plotKreiss,
    pseudospectra,
    specValSet,
    transientGrowth,
)
from rostapy._cli import main
from rostapy._plotting import draw_result
from rostapy._toolbox.system import checked_system
from tests.cases import DATA, KREISS, kreiss_case

matplotlib = pytest.importorskip("matplotlib")
Figure = pytest.importorskip("matplotlib.figure").Figure
JORDAN = gallery.jordan(2, -1, 10)


@pytest.fixture
def pyplot():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    yield pyplot
    pyplot.close("all")


def data(axes, label):
    (line,) = (line for line in axes.lines if label in line.get_label())
    return np.asarray(line.get_xdata(), float), np.asarray(line.get_ydata(), float)


def panel(which, A, **options):
    axes = Figure().add_subplot()
    assert plotKreiss(A, **{f"{which}_axes": axes}, **options) is axes.figure
    return axes


def local_maxima(values):
    return np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] > values[2:])) + 1


def test_the_left_panel_of_the_papers_figure_has_two_local_maxima():
    axes = panel("ratio", gallery.paperContinuous())
    epsilons, ratios = data(axes, "epsilon")
    first, second = local_maxima(ratios)
    K = KREISS["paper_continuous"]["K"]
    assert ratios[first] == pytest.approx(K, rel=1e-10)
    assert ratios[second] == pytest.approx(127371.79, rel=3e-3)
    assert epsilons[[first, second]] == pytest.approx([0.121988 / K, 15.507 / 127371.79], rel=0.1)
    assert data(axes, "K")[1] == pytest.approx([K, K], rel=1e-10)


def test_the_right_panel_of_the_papers_figure_has_a_kink_before_its_maximum():
    epsilons, ratios = data(panel("ratio", gallery.paperDiscrete(), discrete_time=True), "epsilon")
    (top,) = local_maxima(ratios)
    assert ratios[top] == pytest.approx(KREISS["paper_discrete"]["K"], rel=1e-10)
    slopes = np.diff(ratios[:top]) / np.diff(np.log(epsilons[:top]))
    assert (slopes[2:] / slopes[:-2]).max() > 3


def test_the_landscape_shows_the_spectrum_the_maximizer_and_the_path():
    A = gallery.paperContinuous()
    axes = panel("landscape", A, warm_start=15 + 0j)
    assert np.sort(data(axes, "eigenvalues")[1]) == pytest.approx(
        np.sort(np.linalg.eigvals(A).imag)
    )
    assert np.ravel(data(axes, "maximizer")) == pytest.approx([0.12198844, 5.63178063])
    assert data(axes, "restarts")[0][[0, -1]] == pytest.approx([15.507, 0.121988], rel=1e-4)
    assert axes.collections[0].zmax == pytest.approx(KREISS["paper_continuous"]["K"], rel=1e-6)


def test_the_path_of_the_restarts_leaves_out_the_rounds_of_cells():
    A, options = gallery.paperContinuous(), {"method": "cells", "warm_start": 15}
    history = kreissConstant(A, options, nargout=3)[2].history
    peaks = [event.z.real for event in history if event.kind == "minimizer"]
    assert len(peaks) < len(history)
    assert data(panel("landscape", A, **options), "restarts")[0] == pytest.approx(peaks)


def test_the_landscape_takes_in_the_lower_peak_of_the_ratio():
    landscape, ratio, _, bar = plotKreiss(gallery.paperContinuous(), warm_start=0.12 + 5.63j).axes
    assert data(ratio, "lower peak")[1] == pytest.approx([127371.79], rel=3e-3)
    (x,), _ = data(landscape, "lower peak")
    assert x == pytest.approx(15.507, rel=0.1) and landscape.get_xlim()[1] > 2 * x
    assert ratio.get_title() == r"Pseudospectral abscissa / $\epsilon$"
    assert list(bar.get_yticks()) == [0, 50000, 100000]


def test_a_far_ceiling_leaves_the_room_to_the_growth():
    axes = panel("growth", np.kron(np.eye(5), gallery.jordan(2, -1, 4)))
    norms, (low, high) = data(axes, "Vert")[1], axes.get_ylim()
    assert low == 0 and 0.75 * high < norms.max() < high
    assert data(axes, "off the scale")[1] == pytest.approx([10 * math.e * 1.25] * 2)


def test_transient_growth_draws_its_curve_at_the_times_given(pyplot):
    assert transientGrowth(JORDAN, plotting=True, times=[2, 0, 1]) == transientGrowth(JORDAN)
    times, norms = data(pyplot.gca(), "Vert")
    assert list(times) == [0, 1, 2]
    assert norms == pytest.approx(np.exp(-times) * (5 * times + np.hypot(5 * times, 1)))


def test_pseudospectra_draws_its_grid(pyplot):
    pseudospectra(JORDAN, box=[-3, 1, -2, 2], points=12, plotting=True)
    assert pyplot.gcf().axes[0].get_xlim() == (-3, 1)


@pytest.mark.parametrize("words", [["transient"], ["specvalset", "--epsilon", "0.01,0.1"]])
def test_the_flag_plot_writes_a_picture(words, tmp_path):
    assert main([*words, "--example", "jordan", "--plot", str(tmp_path / "out.png")]) == 0
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_the_growth_peaks_between_its_two_lines():
    axes = panel("growth", JORDAN)
    times, norms = data(axes, "Vert")
    assert norms == pytest.approx(np.exp(-times) * (5 * times + np.hypot(5 * times, 1)))
    assert np.ravel(data(axes, "peak")) == pytest.approx([0.9797959, 3.7159552])
    assert data(axes, "e n K")[1] == pytest.approx([2 * math.e * 2.6] * 2)


@pytest.mark.parametrize(
    ("case", "title"),
    [
        ("contraction", "K = 1, reached at infinity"),
        ("markov_chain", "K = 1.9961039"),
        ("mass_and_weight", "K = 2.3719171"),
        ("tiny_scale", "K = 4.3737873"),
        (([[0.3, 5], [-1, 0]], {}), "K = inf"),
        (([[1, 1], [0, 1]], {"discrete_time": True}), "K = inf"),
        ((0, {}), "K = 1, reached at infinity"),
    ],
)
def test_special_cases_render_with_their_curves_in_view(case, title):
    figure = plotKreiss(*(kreiss_case(case)[:2] if isinstance(case, str) else case))
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    assert figure.axes[0].get_title() == title
    for axes in figure.axes[1:3]:
        values, (low, high) = axes.lines[0].get_ydata(), axes.get_ylim()
        assert np.isfinite(values).all()
        assert np.mean((low <= values) & (values <= high)) > 0.4


def test_pyplot_knows_a_figure_only_when_asked(pyplot):
    before = dict(matplotlib.rcParams)
    plotKreiss(-1)
    assert pyplot.get_fignums() == []
    assert plotKreiss(-1, plotting=True) is pyplot.gcf()
    assert len(pyplot.get_fignums()) == 1
    assert dict(matplotlib.rcParams) == before


@pytest.mark.parametrize("solver", [kreissConstant, kreissConstantDerivatives])
def test_the_option_plotting_draws_the_result(pyplot, solver):
    assert solver(JORDAN, plotting=True) == solver(JORDAN)
    assert len(pyplot.get_fignums()) == 1 and pyplot.gcf().axes[0].get_title() == "K = 2.6"


def test_a_result_that_is_not_certified_is_drawn_as_such():
    settings = Struct(discrete_time=False, E=None, weight=None, max_order=10, norm=2)
    info = Struct(certified=False, verified=False, history=[])
    figure = draw_result(checked_system(JORDAN, settings), 2.5, 1 + 0j, info)
    assert figure.axes[0].get_title() == "K = 2.5 (not certified)"


@pytest.mark.parametrize("ports", [(), ([0, 1], [1, 0], [], [])])
@pytest.mark.parametrize("discrete_time", [False, True])
def test_the_picture_of_a_value_set_has_its_boundary_in_place(pyplot, ports, discrete_time):
    eta = specValSet(JORDAN, *ports, 0.1, plotting=True, discrete_time=discrete_time)
    axes = pyplot.gca()
    boundary = np.vstack([path.vertices for path in axes.collections[-1].get_paths()])
    radius = eta - 1 if discrete_time else eta + 1
    assert np.hypot(boundary[:, 0] + 1, boundary[:, 1]) == pytest.approx(radius, rel=2e-3)


def test_axes_of_the_wrong_kind_are_refused():
    with pytest.raises(RostapyError, match="ratio_axes must be one matplotlib Axes, not Figure"):
        plotKreiss(JORDAN, ratio_axes=Figure())


def test_a_missing_matplotlib_names_the_cure(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    for call in (lambda: plotKreiss(JORDAN), lambda: specValSet(JORDAN, 1, plotting=True)):
        with pytest.raises(ImportError, match='-m pip install "matplotlib'):
            call()


def test_matplotlib_is_imported_late_and_pyplot_not_at_all():
    code = (
        "import sys, rostapy; print('matplotlib' in sys.modules);"
        "rostapy.plotKreiss(-1); print('matplotlib.pyplot' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        cwd=DATA.parents[1],
        check=True,
    )
    assert done.stdout.split() == ["False", "False"]


@pytest.mark.parametrize(("norm", "mark"), [(1, "_1$"), (math.inf, r"_\infty$")])
def test_another_norm_is_drawn_in_that_norm_and_without_pseudospectra(norm, mark):
    landscape, growth, bar = plotKreiss(JORDAN, norm=norm).axes
    assert landscape.get_title() == "K = 3.025"
    assert bar.get_ylabel().endswith(mark) and growth.get_ylabel().endswith(mark)
    t, sizes = growth.lines[0].get_data()
    assert sizes == pytest.approx((1 + 10 * t) * np.exp(-t), rel=1e-6)
    with pytest.raises(RostapyError, match="2-norm pseudospectra"):
        plotKreiss(JORDAN, norm=norm, ratio_axes=Figure().add_subplot())
