"""Every solver, method and special value agrees from end to end."""

import math
import os
import shlex
import subprocess

import numpy as np
import pytest
import scipy.sparse

import rostapy
from rostapy._crossvalidation import SOLVERS
from rostapy._crossvalidation.cross_validate import reference_folder
from tests.cases import DATA, KREISS, kreiss_case, table, variables
from tests.crossvalidation.shared import HERE, JORDAN, SMALL, SMALLEST, assert_match, small

OURS = [name for name, case in KREISS.items() if not case.get("public") and case["n"] <= 50]
SHARED = [*OURS, *SMALL]
# Its peak is 1e-6 from the circle, so rounding z alone changes K by 1e-10.
ILL_CONDITIONED = {"near_unit_circle": 1e-8}


def shared(name):
    if name in KREISS:
        return kreiss_case(name)[:2]
    A, discrete_time = small(name)
    return A, {"discrete_time": discrete_time}


def test_at_least_25_matrices_are_held_to_ten_digits():
    assert len(set(SHARED) - set(ILL_CONDITIONED)) >= 25


@pytest.mark.parametrize("name", SHARED)
def test_kreiss_constant_agrees(cross, name):
    report = cross("kreissConstant", *shared(name))
    assert_match(report, ILL_CONDITIONED.get(name, 1e-10))
    for side, other in [(report.python, report.octave), (report.octave, report.python)]:
        assert side.info.lower * (1 - report.tolerance) <= other.K
        assert side.info.upper * (1 + report.tolerance) >= other.K


@pytest.mark.parametrize(
    "name", [name for name in SHARED if name not in ("grcar50", "transient50")]
)
def test_octave_gets_the_same_from_the_file_itself(run_m, name):
    A, opts = shared(name)
    file = SMALL.get(name) or DATA / KREISS[name]["file"]
    paths = [list(os.fsencode(path)) for path in (reference_folder("kreissConstant"), file)]
    (K,) = run_m("kreissOfFile", *paths, opts["discrete_time"], folder=HERE)
    rtol = ILL_CONDITIONED.get(name, 1e-10)
    assert rostapy.kreissConstant(A, opts) == pytest.approx(K, rel=rtol, abs=0)


@pytest.mark.parametrize("method", ["bracket", "restarts", "backtracking", "trisection"])
@pytest.mark.parametrize("name", SMALLEST)
def test_every_method_agrees_in_value_and_place(cross, name, method):
    tol = 1e-5 if method == "trisection" else 1e-8
    report = cross("kreissConstant", *shared(name), method=method, tol=tol)
    assert_match(report, tol if method == "trisection" else 1e-10)
    assert report.tolerance == (tol if method == "trisection" else 1e-10)
    assert report.python.info.method == report.octave.info.method == method
    # These maximizers are unique; a flat peak leaves z half the digits of K.
    assert report.octave.z == pytest.approx(report.python.z, rel=0.05 if tol > 1e-8 else 1e-5)


@pytest.mark.parametrize("name", [*SMALL, "paper_continuous", "paper_discrete"])
def test_cells_agree_with_the_lines_of_the_reference(cross, name):
    report = cross("kreissConstant", *shared(name), method="cells")
    assert_match(report)
    ours, theirs = report.python.info, report.octave.info
    assert (ours.method, theirs.method) == ("cells", "bracket")
    assert ours.certified
    assert theirs.certified


@pytest.mark.parametrize("opts", [{}, {"method": "auto"}])
def test_auto_runs_the_lines_of_the_reference_at_no_risk(cross, opts):
    report = cross("kreissConstant", JORDAN, opts)
    assert_match(report)
    assert (report.octave.info.method, report.octave.info.risk) == ("bracket", 0)


