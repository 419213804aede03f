"""`verify=True` gives an enclosure, or the bounds of the search and the reason why not."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction

import flint
import numpy as np
import pytest

from rostapy import RostapyWarning, kreissConstant
from rostapy._kreiss.proof import planner
from rostapy._kreiss.proof.checker import Balls
from rostapy._kreiss.proof.verify import LARGEST_VERIFIED, verified
from rostapy._options import KREISS, resolve
from rostapy._search.run import UNSTABLE, Outcome, Run
from rostapy._system.standard_form import standard_form
from rostapy._toolbox.kreiss_constant import solve
from tests.cases import kreiss_case
from tests.known_peaks import encloses
from tests.random_systems import form_of

JORDAN, K_JORDAN = np.array([[-1.0, 10], [0, -1]]), Fraction(13, 5)


def info_of(A, **options):
    return kreissConstant(A, verify=True, nargout=3, **options)[2]


def assert_proved(info, K, slack=0):
    assert info.verified and info.certified and info.risk == 0 and not info.assumes
    assert Fraction(info.lower) * (1 - slack) <= K <= Fraction(info.upper) * (1 + slack)
    assert info.upper <= info.lower * (1 + 1e-8)


@pytest.mark.parametrize("name", ["paper_continuous", "paper_discrete", "mass_and_weight"])
def test_reference_values_are_enclosed(name):
    A, options, case = kreiss_case(name)
    assert_proved(info_of(A, **options), case["K"], case["rtol"])


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("skew", [3, 3j])
def test_E_and_weight_are_applied_exactly(discrete, skew):
    """All products here are exact, so F E^-1 A F^-1 is the Jordan block."""
    E, F = np.array([[1, 1], [1, 1 + 2.0**-20]]), np.array([[1, skew], [0, 2.0**-10]])
    inverse = np.array([[1, -skew * 2**10], [0, 2**10]])
    A = E @ inverse @ (JORDAN / 4 + discrete * np.eye(2)) @ F
    assert_proved(info_of(A, E=E, weight=F.conj().T @ F, discrete_time=discrete), K_JORDAN)


@pytest.mark.parametrize("A", [JORDAN * 2.0**-600, JORDAN * 2.0**600, JORDAN + 1e3j * np.eye(2)])
def test_scale_and_shift_do_not_matter(A):
    assert_proved(info_of(A), K_JORDAN)


@pytest.mark.parametrize("method", ["cells", "bracket", "restarts"])
def test_the_result_of_any_method_can_be_proved(method):
    assert_proved(info_of(JORDAN, method=method), K_JORDAN)


@pytest.mark.parametrize(
    ("A", "discrete"), [([[-1, 1], [0, -1]], False), ([[-1, 2], [0, -1]], False), ([[0.5]], True)]
)
def test_K_equal_to_one_is_proved(A, discrete):
    assert_proved(info_of(A, discrete_time=discrete), 1)


def test_instability_is_proved():
    info = info_of([[-1, 4], [1, -2]])
    assert info.verified and info.lower == math.inf


def test_a_proof_settles_an_instability_that_was_in_doubt():
    doubtful = Outcome(math.inf, 1, 1.0, math.inf, UNSTABLE, "not certified", certified=False)
    proved = verified(form_of(-JORDAN), doubtful, Run(), 1e-8)
    assert proved.verified and proved.certified and proved.lower == math.inf
    assert not verified(form_of(JORDAN), doubtful, Run(), 1e-8).verified


def test_a_wrong_result_of_the_search_is_not_verified():
    for K, reason in ((2.59, "exceed the upper bound"), (2.61, "reaches the lower bound")):
        wrong = Outcome(K, 13 / 12 + 0j, K, K, 1, "converged", certified=True)
        outcome = verified(form_of(JORDAN), wrong, Run(), 1e-8)
        assert not outcome.verified and outcome.warns and reason in outcome.message


def test_no_proof_in_the_2_norm_is_passed_off_for_another_norm():
    form = standard_form(replace(form_of(JORDAN).system, norm=1))
    outcome = verified(form, Outcome(2.6, 13 / 12 + 0j, 2.6, 2.6, 1, "", True), Run(), 1e-8)
    assert not outcome.verified and "2-norm" in outcome.message


def test_nothing_is_verified_unasked():
    assert not kreissConstant(JORDAN, nargout=3)[2].verified


@pytest.mark.parametrize(
    ("A", "options", "K", "reason"),
    [
        ([[-1, 1], [0, 0]], {}, math.sqrt(2), "on the stability boundary, or within rounding"),
        ([[1j, 2], [-2, 0]], {}, 1, "on the stability boundary, or within rounding"),
        ([[0]], {}, 1, "on the stability boundary, or within rounding"),
        ([[0, 1], [0, 0]], {}, math.inf, "boundary"),
        (-np.eye(LARGEST_VERIFIED + 1), {}, 1, f"proofs stop at {LARGEST_VERIFIED}"),
        (JORDAN, {"max_time": 0}, 2.6, "no upper bound|did not end"),
        (JORDAN, {"maxit": 2, "method": "cells"}, 2.6, "no upper bound|did not end"),
        (JORDAN + 2.0**60 * 1j * np.eye(2), {}, 2.6, "too narrow|could not be shown"),
    ],
)
def test_each_reason_for_no_proof_is_a_warning(A, options, K, reason):
    with pytest.warns(RostapyWarning, match=f"not verified: .*({reason})"):
        info = info_of(A, **options)
    assert not info.verified and encloses(info, K)


def test_a_circle_of_maximizers_is_too_flat(monkeypatch):
    monkeypatch.setattr(planner, "MOST_PROOF_CELLS", 500)
    with pytest.warns(RostapyWarning, match="not verified: .*curve of maximizers"):
        info = info_of([[0, 10], [0, 0]], discrete_time=True)
    assert info.certified and not info.verified and encloses(info, 2.6)


def stop_in_cell(monkeypatch, action):
    """Let `action` happen in the middle of the proof, at flint's raised precision."""
    calls, excludes = itertools.count(), Balls.excludes

    def stopping(*given):
        if next(calls) == 20:
            action()
        return excludes(*given)

    monkeypatch.setattr(Balls, "excludes", stopping)


def press_ctrl_c():
    raise KeyboardInterrupt


def test_max_time_in_a_proof_leaves_the_bounds_of_the_search(monkeypatch):
    stop_in_cell(monkeypatch, lambda: monkeypatch.setattr("time.monotonic", lambda: 1e300))
    with pytest.warns(RostapyWarning, match="not verified: max_time"):
        info = info_of(JORDAN, max_time=1e6)
    assert info.certified and not info.verified and encloses(info, 2.6)


def test_ctrl_c_in_a_proof_leaves_the_bounds_of_the_search(monkeypatch):
    stop_in_cell(monkeypatch, press_ctrl_c)
    settings = resolve(KREISS, None, {"verify": True})
    with pytest.warns(RostapyWarning, match="not verified: the proof was interrupted"):
        info = solve(form_of(JORDAN), settings, catches_interrupt=True)[2]
    assert info.certified and not info.verified and encloses(info, 2.6)


def test_the_precision_of_flint_is_neither_used_nor_changed(monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", 10)
    assert_proved(info_of(JORDAN), K_JORDAN)
    assert flint.ctx.prec == 10
    stop_in_cell(monkeypatch, press_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        info_of(JORDAN)
    assert flint.ctx.prec == 10
