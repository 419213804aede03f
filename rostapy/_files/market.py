"""Matrix Market files.

`numpy.loadtxt` reads the entries. `scipy.io.mmread` is too forgiving for us: depending on its
version it stops a number at the first odd character (1.0D+01 becomes 1), and it doubles a
symmetric matrix that lists both triangles.
"""

from __future__ import annotations

import io
import itertools
import re
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._errors import InputError
from .coordinates import MIRRORS, assembled
from .numerals import check_ending
from .variable import DENSE, SPARSE, Opener, Settings, Variable, damaged, shown

VALUE_COLUMNS = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1}
VALUE_COLUMNS["complex"] = 2
BANNER = re.compile(
    rf"%+\s*matrixmarket\s+matrix\s+(coordinate|array(?!\s+pattern))\s+({'|'.join(VALUE_COLUMNS)})"
    rf"\s+({'|'.join(MIRRORS)})"
)

Lines = Iterator[tuple[int, str]]


@dataclass(frozen=True)
class Header:
    """What the banner and the size line declare."""

    sparse: bool
    field: str
    symmetry: str
    shape: tuple[int, int]
    entries: int


def variable(opener: Opener, encoding: str, settings: Settings) -> Variable:
    """The matrix of a file: sparse in the coordinate format, dense in the array format."""
    with _lines(opener, encoding) as lines:
        header = _header(lines)
    read = partial(_read, opener, encoding, settings)
    return Variable(SPARSE if header.sparse else DENSE, header.shape, read)


@contextmanager
def _lines(opener: Opener, encoding: str) -> Iterator[Lines]:
    """The lines that are not blank, in lower case, with their numbers."""
    with opener() as stream:
        text = io.TextIOWrapper(stream, encoding, errors="replace")
        try:
            yield ((n, line.lower()) for n, line in enumerate(text, 1) if not line.isspace())
        finally:
            text.detach()


def _uncommented(lines: Lines) -> Lines:
    return (item for item in lines if not item[1].lstrip().startswith("%"))


def _header(lines: Lines) -> Header:
    number, line = next(lines)
    banner = BANNER.fullmatch(line.strip())
    if not banner:
        raise damaged(f"line {number}: {shown(line.strip(), 70)} is no Matrix Market banner")
    layout, field, symmetry = banner.groups()
    sparse = layout == "coordinate"
    number, line = next(_uncommented(lines), (number + 1, ""))
    if len(line.split()) != 2 + sparse or not all(map(str.isdecimal, line.split())):
        raise damaged(f"line {number} should give the size, not {shown(line.strip())}")
    rows, columns, *stored = map(int, line.split())
    if symmetry != "general" and rows != columns:
        raise damaged(f"line {number}: a {symmetry} matrix cannot be {rows}x{columns}")
    triangle = rows * (rows - 1 if symmetry == "skew-symmetric" else rows + 1) // 2
    full = rows * columns if symmetry == "general" else triangle
    return Header(sparse, field, symmetry, (rows, columns), stored[0] if sparse else full)


def _read(opener: Opener, encoding: str, settings: Settings) -> Any:
    with _lines(opener, encoding) as lines:
        header = _header(lines)
        settings.check_stored(header.entries)
        table = _table(_uncommented(lines), 2 * header.sparse + VALUE_COLUMNS[header.field])
    if len(table) != header.entries:
        raise damaged(f"it declares {header.entries} entries and holds {len(table)}")
    if header.field == "complex":
        values = np.ascontiguousarray(table[:, -2:]).view(complex).ravel()
    else:
        values = np.ones(len(table)) if header.field == "pattern" else table[:, -1]
    if not header.sparse and header.symmetry == "general":
        return values.reshape(header.shape, order="F")
    matrix = assembled(header.shape, *_positions(header, table), values, header.symmetry)
    if header.field == "pattern" and (matrix.data > 1).any():
        raise InputError("repeatedEntry", "a position of the pattern is given twice; list it once")
    return matrix if header.sparse else matrix.toarray()


def _table(lines: Lines, width: int) -> np.ndarray:
    recent: deque[tuple[int, str]] = deque(maxlen=5)

    def entries() -> Iterator[str]:
        for item in lines:
            recent.append(item)
            yield item[1].replace("d", "e")

    try:
        # A row of the declared width goes first, so that any other width fails where it occurs.
        table = np.loadtxt(itertools.chain(["0 " * width], entries()), comments="%", ndmin=2)[1:]
    except ValueError:
        number, line = recent[-1]
        raise damaged(f"line {number} needs {width} numbers, not {shown(line.strip())}") from None
    if recent and not recent[-1][1].endswith("\n"):
        check_ending([line.split()[-1] for _, line in recent], f"line {recent[-1][0]}")
    return table


def _positions(header: Header, table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if not header.sparse:
        columns, rows = np.triu_indices(header.shape[0], int(header.symmetry == "skew-symmetric"))
        return rows, columns
    index = table[:, :2]
    outside = ((index < 1) | (index > header.shape) | (index != np.floor(index))).any(axis=1)
    if outside.any():
        entry = outside.argmax()
        row, column = index[entry]
        raise damaged(
            f"entry {entry + 1} is at ({row:.0f}, {column:.0f}), which is not in the matrix; "
            "indices are whole and start at 1"
        )
    return index[:, 0].astype(np.int64) - 1, index[:, 1].astype(np.int64) - 1
