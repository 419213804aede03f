"""Delimited text: splitting lines into the cells of a table.

The separator is the one that leaves the fewest digits in cells that are no numbers. In a tie the
comma goes after the tab and the semicolon, because between those it is a decimal mark.
"""

from __future__ import annotations

import csv
import re
from itertools import islice
from typing import IO

from .._errors import InputError
from . import table
from .layout import JOINT, Row
from .numerals import REAL, UNIT, UNSIGNED, check_ending, is_number, plain
from .variable import Settings, Variable, cure, damaged, shown

BLANKS = " "
SEPARATORS = ("\t", ";", "|", ",", BLANKS)
# Lines and cells that settle the separator. The last lines are taken, since titles come first.
SAMPLE_LINES, SAMPLE_CELLS = 20, 50
# A spreadsheet's error value, such as #N/A, is a faulty entry and must not vanish as a comment.
_HASH = r"#(?!N/A|[A-Z/0]+[!?]|#*[,;\t]\s*-?\d)"
COMMENT_LINE = re.compile(rf"\s*(?:{_HASH}|%|//|!|```|\|[-:| ]+$)")
END_COMMENT = re.compile(rf"(?<=[\d.ij),;])\s+(?:{_HASH}|%)\s*[^\W\d].*")
DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
SPACED_SIGN = re.compile(rf"(?<=\S) +([+-]) +(?={UNSIGNED}\*?{UNIT}\b|\d+,\d+{UNIT}\b)", re.I)
SIGNED_IMAGINARY = re.compile(rf"[+-]{UNSIGNED}{UNIT}", re.IGNORECASE)
PAIR = re.compile(rf"\(\s*([+-]?{UNSIGNED})\s*,\s*\+?(-?{UNSIGNED})\s*\)", re.IGNORECASE)
PADDED_PAIR = re.compile(rf"(?:^|{JOINT})([+-]?\d+{JOINT}0\d+)(?![\d.])")
LONG_PAIR = re.compile(rf"([+-]?\d{{1,3}}{JOINT}\d{{3,}})")
FINAL_NUMBER = re.compile(rf"(?<!\w){UNSIGNED}{UNIT}?\W*$", re.IGNORECASE)
NUMERIC_END = re.compile(r"(?<![^\W\d])\d[\d.ij\",;\s]*$")
# R's write.table quotes the number of a row, and none of its entries.
QUOTED_ROW_NAME = re.compile(r'^"(\d+)"(?=\s+[^"\s][^"]*$)')
QUOTED_OR_BARE = re.compile(r'"([^"]*)"|(\([^()]*\)(?!\S)|\S+)')


def check_size(stream: IO[str], settings: Settings) -> None:
    """Refuse an oversized table from its first row of numbers and a count of its line ends."""
    lines = (plain(line).strip() for line in islice(stream, SAMPLE_LINES))
    first = next((line for line in lines if NUMERIC_END.search(line[-40:])), "")
    limit = min(settings.max_order, settings.max_table_order)
    if len(first) < 2 * limit or re.search(r"[\[{(=]", first) or COMMENT_LINE.match(first):
        return
    cells = _split(first, _separator([first], settings.decimal), "the first row")
    width = sum(map(is_number, map(str.strip, cells)))
    # One number may be the row's index. A few long rows make no large matrix.
    if width - 1 - int(settings.label_columns or 0) > limit:
        filled = (line for line in stream if not line.isspace())
        if next(islice(filled, int(limit), None), None):
            raise InputError(
                "tooLarge",
                f"its first row has {width} numbers, beyond the limit of order {limit:g}; "
                f"to load it, {cure('max_order', width)}",
            )


def variable(text: str, settings: Settings) -> Variable:
    """The matrix in a text."""
    lines = _lines(_without_pairs(plain(text)))
    declared = DECLARED_SEPARATOR.fullmatch(lines[0][1]) if lines else None
    if declared:
        separator, lines = declared[1], lines[1:]
    else:
        separator = _separator([line for _, line in lines], settings.decimal)
    rows = [Row.of(place, _split(line, separator, place)) for place, line in lines]
    if separator == "," and settings.decimal is None:
        _check_commas_separate(rows)
    found = table.variable(rows, settings)
    if separator == BLANKS and found.shape[0] != found.shape[1]:
        _check_blanks_separate(rows)
    if not text[-1].isspace():
        check_ending([cell for row in rows[-2:] for cell in row.cells], rows[-1].place)
    return found


