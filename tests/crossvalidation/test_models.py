"""Singular E, and systems with inputs and outputs, agree from end to end."""

import math

import numpy as np
import pytest
import scipy.signal

from tests.crossvalidation.shared import JORDAN, SMALLEST, assert_match, descriptor, ports, small


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("name", "index"), list(zip(SMALLEST, [1, 2, 3, 2], strict=True)))
def test_singular_mass_agrees(cross, name, index, weighted):
    regular, discrete_time = small(name)
    A, E, W = descriptor(regular, index)
    weight = W if weighted else None
    report = cross("kreissConstant", A, E=E, weight=weight, discrete_time=discrete_time)
    assert_match(report)
    for field in ("forcing", "response"):
        ours, theirs = (np.ravel(side.info[field]) for side in (report.python, report.octave))
        overlap = np.vdot(ours, W @ theirs if weighted else theirs)
        assert abs(overlap) == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("name", ["kreissConstant", "transientGrowth"])
def test_a_vector_weight_that_ignores_an_algebraic_state_agrees(cross, name):
    A = [[-1, 0, 10], [0, -1, 0], [0, 1, -1]]
    report = cross(name, A, E=np.diag([1, 1, 0]), weight=[1, 1, 0])
    assert_match(report)
    assert report.octave.info.lower == pytest.approx(cross(name, JORDAN).python.info.lower)


@pytest.mark.parametrize("E", [None, np.eye(3) + 0.02j * np.tri(3)])
@pytest.mark.parametrize("name", SMALLEST)
def test_the_system_norm_agrees(cross, name, E):
    A, discrete_time = small(name)
    A = A if E is None else E @ A
    report = cross("kreissSystemNorm", A, *ports(3), E=E, discrete_time=discrete_time)
    assert_match(report)
    assert report.python.info.certified
    assert report.octave.info.certified


@pytest.mark.parametrize(
    ("A", "B", "C", "opts", "K"),
    [
        (JORDAN, [0, 1], [1, 0], {}, 2.5),
        (JORDAN, np.eye(2), np.eye(2), {}, 2.6),
        (-1, 2, 3, {"E": 4}, 1.5),
        (0.5, 2, 3, {"discrete_time": True}, 6),
        ([[0, 3], [0, -1]], [0, 1], [1, 0], {}, 3),
        ([[-1, 0], [0, -2]], [0, 1], [1, 0], {}, 0),
        ([[-1, 1], [0, 2]], [0, 1], [1, 0], {}, math.inf),
    ],
)
def test_special_values_of_the_system_norm_agree(cross, A, B, C, opts, K):
    report = cross("kreissSystemNorm", A, B, C, opts)
    assert_match(report)
    assert pytest.approx(K, rel=1e-12) == report.octave.K


def test_a_model_brings_its_inputs_outputs_and_time_domain(cross):
    delay = scipy.signal.StateSpace([[0, 1], [0, 0]], [[0], [1]], [[1, 0]], [[0]], dt=0.1)
    report = cross("kreissSystemNorm", delay, {"method": "cells"})
    assert_match(report)
    assert pytest.approx(1 / 4, rel=1e-12) == report.octave.K
    assert (report.python.info.method, report.octave.info.method) == ("cells", "bracket")


@pytest.mark.parametrize(("z", "agree"), [("1 + 1e-7", True), ("13/12", False), ("Inf", False)])
def test_the_point_of_a_system_norm_must_give_its_value(cross, reference, z, agree):
    folder = reference(f"K = 2.5; z = {z};", "[K, z] = kreissSystemNorm(A, B, C)")
    assert cross("kreissSystemNorm", JORDAN, [0, 1], [1, 0], reference=folder).agree == agree
