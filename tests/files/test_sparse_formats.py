"""Triplets, Harwell-Boeing and PETSc's binary files."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

from rostapy import RostapyWarning, loadMatrix

J = [[-1, 10], [0, -2]]
M = np.array([[-1.5, 10.25, 0], [0.125, 0, 7], [0, 0, -3.75]])


@pytest.mark.parametrize(
    ("text", "triplets"),
    [
        ("row,col,value\n1,1,-1\n1,2,10\n2,2,-2\n", None),
        ("Value;Column;Row\n-1,0;0;0\n10,0;1;0\n-2,0;1;1\n", None),
        (",row,col,data\n0,0,0,-1\n1,0,1,10\n2,1,1,-2\n", None),
        ("i,j,value\n1,1,-1\n1,2,10\n2,2,-2\n", None),
        ("row,col,value\n-,-,1/s\n1,1,-1\n1,2,10\n2,2,-2\n", None),
        ("row,col,value,note\n1,1,-1,a\n1,2,10,\n2,2,-2,b\n", None),
        ("i j re im\n1 1 -1 0\n1 2 10 0\n2 2 -2 0\n", None),
        ("1 1 -1\n1 2 4\n1 2 6\n2 2 -2\n", True),
        ("2 2 3\n1 1 -1\n1 2 10\n2 2 -2\n", True),
        ("1.0e+00 1.0e+00 -1\n1.0e+00 2.0e+00 10\n2.0e+00 2.0e+00 -2\n", True),
    ],
)
def test_triplets_give_a_sparse_matrix(stored, text, triplets):
    assert loadMatrix(stored(text), triplets=triplets).toarray().tolist() == J


def test_a_table_that_only_looks_like_triplets_names_the_flag(stored, refusal):
    text = "1 1 -1\n1 2 10\n2 2 -2\n"
    with pytest.warns(RostapyWarning, match="--triplets"):
        assert loadMatrix(stored(text)).shape == (3, 3)
    assert "--triplets" in refusal(stored(text + "2 1 5\n"))
    assert loadMatrix(stored(text + "2 1 5\n"), triplets=False).shape == (4, 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 1.5 2\n", "whole"),
        ("1 2\n", "each line needs"),
        ("3 3 1\n1 1 5\n", "the size"),
        ("row,col,a,b\n1,1,2,3\n", "call it value"),
        ("row,col,value\n1,1,2\n1,2,2,5\n2,2,1\n", "line 3"),
    ],
)
def test_faulty_triplets_are_refused(stored, refusal, text, cause):
    assert cause in refusal(stored(text), triplets=True)


def test_what_scipy_writes_as_harwell_boeing_is_read_back(tmp_path, stored, refusal):
    scipy.io.hb_write(tmp_path / "m.rua", scipy.sparse.csc_matrix(M))
    assert_array_equal(loadMatrix(tmp_path / "m.rua").toarray(), M)
    assert "cut short" in refusal(stored((tmp_path / "m.rua").read_text()[:-30]))


@pytest.mark.parametrize(
    ("kind", "form", "values", "expected"),
    [
        ("RSA", "(1P,2D9.2)", "-1.00D+00-2.50D+01", [[-1, -25], [-25, 0]]),
        ("rua", "(1P2F9.2)", "    10.00 1.00-100", [[1, 0], [1e-100, 0]]),
        ("CHA", "(4F4.1)", " 1.0 0.0 2.0-3.0", [[1, 2 + 3j], [2 - 3j, 0]]),
        ("psa", "", "", [[1, 1], [1, 0]]),
    ],
)
@pytest.mark.parametrize("right_hand_side", ["", "F  1  0\n"])
def test_fortrans_fields_and_symmetries(stored, kind, form, values, expected, right_hand_side):
    cards = f"4 1 1 {int(bool(values))}" + " 1" * bool(right_hand_side)
    head = f"title\n{cards}\n{kind}  2 2 2 0\n(3I1) (2I1) {form}\n{right_hand_side}"
    text = f"{head}133\n12\n{values}\n" + " 9.0 9.0\n" * bool(right_hand_side)
    assert loadMatrix(stored(text)).toarray().tolist() == expected


@pytest.mark.parametrize("index", [">i4", ">i8"])
@pytest.mark.parametrize("scalar", [">f8", ">c16", ">f4"])
def test_petsc_files_of_every_build_load(stored, refusal, index, scalar):
    def item(integers, values):
        return np.array(integers, index).tobytes() + values.astype(scalar).tobytes()

    expected = M * (1 + 2j if "c" in scalar else 1)
    S = scipy.sparse.csr_array(expected)
    sparse = item([1211216, 3, 3, S.nnz, *np.diff(S.indptr), *S.indices], S.data)
    vector, full = item([1211214, 3], expected[0]), item([1211216, 3, 3, -1], expected)
    assert_array_equal(loadMatrix(stored(sparse + vector)).toarray(), expected)
    assert_array_equal(loadMatrix(stored(sparse + full), "Mat2"), expected)
    assert "Mat1 (3x3), Mat2 (3x3)" in refusal(stored(sparse + full))
    assert "cut short" in refusal(stored(sparse[:-3]))
