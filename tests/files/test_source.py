"""The choice of a variable, the limits, NumPy's formats, and files that cannot be read at all."""

import bz2
import gzip
import io
import lzma
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

from rostapy import RostapyError
from rostapy._files import loadMatrix, open_source

SQUARE, COLUMN = np.array([[1.0, 2], [3, 4]]), np.ones((2, 1))


def written(save, *arguments, **variables):
    stream = io.BytesIO()
    save(stream, *arguments, **variables)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("variables", "chosen"),
    [
        ({"E": SQUARE, "A": SQUARE}, "A"),
        ({"n": 2, "M": SQUARE, "B": COLUMN, "name": "x", "none": np.zeros((0, 0))}, "M"),
        ({"B": COLUMN, "name": "x"}, "B"),
        ({"a": -1}, "a"),
        ({"n": 2, "stack": np.ones((2, 2, 2))}, "stack"),
    ],
)
def test_the_main_variable_is_a_or_the_only_candidate(stored, variables, chosen):
    assert open_source(stored(written(np.savez, **variables))).main_variable() == chosen


@pytest.mark.parametrize(
    ("variables", "listed"),
    [
        ({"M": SQUARE, "E": SQUARE, "B": COLUMN}, "M (2x2), E (2x2); name one"),
        ({"B": COLUMN, "C": COLUMN.T}, "B (2x1), C (1x2)"),
        ({"name": "x"}, "no numeric matrix"),
    ],
)
def test_otherwise_the_candidates_are_listed(stored, refusal, variables, listed):
    assert listed in refusal(stored(written(np.savez, **variables)))


@pytest.mark.parametrize("dtype", ["u1", ">i8", "f2", ">f8", "c8", np.clongdouble])
@pytest.mark.parametrize("order", "CF")
def test_any_numeric_array_becomes_native_doubles(stored, dtype, order):
    A = loadMatrix(stored(written(np.save, SQUARE.astype(dtype, order))))
    assert_array_equal(A, SQUARE + (0j if np.dtype(dtype).kind == "c" else 0), strict=True)


def test_a_vector_is_a_column_and_large_exact_integers_pass(stored):
    assert loadMatrix(stored(written(np.save, [1, 2**60]))).tolist() == [[1], [2.0**60]]


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_sparse_archives_load(stored, layout):
    matrix = scipy.sparse.coo_matrix(SQUARE.astype(int)).asformat(layout)
    A = loadMatrix(stored(written(scipy.sparse.save_npz, matrix)))
    assert_array_equal(A.toarray(), SQUARE, strict=True)


def test_pickles_are_never_opened_and_do_not_hide_a_matrix(stored, refusal):
    path = stored(written(np.savez, M=SQUARE, notes=np.array([{}])))
    assert_array_equal(loadMatrix(path), SQUARE)
    assert "pickled" in refusal(path, "notes")
    assert "pickle" in refusal(stored(pickle.dumps(SQUARE, 4)))


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compressed_files_load_unless_cut_short(stored, refusal, module):
    content = module.compress(written(np.save, SQUARE))
    assert_array_equal(loadMatrix(stored(content)), SQUARE)
    assert "cut short" in refusal(stored(content[:-3]))


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_a_truncated_array_is_refused(stored, refusal, save):
    assert "cut short" in refusal(stored(written(save, SQUARE)[:-8]))


HUGE = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}


@pytest.mark.parametrize(
    ("content", "keyword"),
    [
        (written(np.lib.format.write_array_header_1_0, HUGE), "max_order=1000000"),
        (
            "# name: A\n# type: diagonal matrix\n# rows: 99999\n# columns: 99999\n",
            "max_order=99999",
        ),
        ("%%MatrixMarket matrix array real general\n99999 99999\n", "max_order=99999"),
        ("%%MatrixMarket matrix coordinate real general\n9 9 10000000000\n", "max_order"),
        ("%%MatrixMarket matrix coordinate real general\n9 9999999999 0\n", "max_sparse_order"),
    ],
)
def test_a_declared_size_is_refused_before_any_data_are_read(stored, refusal, content, keyword):
    assert keyword in refusal(stored(content))


@pytest.mark.parametrize(
    ("content", "keyword"),
    [
        ("1 2\n3 4\n", "max_order"),
        ("[1 2; 3 4]", "max_order"),
        (written(scipy.io.savemat, {"A": SQUARE}), "max_order"),
        (written(scipy.io.savemat, {"A": scipy.sparse.csc_array(SQUARE)}), "max_sparse_order"),
    ],
    ids=["table", "literal", "dense", "sparse"],
)
def test_a_keyword_moves_the_limit(stored, refusal, content, keyword):
    assert f"{keyword}=2" in refusal(stored(content), **{keyword: 1})
    assert loadMatrix(stored(content), **{keyword: 2}).shape == (2, 2)


def test_a_sparse_matrix_of_order_five_million_loads(stored):
    n = 5_000_000
    A = loadMatrix(stored(f"%%MatrixMarket matrix coordinate real general\n{n} {n} 1\n{n} 1 7\n"))
    assert (A.shape, A[n - 1, 0]) == ((n, n), 7)


def test_errors_have_the_fitting_class_and_an_identifier(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent") as caught:
        loadMatrix(tmp_path / "absent")
    assert caught.value.identifier == "rostapy:loadMatrix:fileNotFound"
    with pytest.raises(OSError, match="cannot be opened"):
        loadMatrix(tmp_path)
    with pytest.raises(TypeError, match="file name"):
        loadMatrix(SQUARE)


@pytest.mark.parametrize("keyword", ["decimal", "header_rows", "label_columns", "max_order"])
@pytest.mark.parametrize("value", [-1, ";"])
def test_a_bad_keyword_is_named(stored, keyword, value):
    with pytest.raises(RostapyError, match=f"{keyword} must be"):
        loadMatrix(stored("1"), **{keyword: value})


def test_piped_input_is_read_once_and_text_needs_no_heavy_library():
    script = (
        # In SciPy 1.11, scipy.linalg itself imports scipy.sparse.
        "import sys, scipy.linalg; before = set(sys.modules);"
        "from rostapy._files import open_source; source = open_source('-');"
        "print(source.matrix().shape, source.matrix('B').shape,"
        "*{'scipy.io', 'scipy.sparse', 'h5py', 'openpyxl'} & (sys.modules.keys() - before))"
    )
    run = subprocess.run(
        [sys.executable, "-c", script],
        input=b"A = [1 2; 3 4]; B = [0; 1]",
        capture_output=True,
        check=True,
        cwd=Path(__file__).parents[2],
    )
    assert run.stdout.strip() == b"(2, 2) (2, 1)"
