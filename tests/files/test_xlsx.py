"""Workbooks."""

import datetime
import io
import zipfile

import openpyxl
import pytest

from rostapy._files import loadMatrix, open_source

M = [[-1.234, 2], [1e-300, 4]]


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def edited(content, old, new):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(stream, "w") as target:
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return stream.getvalue()


@pytest.mark.parametrize(
    "rows",
    [
        M,
        [["Title"], ["# Exported: 2024-01-01"], [], [None, "a", "b"], ["a", *M[0]], ["b", *M[1]]],
        [["Date", datetime.date(2024, 1, 1)], [], [None, None, *M[0]], [None, None, *M[1]]],
        [[None, 0, 1], [0, *M[0]], [1, *M[1]]],
        [[-1.234, "2,0"], [1e-300, " 4 "]],
    ],
)
def test_a_sheet_is_read_like_a_table(stored, rows):
    assert loadMatrix(stored(workbook(Sheet=rows))).tolist() == M


def test_sheets_are_variables_and_notes_are_passed_over(stored):
    source = open_source(
        stored(workbook(Notes=[["Run", 5], ["by", "me"]], M=M, B=[[0], [1]], Nil=[]))
    )
    assert source.shapes() == {"M": (2, 2), "B": (2, 1)}
    assert source.main_variable() == "M"


def test_a_faulty_sheet_does_not_yield_to_another(stored, refusal):
    path = stored(workbook(Plant=[[1, 2, 3], [4, "five", 6], [7, 8, 9]], Mass=M))
    assert "Mass (2x2), Plant (unreadable)" in refusal(path)
    assert "row 2, column 2: 'five'" in refusal(path, "Plant")


def test_a_formula_gives_its_stored_value_or_an_error(stored, refusal):
    content = workbook(Sheet=[[1, 2], [3, "=A1+A2"]])
    assert "cell B2 has a formula but no value" in refusal(stored(content))
    cached = edited(content, b"</f>", b"</f><v>4</v>")
    assert loadMatrix(stored(cached)).tolist() == [[1, 2], [3, 4]]


def test_a_date_is_no_number(stored, refusal):
    message = refusal(stored(workbook(Sheet=[[1, datetime.date(2024, 1, 2)], [3, 4]])))
    assert "row 1, column 2" in message
    assert "date" in message


def test_the_declared_range_can_refuse_a_sheet_but_never_crops_it(stored, refusal):
    assert loadMatrix(stored(edited(workbook(S=M), b"A1:B2", b"A1:A1"))).tolist() == M
    assert "max_order" in refusal(stored(edited(workbook(S=M), b"A1:B2", b"A1:XFD999999")))