@pytest.mark.parametrize(
    ("opts", "reason"),
    [
        ({"method": "cells"}, "'cells' is not implemented in the reference"),
        ({"precision": 200.0}, "double precision only"),
        ({"precision": "single"}, "or a number of bits"),
        ({"verify": True}, "no ball arithmetic"),
        ({"norm": 1.0}, "2-norm only"),
        ({"norm": "inf"}, "2-norm only"),
        ({"norm": 3.0}, "must be 2, 1 or Inf"),
    ],
)
def test_the_reference_itself_refuses_what_it_cannot_honour(run_m, opts, reason):
    with pytest.raises(rostapy.RostapyError, match=reason):
        run_m("kreissConstant", np.array(JORDAN, float), opts)


@pytest.mark.parametrize("opts", [{"precision": 128}, {"verify": True}])
def test_more_bits_and_proofs_agree_with_the_plain_run_of_the_reference(cross, opts):
    pytest.importorskip("flint")
    report = cross("kreissConstant", JORDAN, opts)
    assert_match(report)
    assert report.python.info.verified == ("verify" in opts)
    assert report.octave.info.verified is False


def test_a_users_reference_is_asked_for_cells(cross, reference):
    folder = reference("K = 2.6; z = 13/12; info.method = opts.method;")
    report = cross("kreissConstant", JORDAN, method="cells", reference=folder)
    assert report.octave.info.method == "cells"


@pytest.mark.parametrize(
    ("method", "orientation"),
    [("restarts", "vertical"), ("restarts", 0), ("restarts", -math.pi / 2), ("backtracking", 0.7)],
)
def test_turned_pairs_agree(cross, method, orientation):
    A, opts = shared("complex3_continuous")
    assert_match(cross("kreissConstant", A, opts, method=method, orientation=orientation))


@pytest.mark.parametrize(
    ("A", "discrete_time", "K"),
    [
        ([[1, 1], [0, 2]], False, math.inf),
        ([[1j, 5], [0, 1.5 + 1j]], True, math.inf),
        ([[0, 1], [0, 0]], False, math.inf),
        ([[-1, 1], [0, -1]], True, math.inf),
        ([[-1, 1], [-1, 1]], False, math.inf),
        ([[0.5, 1], [0, 0.5]], False, math.inf),
        (-3, False, 1),
        ([[0, 0], [0, 0]], False, 1),
        ([[0, 1], [-1, 0]], False, 1),
        ([[0, 1], [1, 0]], True, 1),
        ([[0, 3], [0, -1]], False, math.sqrt(10)),
    ],
)
@pytest.mark.parametrize("name", ["kreissConstant", "transientGrowth"])
def test_special_values_agree(cross, name, A, discrete_time, K):
    report = cross(name, A, discrete_time=discrete_time)
    assert_match(report)
    assert report.octave[SOLVERS[name].outputs[0]] == pytest.approx(K, rel=1e-12)
    assert (report.octave.info.halt_status == -1) == (report.python.info.halt_status == -1)


@pytest.mark.parametrize("name", ["kreissConstant", "transientGrowth"])
@pytest.mark.parametrize("fields", [("E",), ("weight",), ("E", "weight")])
def test_complex_sparse_mass_and_weight_agree(cross, name, fields):
    A, _ = shared("complex3_continuous")
    E = np.eye(3) + 0.02j * np.tri(3)
    given = {"E": scipy.sparse.csr_matrix(E), "weight": [[2, 1j, 0], [-1j, 3, 0], [0, 0, 1]]}
    report = cross(name, scipy.sparse.csr_matrix(A), {field: given[field] for field in fields})
    assert_match(report)
    value = report.octave[SOLVERS[name].outputs[0]]
    assert 1e-4 < abs(value / SOLVERS[name].function(A) - 1) < 1


@pytest.mark.parametrize(
    "name", [*SMALL, "paper_continuous", "paper_discrete", "markov_chain", "undamped_oscillator"]
)
def test_transient_growth_agrees(cross, name):
    assert_match(cross("transientGrowth", *shared(name)))


