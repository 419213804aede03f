"""Tables that list a sparse matrix: a row, a column and a value on each line.

A header can say so. Without one, a table that looks like such a list is refused until the user
says what it is. Three triplets are also a 3x3 matrix, which is the likelier, and get a warning.
"""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from .._errors import InputError, warn
from .coordinates import listed
from .layout import JOINT, Row, is_mostly_numbers, is_prose, usual_width
from .variable import Settings, Variable, cure

_INDEX = r"(?:s|ind|index|indices|idx|id|no|number)?"
ROW_NAME = re.compile(rf"(?:i?row|ii?|r){_INDEX}")
COLUMN_NAME = re.compile(rf"(?:[ij]?col|column|jj?|c){_INDEX}")
IMAGINARY_NAME = re.compile(r"(?:val|value)?(?:im|imag|imaginary)(?:part)?")
VALUE_NAME = re.compile(r"v|val|values?|data|entry|aij|(?:val|value)?(?:re|real)(?:part)?")
COUNTER_NAME = re.compile(r"|unnamed0|index|id")

Numbers = Callable[[list[Row]], np.ndarray]


def variable(rows: list[Row], settings: Settings, numbers: Numbers) -> Variable | None:
    """The matrix that the rows list, or None if they are an ordinary table."""
    if settings.triplets is False:
        return None
    headers, body = _parts(rows, settings)
    header = next((row for row in reversed(headers) if _names_positions(row)), None)
    order = _named_columns(header, body) if header else None
    spelt_out = header and re.search("row.*col|col.*row", header.text, re.IGNORECASE)
    is_said = settings.triplets or spelt_out
    if header and body and is_said and not order:
        raise InputError(
            "notTriplets",
            f"{header.place} names a row and a column, so one other column must hold the values; "
            "call it value",
        )
    if not is_said and not (body and (order or body[0].width in (3, 4))):
        return None
    if not body or not (order or body[0].width in (3, 4)):
        raise InputError(
            "notTriplets", "each line needs a row, a column, and a value or its two parts"
        )
    try:
        if header and order:
            _check_widths(body, max(header.width, usual_width(body)))
        table = numbers([_picked(row, order) for row in body] if order else body)
    except InputError:
        if is_said:
            raise
        return None
    index = table[:, :2].real
    is_whole = (table[:, :2] == np.floor(index)) & (index >= 0) & (index < 2**53)
    if not is_whole.all():
        if not is_said:
            return None
        place = body[is_whole.all(axis=1).argmin()].place
        raise InputError("notTriplets", f"{place}: the row and column must be whole numbers")
    index = index.astype(np.int64)
    values = table[:, 2] if table.shape[1] == 3 else table[:, 2] + 1j * table[:, 3]
    # Letters such as i, j, k also name the columns of an ordinary table.
    if not is_said and not (order and _is_plausible(index, values, is_square=False)):
        doubt = (
            "each line could be a row, a column and a value; if so, set triplets=True "
            "(--triplets); if the table itself is the matrix, set triplets=False (--no-triplets)"
        )
        is_square = len(table) == table.shape[1]
        if order or (not is_square and _is_plausible(index, values, is_square)):
            raise InputError("ambiguousTriplets", doubt)
        if is_square and _is_plausible(index, values, is_square):
            warn(f"the table is read as a {len(table)}x{len(table)} matrix, but {doubt}")
        return None
    shape = None
    if settings.header_rows is None and not order and _opens_with_size(index, values, body[0]):
        shape, index, values = tuple(index[0].tolist()), index[1:], values[1:]
    index = index - min(index.min(), 1)
    return listed(index[:, 0], index[:, 1], values, shape)


def _parts(rows: list[Row], settings: Settings) -> tuple[list[Row], list[Row]]:
    """The rows above the numbers, and the rows from there to the notes."""
    top, end = int(settings.header_rows or 0), len(rows)
    while settings.header_rows is None and top < end and _is_heading(rows[top]):
        top += 1
    while end > top and is_prose(rows[end - 1], rows[top].width):
        end -= 1
    if top >= end:
        return [], []
    margin = min(row.margin for row in rows[top:end])
    margin += int(settings.label_columns or 0)
    body = [row.without(margin) for row in rows[top:end]] if margin else rows[top:end]
    return [row.without(margin) for row in rows[:top]], body


def _is_heading(row: Row) -> bool:
    """The letters i and j are numbers too, but together they name columns."""
    return not is_mostly_numbers(row) or {"i", "j"} <= set(row.text.lower().split(JOINT))


def _names(header: Row) -> list[str]:
    return [re.sub(r"[\W_]", "", cell.lower()) for cell in header.cells]


def _places(pattern: re.Pattern[str], names: list[str]) -> list[int]:
    return [place for place, name in enumerate(names) if pattern.fullmatch(name)]


def _names_positions(header: Row) -> bool:
    return all(len(_places(pattern, _names(header))) == 1 for pattern in (ROW_NAME, COLUMN_NAME))


def _named_columns(header: Row, body: list[Row]) -> list[int] | None:
    """Where the header puts the row, the column, the value and perhaps its imaginary part."""
    names, width = _names(header), usual_width(body)
    # R leaves out the corner above its row names, which count up.
    if len(names) == width - 1 and all(row.first == str(k) for k, row in enumerate(body, 1)):
        names.insert(0, "")
    rows, columns, imaginary, counters = (
        _places(pattern, names) for pattern in (ROW_NAME, COLUMN_NAME, IMAGINARY_NAME, COUNTER_NAME)
    )
    others = sorted(set(range(len(names))) - {*rows, *columns, *imaginary, *counters})
    values = _places(VALUE_NAME, names) or others
    fits = len(names) >= width and len(values) == 1 and len(imaginary) <= 1
    return rows + columns + values + imaginary if fits else None


def _check_widths(body: list[Row], width: int) -> None:
    for row in body:
        if row.width > width:
            raise InputError("raggedRows", f"{row.place} has more entries than the header names")


def _picked(row: Row, order: list[int]) -> Row:
    cells = row.cells + [""] * max(order)
    return Row(row.place, JOINT.join(cells[place] for place in order), row.skipped)


def _is_plausible(index: np.ndarray, values: np.ndarray, is_square: bool) -> bool:
    """Whether numbers look like triplets. A square table is a likely matrix, so it needs more."""
    distinct = len(np.unique(index, axis=0))
    if is_square:
        full = list(range(min(index.min(), 1), min(index.max(), len(index)) + 1))
        covers = all(np.unique(side).tolist() == full for side in index.T)
        return covers and distinct == len(index) and bool(values[:-1].all())
    # MATLAB's spconvert takes a last entry of zero for the size.
    mostly_nonzero = 4 * np.count_nonzero(values[:-1]) >= 3 * len(values[:-1])
    is_compact = index.max() <= len(index) + 1
    return bool(len(index) > 2 and 2 * distinct > len(index) and mostly_nonzero and is_compact)


def _opens_with_size(index: np.ndarray, values: np.ndarray, first: Row) -> bool:
    """Whether the first line gives the rows, columns and entries, as in Matrix Market."""
    if len(index) < 2 or values[0] != len(index) - 1 or (index[1:] > index[0]).any():
        return False
    if (index[1:] == index[0]).all(axis=1).any():
        return True
    raise InputError(
        "ambiguousTriplets",
        f"{first.place} could be an entry, or the size and the number of entries; "
        f"{cure('header_rows', 0)} for an entry, or 1 for the size",
    )
