"""What MATLAB and Octave print."""

import numpy as np
import pytest
import scipy.sparse

from rostapy import RostapyWarning, loadMatrix

SQUARE = [[1, 2], [3, 4]]


def dense(matrix):
    return (matrix.toarray() if scipy.sparse.issparse(matrix) else matrix).tolist()


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        (">> A\n\nA =\n\n  1  2\n  3  4\n\n>> ", None, SQUARE),
        (">> disp(M)\n  1  2\n  3  4\n>>", None, SQUARE),
        (">> A = [1 2\n3 4];\n>> 2 * A\nans =\n 2 4\n 6 8\n", None, SQUARE),
        (">> A = [0 0; 0 0];\n>> A = A + B\nA =\n 1 2\n 3 4\n", None, SQUARE),
        ("octave:1> M\nM =\n\n Columns 1 and 2:\n\n 0 1\n\n Column 3:\n\n 2\n", "M", [[0, 1, 2]]),
        ("B =\n 0\n 1\nn = 2\nM =\n  2\xd72 single matrix\n 1 2\n 3 4\n", None, SQUARE),
        ("Z =\n 1.0000 + 2.0000i  -0.0000 - 1.0000i\n", None, [[1 + 2j, -1j]]),
        ("A =\n 1/2  -1/4\n", None, [[0.5, -0.25]]),
        ("As(:,:,1) =\n 0 0\n 0 0\nAs(:,:,2) =\n 1 2\n 3 4\n", "As(:,:,2)", SQUARE),
        ("S =\n (2,1)  3\n (1,2)  2.0 - 1.0i\n", None, [[0, 2 - 1j], [3, 0]]),
        ("S = 1\xd73 sparse double matrix (1 nonzero)\n (1,2) 5\n", None, [[0, 5, 0]]),
        (
            "S =\n\nCompressed Column Sparse (rows = 2, cols = 2, nnz = 1 [25%])\n\n (1, 1) -> 7\n",
            None,
            [[7, 0], [0, 0]],
        ),
        ("  (0, 1)\t2.0\n  (1, 0)\t3.0\n", None, [[0, 2], [3, 0]]),
    ],
)
def test_a_display_gives_the_matrix_that_it_shows(stored, text, name, expected):
    assert dense(loadMatrix(stored(text), name)) == expected


@pytest.mark.parametrize("header_rows", [None, 1, 2])
@pytest.mark.parametrize(
    "body",
    [
        " 1 2\n 3 4\n",
        "Column 1\n 1\n 3\nColumn 2\n 2\n 4\n",
        "(1,1) 1\n(2,1) 3\n(1,2) 2\n(2,2) 4\n",
    ],
)
def test_the_common_factor_is_never_dropped(stored, body, header_rows):
    with pytest.warns(RostapyWarning, match="common factor"):
        A = loadMatrix(stored("A =\n\n   1.0e+03 *\n\n" + body), header_rows=header_rows)
    assert dense(A) == (1000 * np.array(SQUARE)).tolist()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A =\nColumns 3 through 4\n 1 2\n 3 4\n", "above columns 1 to 2"),
        ("A =\nColumn 1\n 1\n 3\nColumn 2\n 2\n", "line 5"),
        ("A =\n 1 2\n 1.0e+03 *\n 3 4\n", "line 3"),
        ("A =\n 1 2\n 3 4\nA =\n 5 6\n 7 8\n", "a second matrix"),
        ("A =\n 1 2\n 3 4\n>> A(1) = 0;\n", "line 4"),
        ("A = 9\xd79\n 1 2\n 3 4\n", "only a part"),
        ("S = 2\xd72 sparse double matrix (2 nonzeros)\n (1,2) 5\n", "incomplete"),
        ("A =\n 1/2 *\n 1 2\n", "line"),
    ],
)
def test_a_broken_display_is_refused(stored, refusal, text, cause):
    assert cause in refusal(stored(text))
