"""What a MATLAB user types first either works or names its cure."""

import io
import pickle
import sys

import numpy as np
import pytest
import scipy.io

import rostapy
from rostapy import RostapyError, RostapyWarning, Struct, kreissConstant, specValSet
from rostapy._cli import main
from rostapy._cli.parser import build_parser
from rostapy._cli.wording import in_flags
from rostapy._errors import install_hint

A = np.array([[-1.0, 10], [0, -1]])
SOLVERS = [name.removesuffix("Options") for name in rostapy.__all__ if name.endswith("Options")]
AFTER_A = {
    "distanceToUncontrollability": ([0, 1],),
    "kreissSystemNorm": ([0, 1], [1, 0]),
    "levelSetTest": (0.5, 0.1),
    "specValSet": (0.1,),
    "specValSetBound": (0.1,),
}


def call(name, *rest, A=A, **options):
    first = [A] if name == "kreissConstantSweep" else A
    return getattr(rostapy, name)(first, *AFTER_A.get(name, ()), *rest, **options)


def test_info_prints_a_field_a_line_with_every_digit():
    info = pickle.loads(pickle.dumps(kreissConstant(A, nargout=3)[2]))
    shown = dict(line.strip().split(": ", 1) for line in str(info).splitlines()[1:])
    assert list(shown) == list(info) and float(shown["upper"]) == info.upper
    assert shown["history"] == f"[list of {len(info.history)} Struct]"
    assert max(map(len, shown.values())) < 120


def test_any_struct_can_be_shown():
    struct = Struct({"M": np.eye(9), "text": "<b>\n", 3: np.float64(0.5), "none": []})
    struct.loop = struct
    assert [line.strip() for line in repr(struct).splitlines()[1:]] == [
        "M: [9x9 float64 ndarray]",
        r"text: '<b>\n'",
        "3: 0.5",
        "none: []",
        "loop: [Struct with 5 fields]",
    ]
    table = struct._repr_html_()
    assert table.count("<tr>") == 5 and "&lt;b&gt;" in table and "<b>" not in table


def test_pairs_override_the_struct_and_keywords_override_pairs():
    N = [[0, 10], [0, 0]]
    assert kreissConstant(N, "discrete_time", True) == pytest.approx(2.6)
    K, _ = kreissConstant(N, {"discrete_time": 0}, "discrete_time", 1, "nargout", 2)
    assert pytest.approx(2.6) == K
    assert kreissConstant(A, "discrete_time", 1, discrete_time=0) == pytest.approx(2.6)
    assert rostapy.kreissConstantOptions("method", "cells", "maxit", 7).maxit == 7


@pytest.mark.parametrize("rest", [("maxit",), ("maxit", 1, "tol"), ("maxit", 1, {}, 2)])
def test_a_broken_pair_is_refused(rest):
    with pytest.raises(RostapyError, match="'maxit', 100"):
        kreissConstant(A, *rest)


@pytest.mark.parametrize("name", [*SOLVERS, "plotKreiss"])
def test_every_solver_reads_pairs_and_refuses_an_uncalled_companion(name):
    with pytest.raises(RostapyError, match=r"option (discrete_time|maxit) must be"):
        call(name, "discrete_time", 7, "maxit", -1)
    with pytest.raises(RostapyError, match=r"opts = kreissConstantOptions\(\)") as caught:
        call(name, rostapy.kreissConstantOptions)
    assert caught.value.identifier == f"rostapy:{name}:badOptions"


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_without_a_picture_says_so(name):
    if name == "kreissConstantSweep" or "plotting" not in getattr(rostapy, name + "Options")():
        with pytest.warns(RostapyWarning, match=f"{name} cannot draw"):
            call(name, plotting=True)
    else:
        with pytest.MonkeyPatch.context() as patch, pytest.raises(ImportError, match="pip install"):
            patch.setitem(sys.modules, "matplotlib.figure", None)
            call(name, plotting=True)


def loaded(**keywords):
    file = io.BytesIO()
    scipy.io.savemat(file, {"sys": {"A": A}})
    return scipy.io.loadmat(file, **keywords)


