"""The layer can fail, takes a user's own code as it comes, and treats their text as data."""

import math
import pickle
import shutil
import types
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.io

import rostapy
from rostapy._crossvalidation import REPORT_FIELDS
from rostapy._crossvalidation.cross_validate import reference_folder
from tests.cases import kreiss_case
from tests.crossvalidation.shared import JORDAN, small

RIGHT = "K = 2.6; z = 13/12; info = struct();"


def test_an_error_planted_deep_in_the_reference_is_a_mismatch(cross, tmp_path):
    planted = shutil.copytree(reference_folder("kreissConstant"), tmp_path / "planted")
    assert cross("kreissConstant", JORDAN, reference=planted).agree
    planted = planted.rename(tmp_path / "moved")
    file = planted / "private" / "objective.m"
    file.write_text(
        file.read_text().replace("value = value / t;", "value = value / t * (1 + 1e-9);")
    )
    report = cross("kreissConstant", JORDAN, reference=planted)
    assert (report.agree, report.verdict) == (False, "mismatch")
    assert report.difference == pytest.approx(1e-9, rel=1e-3)
    assert cross("kreissConstant", JORDAN, reference=planted, rtol=1e-8).agree
    assert cross("kreissConstant", JORDAN).agree


@pytest.mark.parametrize(
    "wrong",
    [
        *(f"K = {K};" for K in ("NaN", "Inf", "-2.6", "[]", "[2.6 2.6]", "'2.6'", "{2.6}")),
        *(f"K = {K};" for K in ("2.6 + 1i", "true", "@sin", "struct('K', 2.6)", "single(2.6)")),
        *(f"z = {z};" for z in ("1.09", "NaN", "Inf", "0", "-13/12", "-1", "'here'", "[1 2]")),
    ],
)
def test_a_wrong_or_senseless_output_is_a_mismatch(cross, reference, wrong):
    report = cross("kreissConstant", JORDAN, reference=reference(RIGHT + wrong))
    assert report.verdict == "mismatch"
    assert wrong[0] in report.message


def test_the_lower_of_two_peaks_is_a_mismatch_even_beside_the_right_value(cross, reference):
    A, _, case = kreiss_case("decoy")
    report = cross("kreissConstant", A, reference=reference(f"K = {case['K']!r}; z = 1;"))
    assert not report.agree
    assert report.difference < 1e-10


@pytest.mark.parametrize(
    ("name", "z"),
    [
        ("paper_continuous", "0.12198844385007912 - 5.631780630839422i"),
        ("nilpotent_shift", "abs(1.1626848359235038 - 0.10278291246490515i) * exp(2i)"),
        ("barely_above_one", "1001"),
        ("undamped_oscillator", "min(eig(A))"),
    ],
)
def test_conjugate_tied_and_flat_maximizers_match(cross, reference, name, z):
    A, opts, case = kreiss_case(name)
    report = cross("kreissConstant", A, opts, reference=reference(f"K = {case['K']!r}; z = {z};"))
    assert report.agree, report.message


def test_the_conjugate_point_of_a_complex_matrix_is_a_mismatch(cross, reference):
    A, _, case = kreiss_case("random_complex6")
    body = "K = {!r}; z = {!r} - {!r}i;".format(case["K"], *case["z"])
    assert not cross("kreissConstant", A, reference=reference(body)).agree


@pytest.mark.parametrize(
    ("K", "z", "agree"),
    [("Inf", 1, True), ("Inf", 2, True), ("Inf", 3, False), ("Inf", -1, False), (1e300, 2, False)],
)
def test_an_infinite_constant_needs_an_unstable_eigenvalue(cross, reference, K, z, agree):
    folder = reference(f"K = {K}; z = {z};")
    assert cross("kreissConstant", np.diag([-1, 1, 2]), reference=folder).agree is agree


OTHERS = {
    "distanceToUncontrollability": ([[0, 1], [0, 0]], [0, 1]),
    "specValSet": ([[-1, 8], [0, -1]], 1.0),
    "transientGrowth": ([[0, 3], [0, -1]],),
    "levelSetTest": (JORDAN, 0.4, 0.01),
}


@pytest.mark.parametrize(
    ("name", "value", "point", "agree"),
    [
        ("distanceToUncontrollability", "sqrt(3)/2", "0.5*exp(2i)", True),
        ("distanceToUncontrollability", "sqrt(3)/2", "0.6", False),
        ("distanceToUncontrollability", "0", "0.5", False),
        ("specValSet", "2", "1e-7", True),
        ("specValSet", "2", "1e-2", False),
        ("specValSet", "2 + 1e-8", "0", False),
        ("transientGrowth", "sqrt(10)", "50", True),
        ("transientGrowth", "sqrt(10)", "5", False),
        ("transientGrowth", "10", "Inf", False),
        ("levelSetTest", "[1.08; 1.1 + 0.01i]", "[]", True),
        ("levelSetTest", "[1.08; 3]", "[]", False),
        ("levelSetTest", "[1.08; NaN]", "[]", False),
        ("levelSetTest", "[]", "[]", False),
        ("levelSetTest", "'none'", "[]", False),
    ],
)
def test_the_other_solvers_are_judged_by_value_and_point(
    cross, reference, name, value, point, agree
):
    folder = reference(f"a = {value}; b = {point};", f"[a, b] = {name}(varargin)")
    assert cross(name, *OTHERS[name], reference=folder).agree is agree


def test_a_peak_in_finite_time_is_not_a_limit(cross, reference):
    body = f"a = {rostapy.transientGrowth(JORDAN)!r}; b = Inf;"
    folder = reference(body, "[a, b] = transientGrowth(A)")
    assert not cross("transientGrowth", JORDAN, reference=folder).agree


