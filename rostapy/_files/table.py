"""Finding the matrix in a table of cells, from delimited text or a sheet.

Titles and headers lie above the numbers, labels to their left, notes below. A row or column is
dropped only if it cannot be data with a slip in it. The hard case is a header or index that is
itself numeric, as pandas and R write them: `_is_index` weighs that, and refuses when in doubt.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .numerals import decimal_mark, is_number, number
from .variable import Settings, cure, shown

# Rows are kept as one string: a string a cell would take several times the memory of the file.
JOINT = "\x1f"
PLAIN_ROW = re.compile(rf"[0-9eE+\-.{JOINT}]*")
WHOLE_CELL = re.compile(rf"(?:^|{JOINT})[+-]?[0-9]+(?:$|{JOINT})")
FRACTION = re.compile(r"[.,eE]")
WORD = re.compile(r"[^\W\d]|\[,?\d+,?\]$")
# Two numbers count up by chance, as in the row 0 1 of every oscillator. Three rarely do.
CONVINCING_COUNT = 3


@dataclass(frozen=True)
class Row:
    """A row that is not empty, without its trailing empty cells."""

    place: str
    text: str
    skipped: int = 0

    @classmethod
    def of(cls, place: str, cells: Iterable[str]) -> Row:
        return cls(place, JOINT.join(map(str.strip, cells)).rstrip(JOINT))

    @property
    def cells(self) -> list[str]:
        return self.text.split(JOINT)

    @property
    def first(self) -> str:
        return self.text.partition(JOINT)[0]

    @property
    def width(self) -> int:
        return self.text.count(JOINT) + 1

    def without(self, columns: int) -> Row:
        rest = "".join(self.text.split(JOINT, columns)[columns:])
        return Row(self.place, rest, self.skipped + columns)


def matrix(rows: Iterable[Row], settings: Settings) -> np.ndarray:
    """The numbers of a table."""
    filled = [row for row in rows if row.text]
    body = _body(filled, settings) if len(filled) > (settings.header_rows or 0) else []
    if not any(row.text for row in body):
        raise InputError("noMatrix", "it holds no numbers")
    width = _usual_width(body)
    settings.check_shape((len(body), width))
    for row in body:
        if row.width != width:
            usual = next(other for other in body if other.width == width)
            raise InputError(
                "raggedRows",
                f"{row.place} has {row.width} of the {width} entries that {usual.place} has: "
                f"{shown(row.text.replace(JOINT, ' '))}; every row needs all its numbers",
            )
    decimal = settings.decimal or _decimal(body)
    return np.array([_values(row, decimal, row is body[0]) for row in body])


def _decimal(body: list[Row]) -> str:
    if not any("," in row.text for row in body):
        return "."
    return decimal_mark((row.place, row.text) for row in body)


def _values(row: Row, decimal: str, topmost: bool) -> np.ndarray:
    if decimal == "." and PLAIN_ROW.fullmatch(row.text):
        try:
            if np.isfinite(quick := np.array(row.cells, float)).all():
                return quick
        except ValueError:
            pass  # The cell at fault is found below.
    values = [number(cell, decimal) for cell in row.cells]
    if None in values:
        column = values.index(None)
        cell = row.cells[column]
        fault = f"{shown(cell)} is not a number in double precision" if cell else "it is empty"
        hint = f"; if this row is a header, {cure('header_rows', 1)} or more" if topmost else ""
        raise InputError(
            "notNumber", f"{row.place}, column {row.skipped + column + 1}: {fault}{hint}"
        )
    return np.array(values)


def _usual_width(rows: list[Row]) -> int:
    """The width that holds the most cells, among rows that end in a number if there are any."""
    numeric = [row for row in rows if is_number(row.text.rpartition(JOINT)[2])]
    counts = Counter(row.width for row in numeric or rows)
    return max(counts, key=lambda width: width * counts[width])


def _is_word(cell: str) -> bool:
    return bool(WORD.match(cell)) and (cell in ("i", "j") or not is_number(cell))


def _is_prose(row: Row, width: int) -> bool:
    """Whether a row is a title or a note: mostly words, and not as wide as the numbers."""
    if row.width == width:
        return False
    cells = [cell for cell in row.cells if cell]
    numbers = sum(map(is_number, cells))
    opens_with_text = _is_word(cells[0].lstrip("(*=-<\"' ")) or re.fullmatch("[-=_*]{3,}", cells[0])
    return bool(opens_with_text) and 2 * numbers <= len(cells) and numbers < max(width - 1, 1)


def _body(rows: list[Row], settings: Settings) -> list[Row]:
    """The rows and columns that hold the matrix."""
    top = int(settings.header_rows or 0)
    width = _usual_width(rows[top:])
    while settings.header_rows is None and _is_prose(rows[top], width):
        top += 1
    end = len(rows)
    # A lone word under the last row could be a label whose numbers were cut off.
    while _is_prose(rows[end - 1], width) and _is_note(rows[end - 1], rows[end - 2]):
        end -= 1
    margin = min(len(row.text) - len(row.text.lstrip(JOINT)) for row in rows[top:end])
    above = rows[top - 1].without(margin) if top else None
    body = [row.without(margin) for row in rows[top:end]] if margin else rows[top:end]
    if settings.header_rows is None:
        while len(body) > 1 and _is_header(body[0], body[1:]):
            above, body = body[0], body[1:]
    labels = settings.label_columns
    if labels is None:
        labels = _label_columns(above, body)
    body = [row.without(int(labels)) for row in body] if labels else body
    if settings.header_rows is None and above is None and _is_numeric_header(body):
        return body[1:]
    return body


def _is_note(row: Row, previous: Row) -> bool:
    return is_number(previous.first) or row.width > 1 or " " in row.text


def _count_start(cells: Sequence[str]) -> int | None:
    """0 or 1 if the cells count up from there."""
    for start in (0, 1):
        if cells and all(cell == str(value) for value, cell in enumerate(cells, start)):
            return start
    return None


def _is_header(row: Row, below: list[Row]) -> bool:
    """Whether a row is shown to be a header by its words, or by the corner above the labels."""
    cells, width = row.cells, below[-1].width
    if all(_is_word(cell) for cell in cells if cell):
        return True
    column = [other.first for other in below]
    if not any(map(is_number, cells)):
        return len(below) in (width, width - 1)
    if len(cells) == width - 1:  # As pandas prints a frame: no corner at all.
        return _count_start(cells) == 0 == _count_start(column) and len(below) > 1
    if len(cells) != width or is_number(cells[0]):
        return False
    if not cells[0] and not any(map(is_number, column)):
        return True
    counted = _count_start(cells[1:]) is not None and _count_start(column) is not None
    return (counted or cells[1:] == column) and (not cells[0] or _is_word(cells[0]))


def _label_columns(header: Row | None, body: list[Row]) -> int:
    column, width = [row.first for row in body], body[-1].width
    if width == 1:
        return 0
    if all(map(_is_word, column)):
        return 1 + _label_columns(None, [row.without(1) for row in body])
    squares = width == len(body) + 1
    if all(column) and not any(map(is_number, column)):
        return int(squares)
    counts = _count_start(column) is not None
    if header and header.width == width:
        names_index = counts and re.fullmatch("(?i)unnamed: 0|index|id|row", header.first)
        if not header.first or names_index or is_number(header.cells[-1]):
            return 1
    if header and header.width == width - 1 and counts:  # R's write.table has no corner.
        if squares or re.fullmatch(r"[VX]1|0", header.first):
            return 1
        raise _ambiguous("column", column, body[0], "label_columns")
    if len(body) == 1 or not counts:
        return 0
    verdict = _is_index(column, [row.without(1) for row in body], width - 1)
    if verdict is None:
        raise _ambiguous("column", column, body[0], "label_columns")
    return int(verdict)


def _is_numeric_header(body: list[Row]) -> bool:
    if len(body) < 2 or _count_start(body[0].cells) is None:
        return False
    verdict = _is_index(body[0].cells, body[1:], len(body) - 1)
    if verdict is None:
        raise _ambiguous("row", body[0].cells, body[0], "header_rows")
    return verdict


def _is_index(count: list[str], rest: list[Row], others: int) -> bool | None:
    """Whether a row or column that counts up is an index beside `others` lines; None if unclear.

    The evidence is its length, whether the rest is square, and whether it is written apart from
    the rest, which has no bare integer. A count from 1 is also a common start of a real matrix.
    """
    length = len(count)
    convincing, squares = length >= CONVINCING_COUNT, others == length
    apart = not any(WHOLE_CELL.search(row.text) for row in rest)
    if count[0] == "1":
        if length == 1 or not squares or not any(FRACTION.search(row.text) for row in rest):
            return False
        return True if convincing and apart else None
    if others == length - 1:  # The table is square as it stands.
        return None if convincing and apart else False
    if length > 1 and convincing + squares + apart >= 2:
        return True
    return None if convincing or apart or (squares and length > 1) else False


def _ambiguous(line: str, count: list[str], row: Row, keyword: str) -> InputError:
    return InputError(
        "ambiguousIndex",
        f"{row.place}: the first {line}, {shown(' '.join(count))}, could be labels or numbers; "
        f"{cure(keyword, 1)} to drop it, or 0 to keep it",
    )