@pytest.mark.parametrize("name", [name for name in SOLVERS if name != "kreissConstantSweep"])
def test_what_loadmat_wraps_gets_its_cure(name):
    for wrapped, cure in [
        (loaded(), r"s\['sys'\]"),
        (loaded()["sys"], r"s\['A'\] after you read .* simplify_cells=True"),
        (loaded()["sys"]["A"], r"add \[0, 0\]"),
        (loaded(struct_as_record=False)["sys"][0, 0], "simplify_cells=True"),
    ]:
        with pytest.raises(RostapyError, match=cure):
            call(name, A=wrapped)


def test_the_cures_for_loadmat_work():
    for matrix in (loaded()["sys"]["A"][0, 0], loaded(simplify_cells=True)["sys"]["A"]):
        assert kreissConstant(matrix) == pytest.approx(2.6)


@pytest.mark.skipif(sys.version_info < (3, 11), reason="bytecode has no positions")
def test_a_forgotten_nargout_is_named():
    with pytest.raises(TypeError, match="nargout=3"):
        _K, _z, _info = kreissConstant(A)
    with pytest.raises(ValueError, match="nargout=2"):
        _result, _info = rostapy.getStabRadBound(A, **{"maxit": 50})  # noqa: PIE804
    with pytest.raises(RostapyError, match="nargout=3"):
        _K, _z, _info = rostapy.kreissConstant(A, nargout=2)


def test_unpacking_that_is_right_is_left_alone():
    first, second = list(map(kreissConstant, [A, A]))
    third, fourth = rostapy.kreissConstantSweep([A, A])
    assert type(first) is float and [first, second, third, fourth] == pytest.approx([2.6] * 4)


def test_a_misplaced_nargout_is_named():
    with pytest.raises(RostapyError, match="nargout=3"):
        kreissConstant(A, 3)
    with pytest.warns(RostapyWarning, match="nargout is not an option"):
        kreissConstant(A, {"nargout": 3})


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("--maxit -1", "error: --maxit must be"),
        ("--warm-start=-1", "error: --warm-start must lie"),
        ("--max-order 1", "raise --max-order"),
        ("--norm 1 --method bracket", "--method bracket is for the 2-norm only, not --norm 1"),
        ("--norm 1 --verify", "--verify is for"),
        ("--method restarts --max-dense-order 1", "--eig-solver divide_and_conquer"),
    ],
)
def test_the_command_line_names_flags(words, expected, capsys):
    assert main(["kreiss", "--example", "jordan", *words.split()]) == 2
    assert expected in capsys.readouterr().err


def test_names_of_files_and_of_fields_stay_as_they_are():
    args = build_parser().parse_args(["kreiss", "x.mat", "--opts", "opts"])
    for text in ("data/max_time.mat: no 'max_order'", "option maxit must be", "the norm of E"):
        assert in_flags(text, args) == text
    assert in_flags("did you mean discrete_time=True?", args) == "did you mean --discrete?"


def test_an_install_hint_suits_cmd(monkeypatch):
    monkeypatch.setattr(sys, "executable", r"C:\Program Files\python.exe")
    assert install_hint("x>=1").endswith(r': "C:\Program Files\python.exe" -m pip install "x>=1"')


def test_a_failed_eigensolver_gives_specvalset_a_clear_error(monkeypatch):
    def fail(*_):
        raise np.linalg.LinAlgError("ggev did not converge")

    monkeypatch.setattr("rostapy._value_sets.search.line_crossings", fail)
    with pytest.raises(RostapyError, match=r"failed at epsilon = 1e\+200"):
        specValSet(A, [[1, 0], [1, 2]], [], [], [], 1e200, discrete_time=True)


@pytest.mark.parametrize("seed", range(8))
def test_a_huge_epsilon_gives_the_radius_or_that_error(seed):
    M, B = np.random.default_rng(seed).normal(size=(2, 4, 4))
    try:
        radius = specValSet(M, B, [], [], [], 1e200, discrete_time=True)
    except RostapyError as error:
        assert error.identifier == "rostapy:specValSet:eigensolverFailed"
    else:
        assert radius == pytest.approx(1e200 * np.linalg.norm(B, 2))