def test_growth_of_beating_modes_agrees_to_the_boundary_tolerance(cross):
    A = np.diag(np.exp([1j, 2.3j, 0.2j])) + np.triu(np.ones((3, 3)), 1)
    report = cross("transientGrowth", A, discrete_time=True, boundary_tol=1e-2)
    assert report.agree, report.message
    assert report.tolerance == 1e-2
    assert cross("transientGrowth", [[0, 3], [0, -1]]).tolerance == 1e-10


@pytest.mark.parametrize(
    ("name", "method"),
    [(name, "bracket") for name in ("double_integrator", "diagonal15", "grcar8", "random_complex6")]
    + [("random_complex6", "restarts"), ("double_integrator", "restarts")],
)
def test_distance_to_uncontrollability_agrees(cross, name, method):
    data = variables(table("uncontrollability")[name])
    assert_match(cross("distanceToUncontrollability", data["A"], data["B"], method=method))


@pytest.mark.parametrize(("method", "tolerance"), [("trisection", 1e-4), ("gu", 0.75)])
def test_rough_distances_agree_to_their_own_tolerance(cross, method, tolerance):
    A, B = shared("complex3_continuous")[0], [1, 0, 2]
    report = cross("distanceToUncontrollability", A, B, method=method, tol=1e-4)
    assert report.agree, report.message
    assert report.tolerance == tolerance
    tau = rostapy.distanceToUncontrollability(A, B)
    assert report.octave.info.lower <= tau <= report.octave.info.upper * (1 + 1e-12)


def test_an_uncontrollable_pair_is_zero_on_both_sides(cross):
    Q = np.linalg.qr(shared("real3_continuous")[0])[0]
    report = cross("distanceToUncontrollability", Q @ np.diag([1, 2, 3]) @ Q.T, Q @ [1, 1, 0])
    assert report.agree, report.message
    assert max(report.python.tau, report.octave.tau) < 1e-13


@pytest.mark.parametrize("name", table("spec_val_set"))
def test_spectral_value_sets_agree(cross, name):
    case = table("spec_val_set")[name]
    data = variables(case)
    system = [data.get(letter, []) for letter in "BCDE"] if "B" in data else []
    opts = {"discrete_time": case["discrete_time"]}
    assert_match(cross("specValSet", data["A"], *system, case["epsilon"], opts))


def test_spec_val_set_takes_every_form_of_its_arguments(cross):
    A = [[0, 1], [-4, -1]]
    assert_match(cross("specValSet", A, [0, 1], [1, 0], 0, None, 0.5))
    assert_match(cross("specValSet", A, B=[0, 1], E=[[2, 0], [0, 1]], epsilon=0.5))
    assert_match(cross("specValSet", A, [], [1, 0], [0.1, 0.2], [], 0.5))
    assert_match(cross("specValSet", A, epsilon=np.int64(0)))


@pytest.mark.parametrize(("discrete_time", "eta"), [(False, 2), (True, 3)])
def test_with_nothing_perturbable_every_eigenvalue_counts(cross, discrete_time, eta):
    system = np.diag([-3, 2]), [1, 0], [0, 1], [], []
    report = cross("specValSet", *system, 0.1, discrete_time=discrete_time)
    assert_match(report)
    assert report.octave.eta == eta


@pytest.mark.filterwarnings("ignore::rostapy.RostapyWarning")
@pytest.mark.parametrize(
    ("B", "C", "D"),
    [
        ([], [[1, 0]], 0),
        ([], [], 0),
        ([], [], [[0.1], [0.1]]),
        ([], [], [[0, 0]]),
        ([], [], [0.1, 0.2]),
        (np.eye(2), [], [0.1, 0.2]),
        (np.eye(2), [], 0),
    ],
)
def test_an_empty_B_or_C_takes_its_size_from_D_on_both_sides(cross, B, C, D):
    assert_match(cross("specValSet", [[-1, 10], [0, -2]], B, C, D, [], 0.1))


