"""Harwell-Boeing and Rutherford-Boeing files: compressed columns in Fortran's fixed fields.

`scipy.io.hb_read` takes only real unsymmetric matrices with no right-hand side, and neither
D exponents nor fields that touch, so it refuses much of the collection itself.
"""

from __future__ import annotations

import re
from functools import partial
from typing import Any

import numpy as np

from .._errors import InputError
from .coordinates import assembled
from .numerals import check_ending
from .variable import SPARSE, Settings, Variable, damaged, shown

BOEING_HEADER = re.compile(
    r".*\n(?P<cards>(?: *\d+){4,5}) *\n *(?P<type>[rcipq][surhz][ae])(?P<size>(?: +\d+){3,4}) *\n"
    r"(?P<formats> *\(.*)\n",
    re.IGNORECASE,
)
FORTRAN_FORMAT = re.compile(r"\((?:([+-]?\d+)P,?)?(\d*)\(?(?:[IDFG]|ES?)(\d+)(?:\.(\d+))?[^()]*\)")
# Fortran leaves out the letter of an exponent that has three digits.
FORTRAN_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[ED]([+-]?\d+)|([+-]\d+))?")
SYMMETRY_LETTERS = {"S": "symmetric", "Z": "skew-symmetric", "H": "hermitian"}


def recognizes(text: str) -> bool:
    """Whether the text opens with the four lines of this format."""
    return bool(BOEING_HEADER.match(text))


def variable(text: str, settings: Settings) -> Variable:
    """The matrix of a file. Right-hand sides are passed over."""
    header = BOEING_HEADER.match(text)
    assert header  # The caller has recognized it.
    kind = header["type"].upper()
    if kind[2] == "E" or kind[0] == "Q":
        raise InputError(
            "unknownFormat",
            f"type {kind} holds element matrices or no values; save the assembled matrix",
        )
    rows, columns, count = map(int, header["size"].split()[:3])
    settings.check_stored(count)
    return Variable(SPARSE, (rows, columns), partial(_read, header, (rows, columns), count))


def _read(header: re.Match[str], shape: tuple[int, int], count: int) -> Any:
    kind = header["type"].upper()
    cards = [*map(int, header["cards"].split()), 0]
    formats = FORTRAN_FORMAT.findall(header["formats"].upper().replace(" ", ""))
    if len(formats) < 2 + (kind[0] != "P"):
        raise damaged(f"line 4: cannot read the formats {shown(header['formats'].strip(), 70)}")
    lines = header.string[header.end() :].upper().split("\n")[bool(cards[4]) :]
    first, second, third = np.cumsum(cards[1:4])
    pointers = np.array(_fields(lines[:first], formats[0], shape[1] + 1), np.int64)
    rows = np.array(_fields(lines[first:second], formats[1], count), np.int64)
    if pointers[0] != 1 or pointers[-1] != count + 1 or (np.diff(pointers) < 0).any():
        raise damaged("its column pointers do not run from 1 to the number of entries")
    values = np.ones(count)
    if kind[0] != "P":
        fields = _fields(lines[second:third], formats[2], count * (1 + (kind[0] == "C")))
        if len(lines) == third and fields:
            check_ending([field.replace("D", "E") for field in fields[-5:]], "the last line")
        values = np.array([_value(field, formats[2]) for field in fields], float)
        values = values.view(complex) if kind[0] == "C" else values
    columns = np.repeat(np.arange(shape[1]), np.diff(pointers))
    return assembled(shape, rows - 1, columns, values, SYMMETRY_LETTERS.get(kind[1], "general"))


def _fields(lines: list[str], form: tuple[str, ...], count: int) -> list[str]:
    """Blanks are tried first, because some writers, SciPy among them, declare a wrong width."""
    fields = " ".join(lines).split()
    if len(fields) != count:
        repeat, width = int(form[1] or 1), int(form[2])
        starts = range(0, repeat * width, width)
        cut = (line[start : start + width].strip() for line in lines for start in starts)
        fields = [field for field in cut if field]
    if len(fields) != count:
        raise damaged(f"a section should hold {count} numbers, and holds {len(fields)}")
    return fields


def _value(field: str, form: tuple[str, ...]) -> float:
    found = FORTRAN_NUMBER.fullmatch(field.replace("E ", "E+").replace("D ", "D+"))
    # With no point, Fortran would place one by the format, which other writers do not intend.
    if not found or ("." not in field and int(form[3] or 0) and float(found[1])):
        raise damaged(f"{shown(field)} is not a number of the declared format")
    # The format's scale factor applies only to a field with no exponent.
    return float(f"{found[1]}e{found[2] or found[3] or -int(form[0] or 0)}")
