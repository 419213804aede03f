"""What `plotPseudospectra` draws, against closed forms."""

import numpy as np
import pytest

from rostapy import RostapyError, RostapyWarning, gallery, plotPseudospectra

Figure = pytest.importorskip("matplotlib.figure").Figure
JORDAN = [[-1, 10], [0, -1]]


def curves(figure):
    return {line.get_label(): line.get_xydata() @ [1, 1j] for line in figure.axes[0].lines}


def labels(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def test_a_jordan_block_has_circles():
    figure = plotPseudospectra(JORDAN, levels=[1, 0.1])
    assert labels(figure) == ["0.1", "1"]
    for text, epsilon in zip(figure.axes[0].texts, (0.1, 1), strict=True):
        radius = abs(complex(*text.get_position()) + 1)
        assert radius == pytest.approx(np.sqrt(epsilon * (epsilon + 10)), rel=0.01)
    drawn = curves(figure)
    assert drawn["eigenvalues"] == pytest.approx([-1, -1])
    assert not drawn["stability boundary"].real.any()
    outline = drawn["numerical range"] + 1
    assert abs(outline) == pytest.approx(5)
    assert abs(outline[1:] + outline[:-1]).min() / 2 > 4.98


def test_the_numerical_range_of_a_normal_matrix_is_the_hull():
    corners = np.array([0.5, 0.4 + 0.7j, -0.6 + 0.1j, -0.1 - 0.8j])
    drawn = curves(plotPseudospectra(np.diag([*corners, 0]), discrete_time=True, points=20))
    distances = abs(drawn["numerical range"][:, None] - corners)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-12
    assert abs(drawn["stability boundary"]) == pytest.approx(1)


@pytest.mark.parametrize("A", [0, -1, gallery.grcar(20), 1e-30 * gallery.grcar(8)])
def test_there_are_several_default_contours(A):
    assert 3 <= len(set(labels(plotPseudospectra(A, points=30)))) <= 7


def test_a_box_beside_everything_on_your_own_axes():
    axes = Figure().add_subplot()
    assert plotPseudospectra(JORDAN, box=[20, 21, 0, 1], points=9, axes=axes) is axes.figure
    assert (*axes.get_xlim(), *axes.get_ylim()) == (20, 21, 0, 1)
    assert len(labels(axes.figure)) >= 3
    assert set(curves(axes.figure)) == {
        "eigenvalues (0 of 2 in view)",
        "numerical range (out of view)",
        "stability boundary (out of view)",
    }


@pytest.mark.parametrize(("level", "cause"), [(1e-20, "rounding"), (1e3, "on this grid")])
def test_a_level_that_cannot_be_drawn_is_reported(level, cause):
    with pytest.warns(RostapyWarning, match=cause):
        assert labels(plotPseudospectra(JORDAN, levels=[level, 1], points=21)) == ["1"]


def test_a_box_that_holds_only_rounding_errors():
    with pytest.warns(RostapyWarning, match="rounding"):
        figure = plotPseudospectra(np.eye(20, k=1), box=[-0.1, 0.1, -0.1, 0.1], points=5)
    assert not labels(figure)


def test_bad_input_is_named():
    with pytest.raises(RostapyError, match="EigTool"):
        plotPseudospectra(JORDAN, levels=[-3, -2])
    with pytest.raises(RostapyError, match="axes must be"):
        plotPseudospectra(JORDAN, axes=1)
