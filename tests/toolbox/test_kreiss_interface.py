"""What the main call takes, what it refuses, what it reports, and what it leaves alone."""

import io
import math
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from rostapy import RostapyError, RostapyWarning, Struct, gallery, kreissConstant
from tests.cases import METHODS, kreiss_case
from tests.in_full import in_full

JORDAN = np.array([[-1, 10], [0, -1]])


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asmatrix,
        np.asfortranarray,
        scipy.sparse.csr_array,
        scipy.sparse.coo_matrix,
        scipy.sparse.lil_matrix,
        np.ma.masked_array,
        lambda A: np.kron(A, np.ones((2, 2)))[::2, ::2],
        lambda A: [[Fraction(int(x)) for x in row] for row in A],
        *(lambda A, t=t: A.astype(t) for t in ("i1", ">i4", "f2", "f4", "c8", "g", object)),
    ],
)
def test_every_form_of_a_matrix_gives_the_same_bits(convert):
    assert kreissConstant(convert(JORDAN)) == kreissConstant(JORDAN.astype(float))


def test_unsigned_and_boolean_entries_do_not_wrap():
    shift = np.eye(3, k=1) + np.eye(3, k=2)
    expected = kreissConstant(shift, discrete_time=True)
    assert kreissConstant(shift.astype(bool), discrete_time=True) == expected
    assert kreissConstant(shift.astype("u1"), discrete_time=True) == expected


def test_the_input_is_not_modified():
    A, E, W = JORDAN * (1 + 0.1j), np.diag([1.0, 2]), np.diag([3.0, 1])
    for each in (A, E, W):
        each.flags.writeable = False
    assert kreissConstant(A, E=E, weight=W) > 1


@pytest.mark.parametrize(
    ("A", "options", "mnemonic", "kind"),
    [
        (np.ones((2, 3)), {}, "notSquare", ValueError),
        ([1, 2], {}, "notSquare", ValueError),
        (np.ones((2, 2, 2)), {}, "notSquare", ValueError),
        ([], {}, "empty", ValueError),
        ([[1, math.nan], [0, 1]], {}, "notFinite", ValueError),
        (scipy.sparse.csr_array([[math.inf]]), {}, "notFinite", ValueError),
        (np.ma.masked_equal(JORDAN, 0), {}, "notFinite", ValueError),
        ("A.mat", {}, "notNumeric", TypeError),
        ([["1", "2"], ["3", "4"]], {}, "notNumeric", TypeError),
        (None, {}, "notNumeric", TypeError),
        ([[1, 2], [3]], {}, "notNumeric", ValueError),
        (JORDAN, {"E": np.zeros((2, 2))}, "noFiniteEigenvalue", ValueError),
        (
            JORDAN,
            {"E": [[0.1, 0.2], [0.3, 0.6000000000000001]], "norm": 1},
            "singularE",
            ValueError,
        ),
        (JORDAN, {"E": np.eye(3)}, "sizeMismatch", ValueError),
        (JORDAN, {"weight": np.diag([1, -1])}, "weightNotPositiveDefinite", ValueError),
        (JORDAN, {"weight": np.ones((2, 2))}, "weightNotPositiveDefinite", ValueError),
        (JORDAN, {"weight": [[2, 1], [0, 2]]}, "weightNotPositiveDefinite", ValueError),
        (JORDAN, {"warm_start": -1 + 1j}, "badOption", ValueError),
        (JORDAN, {"warm_start": 0.5, "discrete_time": True}, "badOption", ValueError),
        (JORDAN, {"nargout": 4}, "badNargout", ValueError),
        (JORDAN, {"max_order": 1}, "tooLarge", ValueError),
    ],
)
def test_bad_input_is_named(A, options, mnemonic, kind):
    with pytest.raises(RostapyError) as caught:
        kreissConstant(A, **options)
    assert isinstance(caught.value, kind)
    assert caught.value.identifier == f"rostapy:kreissConstant:{mnemonic}"
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.identifier, str(copy)) == (caught.value.identifier, str(caught.value))


def test_a_huge_dense_order_is_refused_before_anything_is_copied():
    A = np.broadcast_to(1.0, (10**5, 10**5))
    tracemalloc.start()
    try:
        with pytest.raises(RostapyError, match="max_order"):
            kreissConstant(A)
        assert tracemalloc.get_traced_memory()[1] < 1e8  # room for late imports; a copy takes 8e10
    finally:
        tracemalloc.stop()