def _lines(text: str) -> list[tuple[str, str]]:
    """The place and the text of each line that holds more than blanks and comments."""
    return [
        (f"line {number}", END_COMMENT.sub("", line) if "#" in line or "%" in line else line)
        for number, line in enumerate(text.replace(JOINT, "?").split("\n"), 1)
        if line.strip() and not COMMENT_LINE.match(line)
    ]


def _without_pairs(text: str) -> str:
    """Fortran and C++ write a complex number as (re,im), and then write every number so."""
    if "(" not in text or any(re.search(r"\d", line) for _, line in _lines(PAIR.sub("", text))):
        return text
    return PAIR.sub(r"\1+\2i", text)


def _split(line: str, separator: str, place: str) -> list[str]:
    if separator != ";":
        line = line.rstrip(" ;")
    if separator == BLANKS:
        if any(unit in line for unit in "ijIJ"):
            line = SPACED_SIGN.sub(r"\1", line)
        if '"' in line or "(" in line:
            line = QUOTED_ROW_NAME.sub(r"row\1", line)
            return [quoted or bare for quoted, bare in QUOTED_OR_BARE.findall(line)]
        return line.split()
    if '"' not in line:
        return line.split(separator)
    try:
        cells = next(csv.reader([line + "\n"], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise damaged(f"{place}: {error}") from None
    # An open quote stays in its cell, so that a number that was cut short is no number.
    return [*cells[:-1], cells[-1].replace("\n", '"')]


def _separator(lines: list[str], decimal: str | None) -> str:
    # Titles, headers and notes have punctuation of their own.
    last = lines[-SAMPLE_LINES:]
    sample = [line for line in last if FINAL_NUMBER.search(line[-100:])] or last

    def occurs(separator: str) -> bool:
        # Runs of tabs line columns up, unless entries are missing, which a square table rules out.
        if separator == "\t" and any("\t\t" in line for line in sample):
            return any(len(line.split()) != len(lines) for line in sample)
        if separator == "," and decimal == ",":
            return any('"' in line for line in sample)
        return 2 * sum(separator in line.strip(" ;") for line in sample) >= len(sample)

    def stray_share(separator: str) -> float:
        cells = [cell for line in sample for cell in _split(line, separator, "")[:SAMPLE_CELLS]]
        stray = "".join(cell for cell in cells if not is_number(cell.strip()))
        return sum(map(str.isdigit, stray)) / max(sum(map(str.isdigit, "".join(cells))), 1)

    present = [separator for separator in SEPARATORS if separator == BLANKS or occurs(separator)]
    return min(present, key=stray_share)


def _check_commas_separate(rows: list[Row]) -> None:
    """Refuse commas that may lie inside numbers, as in 0,05 or in a column of 1,234 and 5,6."""
    column = len(rows) != 2 and all(row.width <= 2 and "." not in row.text for row in rows)
    for row in rows:
        found = PADDED_PAIR.search(row.text) or (column and LONG_PAIR.fullmatch(row.text))
        if found:
            raise InputError(
                "ambiguousNumber",
                f"{row.place}: {shown(found[1].replace(JOINT, ','))} could be one number or two; "
                f"{cure('decimal', ',')} for one, or {cure('decimal', '.')} for two",
            )


def _check_blanks_separate(rows: list[Row]) -> None:
    """In a table with 1 +2i throughout, the blank may lie inside each number."""
    pairs = [pair for row in rows[-2:] for pair in zip(*[reversed(row.cells)] * 2, strict=False)]
    if pairs and all(SIGNED_IMAGINARY.fullmatch(b) and REAL.fullmatch(a) for b, a in pairs):
        raise InputError(
            "ambiguousNumber",
            f"{rows[-1].place}: {shown(' '.join(rows[-1].cells[-2:]))} could be one number or "
            "two; separate the entries with commas",
        )
