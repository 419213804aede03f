"""Pasted literals, such as ``A = [1 2; 3 4];`` or ``np.array([[1, 2], [3, 4]])``.

They are parsed, never evaluated. As in MATLAB, a sign with a blank before it and none after it
opens an entry, so [1 -2] has two, while [1 - 2] is arithmetic and is refused. So is any statement
but the assignment of a literal, since it could change the matrix.
"""

from __future__ import annotations

import re

import numpy as np

from .._errors import InputError
from .numerals import UNIT, UNSIGNED, number, plain
from .variable import UNNAMED, Variable, damaged, loaded, shown

_CALL = r"(?:(?:np\.|numpy\.)?(?:array|matrix)\(\s*)"
_NAME = r"[A-Za-z_]\w*"
# R prints [,1] and [1,] around a table, and a title may be in brackets too.
OPENING = re.compile(
    rf"(?:^|;)[ \t]*(?:{_NAME}\s*=[\s.]*{_CALL}?\[(?!,\d)"
    rf"|{_CALL}?\[(?!\d+,\])\s*(?:[-+.(\[\]\d%]|Inf|NaN))",
    re.MULTILINE,
)
BLOCK_COMMENT = re.compile(r"^[ \t]*[%#]\{[ \t]*\n.*?^[ \t]*[%#]\}[ \t]*$", re.M | re.DOTALL)
COMMENT = re.compile(r"(?:[%#]|^```).*", re.MULTILINE)
# Numbers after the dots mean that NumPy has left entries out.
CONTINUATION = re.compile(r"\.\.\.[ \t]*(?:[^\W\d].*)?\n(?:[ \t]*\0\n)*")
GAP = re.compile(r"[\s;,]*")
TARGET = re.compile(rf"(?:({_NAME})\s*=\s*)?({_CALL})?")
CLOSING = re.compile(r"(?:\s*,\s*dtype=[\w.]+)?\s*\)")
TRANSPOSE = re.compile(r"\.'|\.T\b|['\u2019]")
STATEMENT_END = re.compile(r"[ \t\v]*(?:[;,\n]|$)")
BLANK = re.compile(r"[^\S\n]*")
_IMAGINARY = rf"(?:{UNSIGNED}\*?)?{UNIT}"
_ENTRY = (
    rf"(?:\([^()\n]*\)|[+-]?{UNSIGNED}(?:{{}}){_IMAGINARY}|[+-]?(?:{_IMAGINARY}|{UNSIGNED})"
    r"|true|false|na)(?=[\s,;\]]|$)"
)
ENTRY = re.compile(_ENTRY.format(r"[+-][ \v]*|[ \v]+[+-][ \v]+"), re.IGNORECASE)
# NumPy pads the real part to line the columns up, as in [[1. +2.j 1.5+2.j]].
PADDED_ENTRY = re.compile(_ENTRY.format(r" *[+-] *"), re.IGNORECASE)
INNER_LIST = re.compile(r"\s*\[")

Entries = list[float | complex]


def recognizes(text: str) -> bool:
    """Whether the text holds a literal."""
    return "[" in text and bool(OPENING.search(_code(text)))


def variables(text: str) -> dict[str, Variable]:
    """The literals of a text, by name."""
    return _Parser(_code(text)).assignments()


def _code(text: str) -> str:
    """The text without comments. A vertical tab stands for a line end that ends no row."""
    text = BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), plain(text))
    text = COMMENT.sub("\0", text.replace("\0", "?").replace("\v", " "))
    text = re.sub(r"(?<=\.\.\.)[ \t]*\0", "", text)
    return CONTINUATION.sub(lambda gap: "\v" * gap[0].count("\n"), text).replace("\0", "")


class _Parser:
    def __init__(self, code: str) -> None:
        self.code = code
        # Words before the first assignment, literal or number, such as "clear all", change nothing.
        first = re.search(r"[=\[]|^[ \t]*[-+.]*\d", code, re.MULTILINE)
        self.position = code.rfind("\n", 0, first.start()) + 1 if first else 0
        if statement := re.compile(r"[^=\[\n]*;").match(code, self.position):
            self.position = statement.end()

    def take(self, pattern: re.Pattern[str] | str) -> re.Match[str] | None:
        found = re.compile(pattern).match(self.code, self.position)
        if found:
            self.position = found.end()
        return found

    def place(self, position: int | None = None) -> str:
        before = self.code[: self.position if position is None else position]
        return f"line {sum(map(before.count, (chr(10), chr(11)))) + 1}"

    def unexpected(self) -> InputError:
        rest = self.code[self.position :].strip()
        if not rest:
            return damaged(f"{self.place()}: the text ends inside a literal")
        return InputError(
            "notLiteral",
            f"{self.place()}: cannot read {shown(rest.splitlines()[0])}; only numbers in brackets "
            "are read, not expressions, so compute the matrix and save the result",
        )

    def assignments(self) -> dict[str, Variable]:
        found: dict[str, Variable] = {}
        while self.take(GAP) and self.position < len(self.code):
            start, target = self.position, self.take(TARGET)
            assert target  # Every part of the pattern is optional.
            name = target[1] or UNNAMED
            if name in found:
                raise InputError(
                    "ambiguousVariable",
                    f"{self.place(start)}: a second matrix named {name}; give each its own name",
                )
            found[name] = loaded(self.value(in_call=bool(target[2])))
        return found

    def value(self, in_call: bool) -> np.ndarray:
        rows = self.rows() if self.take(r"\[") else [(self.position, [self.entry(ENTRY)])]
        for position, row in rows:
            if len(row) != len(rows[0][1]):
                raise InputError(
                    "raggedRows",
                    f"{self.place(position)}: a row has {len(row)} entries, "
                    f"but the first has {len(rows[0][1])}",
                )
        matrix = np.array([row for _, row in rows]) if rows else np.zeros((0, 0))
        if in_call and not self.take(CLOSING):
            raise self.unexpected()
        while transpose := self.take(TRANSPOSE):
            matrix = matrix.T if transpose[0][0] == "." else matrix.conj().T
        if not self.take(STATEMENT_END):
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