def test_nargout_shapes_the_outputs():
    K, z, info = kreissConstant(JORDAN, nargout=3)
    assert (type(K), type(z), type(info)) == (float, complex, Struct)
    assert kreissConstant(JORDAN) == K and kreissConstant(JORDAN, nargout=2) == (K, z)


@pytest.mark.parametrize("A", [JORDAN, -1, 2])
def test_info_survives_pickle_and_savemat(A):
    info = kreissConstant(A, nargout=3)[2]
    assert in_full(pickle.loads(pickle.dumps(info))) == in_full(info)
    file = io.BytesIO()
    scipy.io.savemat(file, {"info": info})
    loaded = scipy.io.loadmat(file, simplify_cells=True)["info"]
    assert list(loaded) == list(info) and loaded["upper"] == info.upper
    assert len(loaded["history"]) == len(info.history)


@pytest.mark.parametrize(
    ("name", "share"), [("maxit", 0), ("maxit", 0.1), ("maxit", 0.6), ("max_time", 0)]
)
@pytest.mark.parametrize("method", METHODS)
def test_a_limit_gives_true_bounds_and_a_warning(name, share, method):
    """The limit is a share of what a full run takes on this machine."""
    A, opts, case = kreiss_case("paper_continuous")
    opts["method"] = method
    limit = int(share * kreissConstant(A, opts, nargout=3)[2].iters)
    with pytest.warns(RostapyWarning, match=name) as caught:
        K, _, info = kreissConstant(A, opts, nargout=3, **{name: limit})
    assert caught[0].filename == __file__
    assert info.halt_status == 3 and not info.certified and info.iters <= limit
    assert 1 < info.lower <= K and info.lower <= case["K"] <= info.upper


@pytest.mark.parametrize("method", METHODS)
def test_a_tolerance_below_rounding_ends_with_status_two(method):
    with pytest.warns(RostapyWarning, match="rounding"):
        info = kreissConstant(JORDAN, method=method, tol=1e-17, nargout=3)[2]
    assert info.halt_status == 2 and info.lower <= 2.6 <= info.upper < 2.6 + 1e-12


def test_nothing_is_printed_unless_asked(capsys):
    kreissConstant(JORDAN)
    assert capsys.readouterr() == ("", "")
    kreissConstant(JORDAN, print_level=1)
    brief = capsys.readouterr().out
    kreissConstant(JORDAN, print_level=2)
    full = capsys.readouterr().out
    assert "2.6" in brief and "verified" not in brief and "verified" in full


def test_rounds_are_counted_recorded_and_printed(capsys):
    K, _, info = kreissConstant(JORDAN, method="cells", print_level=2, nargout=3)
    rounds = [event for event in info.history if event.kind == "round"]
    assert len(rounds) == info.iters == capsys.readouterr().out.count("\nround ") > 0
    assert all(event.value <= info.upper and 1 / event.gamma >= K for event in rounds)


@pytest.mark.parametrize("method", METHODS)
def test_a_long_run_shows_a_bar_when_asked(capsys, monkeypatch, method):
    monkeypatch.setattr("rostapy._toolbox.monitor.BAR_DELAY", 0)
    kreissConstant(JORDAN, method=method, progress=True)
    assert "step/s" in capsys.readouterr().err


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("method", ["auto", "bracket"])
def test_the_result_does_not_depend_on_the_workers(discrete, method):
    A, opts = gallery.randomNonnormal(70, discrete), {"discrete_time": discrete, "method": method}
    with ThreadPoolExecutor(3) as pool:
        choices = [{"workers": 1}, {"workers": 2}, {"workers": 5}, {"executor": pool}]
        results = {in_full(kreissConstant(A, opts, nargout=3, **c)) for c in choices}
    assert len(results) == 1


def test_global_state_is_left_as_it_was():
    def state():
        return np.geterr(), np.random.get_state()[1].tolist()  # noqa: NPY002

    before, A = state(), gallery.randomNonnormal(30)
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(kreissConstant, [A] * 6)) == {kreissConstant(A)}
    assert state() == before
