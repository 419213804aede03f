"""What is written is read back exactly, and no garbage gives anything but a one-line error."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_array_equal

from rostapy import RostapyError
from rostapy._files import loadMatrix

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=200)
SHAPES = array_shapes(min_dims=2, max_dims=2, max_side=4)
REAL = arrays(float, SHAPES)
COMPLEX = arrays(complex, SHAPES, elements=st.complex_numbers(allow_nan=False))
PIECES = [*"0123456789 ,;\t\n\"'[]()+-.eij#%=|\u2212", "...", "A = [", "NaN", "x", "1,234", "\n\n"]


def spelt(value):
    if isinstance(value, complex):
        return f"{value.real!r}{value.imag:+}i"
    return repr(value)


def joined(matrix, between_cells, between_rows):
    return between_rows.join(between_cells.join(map(spelt, row)) for row in matrix.tolist())


@seeded
@given(
    matrix=REAL | COMPLEX,
    separator=st.sampled_from([",", ", ", ";", "\t", " ", "   ", "|"]),
    newline=st.sampled_from(["\n", "\r\n", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    title=st.sampled_from(["", "# run 7\n", "Matrix\n"]),
)
def test_delimited_text_round_trips(stored, matrix, separator, newline, encoding, title):
    text = title + joined(matrix, separator, newline) + newline
    assert_array_equal(loadMatrix(stored(text.encode(encoding))), matrix, strict=True)


@seeded
@given(matrix=REAL, separator=st.sampled_from([";", "\t", " "]))
def test_decimal_commas_round_trip(stored, matrix, separator):
    text = joined(matrix, separator, "\n").replace(".", ",")
    assert_array_equal(loadMatrix(stored(text), decimal=","), matrix)


@seeded
@given(matrix=REAL | COMPLEX, delimiter=st.sampled_from(" ,"))
def test_savetxt_round_trips(stored, matrix, delimiter):
    text = io.StringIO()
    np.savetxt(text, matrix, delimiter=delimiter)
    assert_array_equal(loadMatrix(stored(text.getvalue())), matrix, strict=True)


@seeded
@given(
    matrix=REAL | COMPLEX,
    cells=st.sampled_from([" ", ",", " , ", " ...\n "]),
    rows=st.sampled_from([";", "\n", "; % row\n"]),
)
def test_literals_round_trip(stored, matrix, cells, rows):
    text = f"A = [{joined(matrix, cells, rows)}];"
    assert_array_equal(loadMatrix(stored(text)), matrix, strict=True)


@pytest.mark.filterwarnings("ignore:the table is read as")
@seeded
@given(matrix=arrays(int, st.sampled_from([(2, 2), (3, 3)]), elements=st.integers(0, 3)))
def test_a_square_matrix_of_small_integers_is_never_taken_for_an_index(stored, matrix):
    assert_array_equal(loadMatrix(stored(joined(matrix, ",", "\n"))), matrix)


@seeded
@given(
    matrix=arrays(float, st.sampled_from([(2, 2), (3, 3), (4, 4)])),
    position=st.integers(0, 15),
    slip=st.sampled_from(["x", "1.2.3", "--1", "1e", "#REF!", "?", ""]),
    separator=st.sampled_from(",;\t "),
)
def test_one_spoilt_entry_is_always_noticed(stored, refusal, matrix, position, slip, separator):
    cells = np.array([[spelt(value) for value in row] for row in matrix.tolist()], object)
    cells.flat[position % cells.size] = slip
    assert "line" in refusal(stored("\n".join(map(separator.join, cells)) + "\n"))


@settings(seeded, max_examples=1000)
@given(
    content=st.binary() | st.text() | st.lists(st.sampled_from(PIECES), max_size=30).map("".join)
)
def test_garbage_gives_a_matrix_or_a_deliberate_error(stored, content):
    try:
        matrix = loadMatrix(stored(content))
    except RostapyError as error:
        assert len(str(error).splitlines()) == 1
        assert error.__cause__ is None or isinstance(content, bytes)
    else:
        assert matrix.ndim == 2
        assert matrix.dtype in (np.float64, np.complex128)