@pytest.mark.parametrize(("upper", "agree"), [(1.2, True), (0.4, False)])
def test_bounds_that_exclude_each_other_are_a_mismatch(cross, reference, upper, agree):
    name = "distanceToUncontrollability"
    body = f"tau = 0.3; z = 0.5; info = struct('lower', 0.2, 'upper', {upper});"
    folder = reference(body, f"[tau, z, info] = {name}(A, B, opts)")
    report = cross(name, *OTHERS[name], reference=folder, method="gu")
    assert report.agree is agree
    assert ("exclude each other" in report.message) is not agree


@pytest.mark.parametrize(
    ("header", "body", "outputs"),
    [
        ("K = kreissConstant(A)", "K = 2.6", ["K"]),
        ("[K, z] = kreissConstant(A, opts)", "K = 2.6; z = 13/12;", ["K", "z"]),
        ("[K, z, info] = kreissConstant(A, opts)", "K = 2.6;", ["K"]),
        ("varargout = kreissConstant(varargin)", "varargout = {2.6, []};", ["K", "z"]),
        ("[K, z, info, more] = kreissConstant(A)", RIGHT, ["K", "z", "info"]),
    ],
)
def test_a_reference_may_have_other_outputs_and_no_opts(cross, reference, header, body, outputs):
    report = cross("kreissConstant", JORDAN, method="bracket", reference=reference(body, header))
    assert report.agree, report.message
    assert list(report.octave) == outputs
    assert ("takes no opts" in report.warnings) == header.endswith("(A)")


def test_a_report_with_any_info_survives_pickle_and_savemat(cross, reference, tmp_path):
    body = RIGHT + (
        "info.f = @sin; info.map = containers.Map(); info.text = 'é ε'; info.none = '';"
        "info.cell = {1, 'a', [1 2 3], {}}; info.array = struct('a', {1, 2}); info.S = speye(2);"
        "info.flag = true; info.count = int8(3); info.lower = 'x'; info.empty = struct();"
        "info.a_field_name_of_more_than_31_characters = 1; info.one = {struct('a', 1)};"
    )
    report = cross("kreissConstant", JORDAN, reference=reference(body))
    info = report.octave.info
    assert report.agree is True
    assert list(report) == list(REPORT_FIELDS)
    assert (info.text, info.none, info.count, info.array[1].a) == ("é ε", "", 3, 2)
    assert info.flag is True
    assert pickle.loads(pickle.dumps(report)).octave.info.text == "é ε"
    for each in (report, cross("kreissConstant", JORDAN), cross("levelSetTest", JORDAN, 0.3, 0.1)):
        scipy.io.savemat(tmp_path / "report.mat", {"report": each})
        saved = scipy.io.loadmat(tmp_path / "report.mat", simplify_cells=True)["report"]
        assert (saved["verdict"], saved["difference"]) == ("match", each.difference)


def test_options_reach_octave_in_every_form(cross, tmp_path):
    A, _ = small("real3_discrete")
    scipy.io.savemat(tmp_path / "opts.mat", {"opts": {"discrete_time": np.uint8(1), "tol": []}})
    forms = [
        scipy.io.loadmat(tmp_path / "opts.mat")["opts"],
        types.SimpleNamespace(discrete_time=1.0, maxit=np.int64(500), warm_start=2 + 1j),
        rostapy.kreissConstantOptions(discrete_time=True),
        {"discrete_time": True, "ignore_unperturbable": False, "E": None},
    ]
    for opts in forms:
        report = cross("kreissConstant", A, opts)
        assert report.agree
        assert 1 < report.octave.K < math.inf


def test_python_only_options_stay_in_python_and_the_users_own_reach_octave(cross, reference):
    folder = reference("K = 2.6; z = 13/12; info = opts;")
    text = "'); error('evaluated'); %\""
    with ThreadPoolExecutor(1) as pool, pytest.warns(rostapy.RostapyWarning, match="flavour"):
        ours = {"executor": pool, "workers": 1, "progress": False, "eig_solver": "deflated"}
        report = cross("kreissConstant", JORDAN, ours, reference=folder, flavour=text, maxit=99)
    assert report.octave.info == {"flavour": text, "maxit": 99}


def test_a_solvers_warnings_are_kept_in_the_report(cross):
    report = cross("kreissConstant", JORDAN, maxit=1)
    assert [line.partition(":")[0] for line in report.warnings.splitlines()] == ["Python", "Octave"]


@pytest.mark.parametrize("name", ["a b", 'it\'s "so"; x', "a:b", "é ε", "%s\\n $(x) [*]", "a\nb"])
def test_a_folder_may_have_any_name(cross, tmp_path, name):
    folder = shutil.copytree(reference_folder("kreissConstant"), tmp_path / name)
    assert cross("kreissConstant", JORDAN, reference=folder).agree


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("error('my:id', 'no luck: é');", "no luck: é .in kreissConstant, line 2"),
        ("K = (;", "parse error"),
        ("z = 1;", "'K' undefined"),
        ("K = 2.6; if nargout > 1, z = helper(); end", "'helper' undefined"),
        ("opts = kreissConstantOptions(); K = 2.6;", "'kreissConstantOptions' undefined"),
    ],
)
def test_an_error_in_the_reference_is_reported_and_nothing_stands_in(cross, reference, body, cause):
    assert cross("kreissConstant", JORDAN).agree
    with pytest.raises(rostapy.RostapyError, match=cause) as caught:
        cross("kreissConstant", JORDAN, reference=reference(body))
    assert caught.value.identifier == "rostapy:crossValidate:referenceFailed"
