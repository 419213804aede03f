"""Matrices inside structs, cells, stacks and HDF5 groups, and the choice among them."""

import io

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

from rostapy import RostapyWarning, loadMatrix

A = np.array([[1.0, 2], [3, 4]])
STACK = np.dstack([A, 2 * A, 3 * A])
CELL = np.empty((2, 2), object)
CELL[0, 0], CELL[1, 0], CELL[0, 1], CELL[1, 1] = A, 2 * A, 3 * A, {"J": 4 * A}
RUNS = np.array([(A,), (2 * A,)], [("A", object)])


def mat(**variables):
    stream = io.BytesIO()
    scipy.io.savemat(stream, variables)
    return stream.getvalue()


WORKSPACE = mat(sys={"A": A, "S": scipy.sparse.csc_array(A)}, As=STACK, Ac=CELL, runs=RUNS)


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("sys.A", A),
        ("sys(1).A(2,:)", A[1:]),
        ("sys.S(:,2)", A[:, 1:]),
        ("As(:,:,2)", 2 * A),
        ("As( :, 1:2, end )", 3 * A),
        ("As(1,:,:)", STACK[0]),
        ("Ac{2}", 2 * A),
        ("Ac{1,2}", 3 * A),
        ("Ac{end}.J", 4 * A),
        ("runs(2).A", 2 * A),
    ],
)
def test_a_path_means_what_it_does_in_matlab(stored, path, expected):
    found = loadMatrix(stored(WORKSPACE), path)
    assert_array_equal(found.toarray() if "S" in path else found, expected, strict=True)


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("sys", "sys.A"),
        ("sys.B", "no field 'B'"),
        ("sys.A'", "no field"),
        ("As", "As(:,:,1)"),
        ("As(:,:,0)", "1 to 3"),
        ("As(:,:,4)", "1 to 3"),
        ("As(:,:,1+1)", "'1+1'"),
        ("As(:,2)", "3 subscripts"),
        ("As(:,:,1)*2", "cannot follow"),
        ("Ac(1)", "Ac{1}"),
        ("Ac{:}", "4 items"),
        ("runs.A", "runs(1).A"),
    ],
)
def test_a_bad_path_is_refused_with_its_cause(stored, refusal, path, cause):
    assert cause in refusal(stored(WORKSPACE), path)


@pytest.mark.parametrize(
    "variables",
    [
        {"sys": {"A": A, "E": 2 * A}, "dt": 0.1},
        {"Problem": {"name": "x", "J": A, "b": A[:, :1]}},
        {"A": A, "opts": {"tol": 1e-3}, "names": np.array(["x", "y"], object)},
    ],
)
def test_the_only_candidate_is_taken_without_a_warning(stored, variables):
    assert_array_equal(loadMatrix(stored(mat(**variables))), A)


@pytest.mark.parametrize("other", [{"A": 2 * A}, STACK, CELL, RUNS])
def test_what_is_passed_over_is_named(stored, other):
    with pytest.warns(RostapyWarning, match="using Q, and passing over other"):
        assert_array_equal(loadMatrix(stored(mat(Q=A, other=other))), A)


def test_two_models_are_ambiguous(stored, refusal):
    assert "f.A (2x2), g.A (2x2)" in refusal(stored(mat(f={"A": A}, g={"A": A})))


def test_octaves_text_format_has_cells_and_struct_arrays(stored):
    def item(value):
        return f"# name: <cell-element>\n# type: scalar\n{value}\n\n"

    cell = "# type: cell\n# rows: 1\n# columns: 2\n" + item(5) + item(6)
    array = "# type: struct\n# ndims: 2\n 1 2\n# length: 1\n# name: A\n" + cell
    path = stored(f"# name: c\n{cell}# name: s\n{array}")
    assert loadMatrix(path, "c{2}") == loadMatrix(path, "s(2).A") == 6


def test_plain_hdf5_is_read_as_h5py_shows_it(tmp_path, refusal):
    path = tmp_path / "plain.h5"
    with h5py.File(path, "w") as file:
        file["my model/A"], file["my model/z"], file["title"] = A, 1j * A[0], "text"
        file.create_group("old").attrs["OCTAVE_NEW_FORMAT"] = 1
        file["old/value"] = A.T
    for name in (None, "/my model/A", "my model.A"):
        assert_array_equal(loadMatrix(path, name), A)
    assert loadMatrix(path, "my model/z").tolist() == [[1j], [2j]]
    assert "-v7" in refusal(path, "old/value")
