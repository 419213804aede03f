"""Literals, such as ``[1 2; 3 4]``, ``np.array([[1, 2], [3, 4]])`` or ``{{1, 2}, {3, 4}}``.

They are parsed, never evaluated. As in MATLAB, a sign with a blank before it and none after it
opens an entry, so [1 -2] has two, while [1 - 2] is arithmetic and is refused.
"""

from __future__ import annotations

import re

import numpy as np

from .._errors import InputError
from .numerals import UNIT, UNSIGNED, number
from .variable import damaged, shown

CALL = r"(?:(?:np\.|numpy\.)?(?:array|matrix)\(\s*)"
OPENING = re.compile(rf"{CALL}?\[|\{{\s*\{{")
BRACED_ROW = re.compile(r"\s*\{([^{}]*)\}\s*(?:,|(?=\}))")
GAP = re.compile(r"[\s;,]*")
CLOSING = re.compile(r"(?:\s*,\s*dtype=[\w.]+)?\s*\)")
TRANSPOSE = re.compile(r"\.'|\.T\b|['\u2019]")
BLANK = re.compile(r"[^\S\n]*")
_IMAGINARY = rf"(?:{UNSIGNED}\*?)?{UNIT}"
_ENTRY = (
    rf"(?:\([^()\n]*\)|[+-]?{UNSIGNED}(?:{{}}){_IMAGINARY}|[+-]?(?:{_IMAGINARY}|{UNSIGNED})"
    rf"|[+-]?{UNSIGNED}/{UNSIGNED}|true|false|na)(?=[\s,;\]]|$)"
)
ENTRY = re.compile(_ENTRY.format(r"[+-][ \v]*|[ \v]+[+-][ \v]+"), re.IGNORECASE)
# NumPy pads the real part to line the columns up, as in [[1. +2.j 1.5+2.j]].
PADDED_ENTRY = re.compile(_ENTRY.format(r" *[+-] *"), re.IGNORECASE)
INNER_LIST = re.compile(r"\s*\[")

Entries = list[float | complex]


def matrix(statement: str, start: int, line: int) -> np.ndarray:
    """The literal that fills a statement from `start` on. The statement begins on `line`."""
    return _Parser(statement, start, line).value()


def line_ends(code: str) -> int:
    """A vertical tab stands for the end of a line that is continued."""
    return code.count("\n") + code.count("\v")


def not_literal(line: int, code: str) -> InputError:
    """The error for code that would have to be run."""
    return InputError(
        "notLiteral",
        f"line {line}: cannot read {shown(code.splitlines()[0])}; only numbers in brackets "
        "are read, not expressions, so compute the matrix and save the result",
    )


class _Parser:
    def __init__(self, code: str, position: int, line: int) -> None:
        self.code, self.position, self.first_line = code, position, line

    def take(self, pattern: re.Pattern[str] | str) -> re.Match[str] | None:
        found = re.compile(pattern).match(self.code, self.position)
        if found:
            self.position = found.end()
        return found

    def line(self, position: int) -> int:
        return self.first_line + line_ends(self.code[:position])

    def unexpected(self) -> InputError:
        line, rest = self.line(self.position), self.code[self.position :].strip()
        if not rest:
            return damaged(f"line {line}: the text ends inside a literal")
        return not_literal(line, rest)

    def value(self) -> np.ndarray:
        in_call = self.take(CALL)
        if self.take(r"\{"):
            rows = self.braced_rows()
        else:
            rows = self.rows() if self.take(r"\[") else [(self.position, [self.entry(ENTRY)])]
        for position, row in rows:
            if len(row) != len(rows[0][1]):
                raise InputError(
                    "raggedRows",
                    f"line {self.line(position)}: a row has {len(row)} entries, "
                    f"but the first has {len(rows[0][1])}",
                )
        matrix = np.array([row for _, row in rows]) if rows else np.zeros((0, 0))
        if in_call and not self.take(CLOSING):
            raise self.unexpected()
        while transpose := self.take(TRANSPOSE):
            matrix = matrix.T if transpose[0][0] == "." else matrix.conj().T
        if not self.take(r"\s*\Z"):
            raise self.unexpected()
        return matrix

    def rows(self) -> list[tuple[int, Entries]]:
        """The position and entries of each row, up to the closing bracket."""
        nested = INNER_LIST.match(self.code, self.position)
        rows: list[tuple[int, Entries]] = []
        marks = set()
        while (gap := self.take(GAP if nested else r"[\s;]*")) and not self.take(r"\]"):
            start = self.position
            if rows:
                marks.add(";" in gap[0])
            # [[1 2] [3 4]; [5 6] [7 8]] is made of blocks, not of rows.
            if nested and (len(marks) > 1 or not self.take(r"\[")):
                raise self.unexpected()
            rows.append((start, self.inner_row() if nested else self.row(ENTRY, BLANK, r"[;\n\]]")))
        return rows

    def braced_rows(self) -> list[tuple[int, Entries]]:
        """As Mathematica writes them: only commas separate, 2 I is imaginary, 1*^3 is 1000."""
        rows: list[tuple[int, Entries]] = []
        while not self.take(r"\s*\}"):
            found = BRACED_ROW.match(self.code, self.position)
            cells = re.sub(r"`[\d.]*", "", found[1]).replace("*^", "e").split(",") if found else []
            values = [value for cell in cells if (value := number(cell.strip())) is not None]
            if not found or len(values) < len(cells):
                raise self.unexpected()
            rows.append((found.start(1), values))
            self.position = found.end()
        return rows

    def inner_row(self) -> Entries:
        text = self.code[self.position : self.code.find("]", self.position)]
        if "\v" in text:
            raise self.unexpected()
        row = self.row(PADDED_ENTRY if "j" in text else ENTRY, re.compile(r"\s*"), r"\]")
        self.take(r"\]")
        return row

    def row(self, entry: re.Pattern[str], blank: re.Pattern[str], end: str) -> Entries:
        entries, ahead = [], re.compile(f"(?={end})")
        while self.take(blank) and not self.take(ahead):
            entries.append(self.entry(entry))
            self.take(blank)
            self.take(",")
        return entries

    def entry(self, pattern: re.Pattern[str]) -> float | complex:
        found = pattern.match(self.code, self.position)
        value = number(found[0]) if found and "," not in found[0] else None
        if not found or value is None:
            raise self.unexpected()
        self.position = found.end()
        return value
