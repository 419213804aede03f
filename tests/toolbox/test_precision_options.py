"""`precision` and `verify` in the functions that are built on `kreissConstant`."""

import numpy as np
import pytest

from rostapy import (
    RostapyError,
    RostapyWarning,
    gallery,
    kreissConstant,
    kreissConstantDerivatives,
    kreissConstantSweep,
    plotKreiss,
)
from tests.exact_arithmetic import butterworth

JORDAN = gallery.jordan()
ON_BOUNDARY = [[0, 1], [0, -1]]


def test_a_sweep_proves_each_matrix_that_it_can():
    matrices = [JORDAN, [[1, 2]], ON_BOUNDARY]
    with pytest.warns(RostapyWarning, match="not verified"):
        info = kreissConstantSweep(matrices, verify=True, workers=1, nargout=3)[2]
    assert [each.verified for each in info] == [True, False, False]
    assert info[0].lower < 2.6 < info[0].upper


def test_a_sweep_takes_more_bits_unless_told_not_to():
    filters, opts = [butterworth(8, analog=False)], {"discrete_time": True, "workers": 1}
    assert kreissConstantSweep(filters, opts, nargout=3)[2][0].certified
    with pytest.warns(RostapyWarning, match="not certified"):
        kreissConstantSweep(filters, opts, precision="double")
    with pytest.raises(RostapyError, match="double precision only"):
        kreissConstantSweep(filters, opts, precision=128, method="bracket")


def test_derivatives_say_that_more_bits_and_proofs_are_for_K_alone():
    with pytest.warns(RostapyWarning, match="derivatives are computed in double precision"):
        K, grad = kreissConstantDerivatives(JORDAN, precision=128, verify=True, nargout=2)
    assert [K, grad[0, 1]] == pytest.approx([10 / 4 + 1 / 10, 1 / 4 - 1 / 100])
    with pytest.warns(RostapyWarning, match="not verified"):
        assert kreissConstantDerivatives(ON_BOUNDARY, verify=True) == pytest.approx(np.sqrt(2))


def test_the_picture_says_what_was_proved_and_how_it_was_drawn():
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    plotKreiss(JORDAN, precision=128, verify=True, landscape_axes=axes)
    assert axes.get_title() == "K = 2.6 (verified, drawn in doubles)"


def test_more_bits_and_the_proof_are_printed_beside_the_progress_bar(capsys):
    kreissConstant(JORDAN, precision=128, verify=True, print_level=2, progress=True)
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "precision  128 bits" and lines[-1].endswith("verified in ball arithmetic")
    assert lines[-2].startswith("proof ") and lines[-2].endswith("cells are proved")
