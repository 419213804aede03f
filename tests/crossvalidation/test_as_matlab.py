"""The reference with a stand-in for MATLAB's fminsearch, whose first simplex can be tiny."""

import shutil

import numpy as np
import pytest

from rostapy._crossvalidation.cross_validate import reference_folder
from tests.crossvalidation.shared import HERE, JORDAN, SMALLEST, assert_match, ports, small


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A copy of the reference, in which a private function hides Octave's fminsearch."""
    copy = tmp_path_factory.mktemp("matlab") / "reference"
    shutil.copytree(reference_folder("kreissConstant"), copy)
    shutil.copy(HERE / "as_matlab" / "fminsearch.m", copy / "private")
    shutil.copy(HERE / "as_matlab" / "leaveSaddle.m", copy)
    return copy


def test_the_simplex_search_leaves_a_saddle_on_which_a_zero_start_rests(run_m, folder):
    plain, ours = run_m("leaveSaddle", count=2, folder=folder)
    assert abs(plain).max() <= 0.00025
    assert abs(np.ravel(ours)) == pytest.approx([0, 1], abs=0.02)


def test_no_other_function_calls_fminsearch():
    files = reference_folder("kreissConstant").rglob("*.m")
    callers = [file.name for file in files if "fminsearch" in file.read_text(encoding="utf-8")]
    assert callers == ["simplexSearch.m"]


@pytest.mark.parametrize("name", SMALLEST)
def test_the_solvers_keep_their_accuracy(cross, folder, name):
    A, discrete_time = small(name)
    keywords = {"discrete_time": discrete_time, "reference": folder}
    assert_match(cross("kreissConstant", A, method="restarts", **keywords))
    assert_match(cross("kreissSystemNorm", A, *ports(len(A)), **keywords))


def test_the_distance_to_uncontrollability_keeps_its_accuracy(cross, folder):
    assert_match(cross("distanceToUncontrollability", JORDAN, [0, 1], reference=folder))
