"""`stabilityRadius` on both sides."""

import math
import types

import numpy as np
import pytest

from tests.cases import table, variables
from tests.crossvalidation.shared import assert_match

RADII = {name: case for name, case in table("stability_radius").items() if not case.get("public")}
OSCILLATOR = [[0, 1], [-1, -1]]  # from [0, 1] to [1, 0], the radius is sqrt(3/4) at sqrt(1/2)


@pytest.mark.parametrize("name", RADII)
def test_both_sides_reach_the_known_radius(cross, name):
    case = RADII[name]
    data, rtol = variables(case), max(case["rtol"], 1e-10)
    system = [data[letter] for letter in "ABCDE"]
    report = cross("stabilityRadius", *system, discrete_time=case["discrete_time"])
    assert_match(report, rtol)
    assert report.octave.radius == pytest.approx(case["radius"], rel=rtol, abs=0)
    assert report.octave.frequency == pytest.approx(float(case["frequency"]), rel=1e-6)


def test_every_form_of_the_arguments_reaches_the_reference(cross):
    B, C = np.array([[0], [1]]), np.array([[1, 0]])
    model = types.SimpleNamespace(A=np.array(OSCILLATOR), B=B, C=C, D=np.zeros((1, 1)))
    for args, keywords in [
        ((OSCILLATOR, [0, 1], [1, 0]), {}),
        ((OSCILLATOR, B, C, {"tol": 1e-9}), {}),
        ((OSCILLATOR, B, C, 0, [], {"tol": 1e-9}), {}),
        ((OSCILLATOR,), {"B": B, "C": C}),
        ((model, {"tol": 1e-9}), {}),
    ]:
        report = cross("stabilityRadius", *args, **keywords)
        assert_match(report)
        assert report.octave.radius == pytest.approx(math.sqrt(0.75), rel=1e-13)


@pytest.mark.filterwarnings("ignore::rostapy.RostapyWarning")
@pytest.mark.parametrize(
    ("args", "radius"),
    [
        ((np.diag([1 + 2j, 3j, 2 - 1j]),), 0),
        (([[0, 1], [0, 0]],), 0),
        (([[0, 1], [-1, 0]], {"discrete_time": True}), 0),
        ((-1, 0, 1), math.inf),
        ((-1, 0, 1, 4), 0.25),
    ],
)
def test_special_values_agree(cross, args, radius):
    report = cross("stabilityRadius", *args)
    assert_match(report)
    assert report.octave.radius == radius
    assert report.octave.info.halt_status == report.python.info.halt_status


@pytest.mark.parametrize(
    ("A", "body", "agree"),
    [
        (np.diag([-1 + 2j, -1 - 3j]), "radius = 1; frequency = 2;", True),
        (np.diag([-1 + 2j, -1 - 3j]), "radius = 1; frequency = -3;", True),
        (np.diag([-1 + 2j, -1 - 3j]), "radius = 1; frequency = 3;", False),
        (np.diag([-1 + 2j, -1 - 3j]), "radius = 1; frequency = Inf;", False),
        (np.diag([-1 + 2j, -1 - 3j]), "radius = 1 + 1e-8; frequency = 2;", False),
        (np.diag([2 + 2j, 1 + 3j, -1 + 4j]), "radius = 0; frequency = 3;", True),
        (np.diag([2 + 2j, 1 + 3j, -1 + 4j]), "radius = 0; frequency = 4;", False),
    ],
)
def test_a_frequency_must_give_its_radius(cross, reference, A, body, agree):
    folder = reference(body, header="[radius, frequency] = stabilityRadius(A)")
    assert cross("stabilityRadius", A, reference=folder).agree == agree
