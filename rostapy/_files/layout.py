"""Finding the matrix in a table of cells, from delimited text or a sheet.

Titles and headers lie above the numbers, labels and remarks beside them, notes below. A line is
dropped only if it cannot be data with a slip in it. The hard case is a header or index that is
itself numeric, as pandas and R write them: `_is_index` weighs that, and refuses when in doubt.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile

from .._errors import InputError
from .numerals import is_number
from .variable import Settings, cure, shown

# Rows are kept as one string: a string a cell would take several times the memory of the file.
JOINT = "\x1f"
WHOLE_CELL = re.compile(rf"(?:^|{JOINT})[+-]?[0-9]+(?:$|{JOINT})")
FRACTION = re.compile(r"[.,eE]")
TEXT = re.compile(r"[^\W\d]{3}|^[-=_*]{3,}$|^[#%(*<\"']+$")
ARITHMETIC = re.compile(r"[\d\s.,;/*^()%$eE+-]*")
SCALE_FACTOR = re.compile(rf"\d[\s{JOINT}]*[*\xd7]$")
TOTAL = re.compile(r"(?:grand |row |column )?(?:total|sum)s?:?", re.IGNORECASE)
WORD = re.compile(r"[^\W\d]|\[,?\d+,?\]$")
# Two numbers count up by chance, as in the row 0 1 of every oscillator. Three rarely do.
CONVINCING_COUNT = 3
# Enough cells to tell a sentence from a row of numbers with labels.
SAMPLE = 6


@dataclass(frozen=True)
class Row:
    """A row that is not empty, without its trailing empty cells."""

    place: str
    text: str
    skipped: int = 0

    @classmethod
    def of(cls, place: str, cells: Iterable[str], skipped: int = 0) -> Row:
        return cls(place, JOINT.join(map(str.strip, cells)).rstrip(JOINT), skipped)

    @property
    def cells(self) -> list[str]:
        return self.text.split(JOINT)

    @property
    def first(self) -> str:
        return self.text.partition(JOINT)[0]

    @property
    def last(self) -> str:
        return self.text.rpartition(JOINT)[2]

    @property
    def width(self) -> int:
        return self.text.count(JOINT) + 1

    @property
    def margin(self) -> int:
        return len(self.text) - len(self.text.lstrip(JOINT))

    def without(self, columns: int) -> Row:
        rest = "".join(self.text.split(JOINT, columns)[columns:])
        return Row(self.place, rest, self.skipped + columns)


@dataclass(frozen=True)
class Layout:
    """The rows that hold the matrix, and whether its last row or column is called a total."""

    body: list[Row]
    total_row: bool
    total_column: bool


def layout(rows: list[Row], settings: Settings) -> Layout:
    """Strip a table of all that surrounds its numbers."""
    top = int(settings.header_rows or 0)
    if not any(is_number(cell) or cell[:1].isdigit() for row in rows[top:] for cell in row.cells):
        raise InputError("noMatrix", "it holds no numbers")
    header, table = _below_header(rows, settings.header_rows)
    names = header.cells if header else []
    body = _without_remarks(table, len(names))
    labels = settings.label_columns
    labels = _label_columns(header, body) if labels is None else int(labels)
    width = body[-1].width
    if labels >= usual_width(body):
        raise InputError("noMatrix", f"it holds no numbers beside {labels} label columns")
    if header and settings.header_rows is None:
        _check_names(header, table, width, labels)
    total_row = labels > 0 and bool(TOTAL.fullmatch(body[-1].first))
    total_column = len(names) >= width and bool(TOTAL.fullmatch(names[width - 1]))
    body = [row.without(labels) for row in body] if labels else body
    named = header and header.width >= width - 1 and header.width > 1
    if settings.header_rows is None and not named and _is_numeric_header(body):
        body = body[1:]
    return Layout(body, total_row, total_column)


def usual_width(rows: list[Row]) -> int:
    """The width that holds the most cells, among the rows of numbers if there are any."""
    numeric = [row for row in rows if is_mostly_numbers(row)]
    counts = Counter(row.width for row in numeric or rows)
    return max(counts, key=lambda width: width * counts[width])


def is_mostly_numbers(row: Row) -> bool:
    cells = [cell for cell in row.text.lstrip(JOINT).split(JOINT, SAMPLE)[:SAMPLE] if cell]
    return 2 * sum(map(is_number, cells)) >= len(cells)


def _is_word(cell: str) -> bool:
    return bool(WORD.match(cell)) and (cell in ("i", "j") or not is_number(cell))


def _is_name(cell: str) -> bool:
    """Weaker than a word: 2s and |0> are names, while 2^3 and 5% are entries we cannot read."""
    return cell == "-" or not (ARITHMETIC.fullmatch(cell) or is_number(cell))


def is_prose(row: Row, width: int) -> bool:
    """Whether a row is a title or a note: mostly words, and not as wide as the numbers."""
    if row.width == width or SCALE_FACTOR.search(row.text):
        return False
    cells = [cell for cell in row.cells if cell]
    numbers = sum(map(is_number, cells))
    opens_with_text = _is_word(cells[0]) or (TEXT.search(cells[0]) and not is_number(cells[0]))
    return bool(opens_with_text) and 2 * numbers <= len(cells) and numbers < max(width - 1, 1)


def _below_header(rows: list[Row], header_rows: int | None) -> tuple[Row | None, list[Row]]:
    """The last row of the heading, and the table below it, without notes and empty margin."""
    top, end = int(header_rows or 0), len(rows)
    width = usual_width(rows[top:])
    while header_rows is None and is_prose(rows[top], width):
        top += 1
    while is_prose(rows[end - 1], width) and _is_note(rows[end - 1], rows[end - 2]):
        end -= 1
    margin = min(row.margin for row in rows[top:end])
    header = rows[top - 1].without(margin) if top else None
    table = [row.without(margin) for row in rows[top:end]] if margin else rows[top:end]
    while header_rows is None and len(table) > 1 and _is_header(table[0], table[1:]):
        header, table = table[0], table[1:]
    return header, table


def _without_remarks(table: list[Row], named: int) -> list[Row]:
    """Drop columns of words on the right. One that has gaps must be named by the header."""
    while (width := max(row.width for row in table)) > 1:
        words = [row.last for row in table if row.width == width]
        complete = len(words) == len(table) > 1
        if not (complete or named == width) or not all(map(_is_word, words)):
            break
        table = [Row.of(row.place, row.cells[: width - 1], row.skipped) for row in table]
    return table


def _check_names(header: Row, table: list[Row], width: int, labels: int) -> None:
    """Refuse a header that shows a column to be missing or out of place."""
    names = header.cells
    if width < len(names) == len(table) + labels and table[0].width == width:
        raise InputError(
            "emptyColumn",
            f"{header.place}: the column {shown(names[width])} has no numbers; "
            f"if this row is only a title, {cure('header_rows', 1)} or more",
        )
    if _are_permuted(names, table, labels):
        raise InputError(
            "permutedColumns",
            f"{header.place}: by their names, the columns are not in the order of the rows; "
            f"reorder them, or {cure('header_rows', 1)} to read them as they stand",
        )


def _are_permuted(names: list[str], table: list[Row], labels: int) -> bool:
    """Compare the names of the columns with those of the rows or, failing that, with x1, x2, ..."""
    for column in ([row.first for row in table], [row.last for row in table]):
        known = set(filter(_is_name, column))
        matching = [name for name in names if name in known]
        if sorted(matching) == sorted(column):
            return matching != column
    stem = names[-1].rstrip("0123456789") if names else ""
    ordered = [f"{stem}{index}" for index in range(1, len(table) + 1)]
    return not labels and names != ordered and sorted(names) == sorted(ordered)


def _is_note(row: Row, previous: Row) -> bool:
    """A lone word under labelled rows could be a label whose numbers were cut off."""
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
    if all(_is_name(cell) for cell in cells if cell):
        labelled = not cells[0] or not any(map(is_number, column))
        return len(cells) >= width - 1 and len(below) == width - labelled
    if len(cells) == width - 1:  # As pandas prints a frame: no corner at all.
        return _count_start(cells) == 0 == _count_start(column) and len(below) > 1
    if len(cells) != width or is_number(cells[0]):
        return False
    if not cells[0] and not any(map(is_number, column)):
        return True
    counted = _count_start(cells[1:]) is not None and _count_start(column) is not None
    return counted and (not cells[0] or (_is_word(cells[0]) and width > 2))


def _word_columns(body: list[Row]) -> int:
    return min(len(list(takewhile(_is_word, row.cells[:-1]))) for row in body) or 1


def _label_columns(header: Row | None, body: list[Row]) -> int:
    column, width = [row.first for row in body], body[-1].width
    if width == 1:
        return 0
    if all(map(_is_word, column)):
        return _word_columns(body)
    squares = width == len(body) + 1
    if all(map(_is_name, column)) and "-" not in column:
        return int(squares)
    counts = _count_start(column) is not None
    if header and header.width == width:
        names_index = counts and re.fullmatch("(?i)unnamed: 0|index|id|row", header.first)
        if not header.first or names_index or (counts and is_number(header.last)):
            # Each time pandas reads and saves a file, the old index stays as a column.
            return 1 + sum(name.startswith("Unnamed: 0") for name in header.cells[1:])
    if header and header.width == width - 1 and counts:  # R's write.table has no corner.
        if squares or re.fullmatch(r"[VX]1|0", header.first):
            return 1
        if width != len(body):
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
