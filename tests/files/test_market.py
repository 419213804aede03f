"""Matrix Market files."""

import gzip
import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

from rostapy._files import loadMatrix
from tests.cases import public_file

BANNER = "%%MatrixMarket matrix "
G = np.arange(9).reshape(3, 3) ** 2 + 1j * np.arange(9).reshape(3, 3)


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize(
    ("symmetry", "matrix"),
    [
        ("general", G[:2]),
        ("general", G.real.astype(int)),
        ("symmetric", G + G.T),
        ("skew-symmetric", (G - G.T).real),
        ("hermitian", G + G.conj().T),
    ],
)
def test_what_scipy_writes_is_read_back(stored, symmetry, matrix, sparse):
    stream = io.BytesIO()
    scipy.io.mmwrite(
        stream, scipy.sparse.coo_matrix(matrix) if sparse else matrix, symmetry=symmetry
    )
    A = loadMatrix(stored(gzip.compress(stream.getvalue())))
    assert_array_equal(A.toarray() if sparse else A, matrix + 0.0, strict=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("coordinate pattern symmetric\n2 2 2\n1 1\n2 1", [[1, 1], [1, 0]]),
        ("Coordinate Real General\r\n% x\r\n\r\n1 2 1\r\n1 2 1.5D+01\r\n", [[0, 15]]),
        ("coordinate real general\n1 2 0\n", [[0, 0]]),
        ("coordinate real general\n1 2 2\n1 2 1\n1 2 0.5\n", [[0, 1.5]]),
        ("coordinate real symmetric\n2 2 2\n2 1 1\n2 1 2\n", [[0, 3], [3, 0]]),
    ],
)
def test_patterns_fortran_exponents_repeats_and_zero_matrices_load(stored, text, expected):
    assert loadMatrix(stored("\ufeff" + BANNER + text)).toarray().tolist() == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("coordinate real general\n2 2 2\n1 1 1\n", "declares 2 entries and holds 1"),
        ("array real general\n1 1\n1\n2\n", "declares 1 entries and holds 2"),
        ("coordinate real general\n2 2 3\n1 1 1\n2 2 1,5\n1 2 1\n", "line 4"),
        ("coordinate real general\n2 2 1\n1 1 1 2\n", "line 3 needs 3 numbers"),
        ("coordinate real general\n2 2 1\n0 1 1\n", "(0, 1)"),
        ("coordinate pattern general\n2 2 2\n1 2\n1 2\n", "given twice"),
        ("coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "one triangle"),
        ("coordinate real symmetric\n2 3 0\n", "cannot be 2x3"),
        ("coordinate complex hermitian\n1 1 1\n1 1 1 1\n", "not hermitian"),
        ("array real general\n2 2\n1.0e+01\n2.0e+01\n3.0e+01\n4.0", "middle of the number"),
        ("coordinate real general\n", "should give the size"),
        ("coordinate quaternion general\n", "banner"),
    ],
)
def test_a_faulty_file_is_refused(stored, refusal, text, cause):
    assert cause in refusal(stored(BANNER + text))


def test_the_tolosa_matrix_agrees_with_its_listed_entries():
    path = public_file("tols1090.mtx")
    rows, columns, values = np.loadtxt(path, comments="%")[1:].T
    A = loadMatrix(path)
    assert (A.shape, A.nnz) == ((1090, 1090), 3546)
    assert_allclose(A.toarray()[rows.astype(int) - 1, columns.astype(int) - 1], values, rtol=0)