def test_the_reference_warns_where_a_scalar_zero_sizes_B_and_C(cross):
    report = cross("specValSet", [[-1, 10], [0, -2]], [], [], 0, [], 0.1)
    assert report.octave.eta == pytest.approx(-0.9, rel=1e-13)
    assert "Octave: specValSet: D = 0" in report.warnings


@pytest.mark.parametrize("epsilons", [[1, 0, 0.1], [0.5]])
def test_a_list_of_epsilons_agrees(cross, epsilons):
    report = cross("specValSet", [[-1, 8], [0, -1]], epsilons)
    assert report.agree, report.message
    exact = [math.sqrt(each * (each + 8)) - 1 for each in epsilons]
    assert np.ravel(report.octave.eta) == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("eta = [2, -0.2]; loc = [0, 0];", "at epsilon = 0.1"),
        ("eta = [2, -0.1]; loc = [1, 0];", "does not give that eta"),
        ("eta = 2; loc = 0;", "1 entries for 2 epsilons"),
    ],
)
def test_one_wrong_entry_of_a_list_is_a_mismatch(cross, reference, body, reason):
    folder = reference(body, header="[eta, loc] = specValSet(A, epsilon)")
    report = cross("specValSet", [[-1, 8], [0, -1]], [1, 0.1], reference=folder)
    assert not report.agree
    assert reason in report.message


def test_an_abscissa_of_zero_agrees_to_rounding(cross):
    report = cross("specValSet", [[-1, 8], [0, -1]], math.sqrt(17) - 4)
    assert report.agree, report.message
    assert abs(report.octave.eta) < 1e-14


@pytest.mark.parametrize("name", SOLVERS)
def test_option_defaults_agree(run_m, name):
    (theirs,) = run_m(f"{name}Options")
    ours = getattr(rostapy, f"{name}Options")()
    assert theirs == ours
    logical = [{key for key in side if isinstance(side[key], bool)} for side in (ours, theirs)]
    assert logical[0] == logical[1]


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("kreissConstant", ()),
        ("kreissSystemNorm", ([0, 1], [1, 0])),
        ("levelSetTest", (0.4, 0.01)),
        ("distanceToUncontrollability", ([0, 1],)),
        ("specValSet", (0.1,)),
        ("stabilityRadius", ()),
        ("transientGrowth", ()),
    ],
)
def test_outputs_and_info_fields_agree(cross, name, more):
    report = cross(name, JORDAN, *more)
    assert list(report.octave) == list(report.python)
    ours, theirs = report.python.info, report.octave.info
    assert set(ours) == set(theirs)
    if "history" in ours:
        assert set(ours.history[0]) == set(theirs.history[0])


PAPER_SCRIPT = """
data = load(getenv('MATRIX'));
opts = struct('method', getenv('METHOD'), 'warm_start', str2double(getenv('START')), ...
    'discrete_time', strcmp(getenv('DOMAIN'), 'discrete'));
[K, z, info] = kreissConstant(data.A, opts);
fprintf('%.17g %d', K, info.restarts);
"""


@pytest.mark.parametrize("method", ["restarts", "backtracking"])
@pytest.mark.parametrize(("domain", "start"), [("continuous", "6+6i"), ("discrete", "-1+1i")])
def test_plain_octave_reaches_the_papers_examples_from_its_starts(
    octave_command, domain, start, method
):
    case = KREISS[f"paper_{domain}"]
    given = {"MATRIX": str(DATA / case["file"]), "METHOD": method, "START": start, "DOMAIN": domain}
    done = subprocess.run(
        [*shlex.split(octave_command), "--quiet", "--no-init-file", "--eval", PAPER_SCRIPT],
        cwd=reference_folder("kreissConstant"),
        env=os.environ | given,
        capture_output=True,
        text=True,
        timeout=600,
        check=True,
    )
    K, restarts = map(float, done.stdout.split())
    assert case["K"] == pytest.approx(K, rel=1e-11)
    assert restarts >= 1
