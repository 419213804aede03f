"""Lines verified by the band, against the same lines verified by their own eigenproblems."""

import numpy as np
import pytest
import scipy.linalg

from rostapy import gallery, kreissConstant
from rostapy._kreiss.bracket.band import Band
from rostapy._kreiss.bracket.lines import Line
from rostapy._levelsets.line import line_spectra
from tests.random_systems import problem_of, stable_matrix, unitary


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("discrete", [False, True])
def test_the_band_does_not_change_the_result(discrete, is_complex, monkeypatch):
    A = stable_matrix(4, discrete, 30, is_complex)
    monkeypatch.setattr("rostapy._kreiss.bracket.band.VALUES_AN_ORDER", 0)
    K, _, plain = kreissConstant(A, discrete_time=discrete, nargout=3)
    monkeypatch.setattr("rostapy._kreiss.bracket.band.VALUES_AN_ORDER", 100)
    banded, _, info = kreissConstant(A, discrete_time=discrete, nargout=3)
    assert "verified in the band" in {entry.outcome for entry in info.history}
    assert banded == pytest.approx(K, rel=1e-12) and info.certified and plain.certified


def two_peaks(discrete, is_complex, excess):
    """Peaks on the same line; the one away from the real axis is higher by about `excess`."""
    first, second = (0.05 * gallery.jordan(2, -1, b) for b in (10, 10 * (1 + excess)))
    if discrete:
        first, second = np.eye(2) + first, np.exp(2j) * (np.eye(2) + second)
    else:
        second = second + 2j * np.eye(2)
    if not is_complex:
        second = np.block([[second.real, second.imag], [-second.imag, second.real]])
    A = scipy.linalg.block_diag(first, second, -0.5 * np.eye(24))
    Q = unitary(np.random.default_rng(0), len(A), is_complex)
    return problem_of(Q @ A @ Q.conj().T, discrete)


@pytest.mark.parametrize("excess", [-1e-2, -1e-7, 1e-7, 1e-2])
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("discrete", [False, True])
def test_another_dip_fails_the_band_exactly_when_it_is_lower(discrete, is_complex, excess):
    problem = two_peaks(discrete, is_complex, excess)
    lines = []
    for t in 0.05 * 13 / 12 / problem.unit * np.array([0.9, 0.99, 1, 1.01, 1.1]):
        low = problem.sample(t, 0.0, 1e-14)
        lines.append(Line(t, low, *[low.sigma * (1 - 1e-9)] * 3))
    band = Band(problem, lines, lambda: None)
    band._budget = np.inf
    lows = band.verify(list(line_spectra(band.tests)))
    assert all(line.verified for line in lines) == (lows == []) == (excess < 0)
    assert all(abs(problem.external(low).imag) > 0.5 for low in lows)
