"""What every reader takes and gives: the settings of one call, and lazily read variables."""

from __future__ import annotations

import copy
import math
import numbers
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import IO, Any, NoReturn

from .._errors import InputError

# 3.2 GB of doubles, and well above the orders for which dense factorizations are practical.
MAX_ORDER = 20_000
# Even with no entries, a sparse matrix of this order takes 400 MB of index pointers.
MAX_SPARSE_ORDER = 100_000_000

# The name of the matrix in a format that has no names.
UNNAMED = "A"

DENSE, SPARSE, STRUCT, TEXT, FAULTY = "matrix", "sparse matrix", "struct", "text", "unreadable"
CELL, STRUCTS = "cell", "struct array"

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


@dataclass(frozen=True)
class Variable:
    """One item of a file.

    `read` gives an array for DENSE and SPARSE, a str for TEXT and a dict of variables for STRUCT.
    For CELL and STRUCTS it gives a list of variables, column by column.
    For FAULTY, data that look like a matrix but cannot be read as one, it raises the reason.
    Any other `kind` only describes something that is never read.
    """

    kind: str
    shape: tuple[int, ...] = ()
    read: Callable[[], Any] = lambda: None
    row_major: bool = False  # whether its format, like NumPy, stacks along the first dimension

    @property
    def numeric(self) -> bool:
        return self.kind in (DENSE, SPARSE)

    @property
    def square(self) -> bool:
        """Whether it is a square matrix, and more than a scalar."""
        return self.numeric and len(self.shape) == 2 and self.shape[0] == self.shape[1] > 1

    def __repr__(self) -> str:
        return dimensions(self.shape) if self.numeric else self.kind


def loaded(array: Any) -> Variable:
    """The variable for a dense array that is in memory already."""
    return Variable(DENSE, array.shape, lambda: array)


def structs(fields: dict[str, list[Variable]]) -> list[Variable]:
    """The elements of a struct array that is stored field by field."""
    elements = (dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True))
    return [Variable(STRUCT, read=element.copy) for element in elements]


def faulty(error: InputError) -> Variable:
    """The variable for data that cannot be read, for this reason."""

    def read() -> NoReturn:
        raise copy.copy(error)

    return Variable(FAULTY, read=read)


@dataclass(frozen=True)
class Settings:
    """The keywords of `loadMatrix`, and the largest order of a table that the caller can use."""

    decimal: str | None = None
    header_rows: int | None = None
    label_columns: int | None = None
    max_order: float = MAX_ORDER
    max_sparse_order: float = MAX_SPARSE_ORDER
    triplets: bool | None = None
    max_table_order: float = math.inf

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError("badOption", f"decimal must be '.' or ',', not {self.decimal!r}")
        if not (self.triplets is None or isinstance(self.triplets, bool)):
            raise InputError("badOption", f"triplets must be True or False, not {self.triplets!r}")
        for name in ("header_rows", "label_columns"):
            count = getattr(self, name)
            if not (count is None or (isinstance(count, numbers.Integral) and int(count) >= 0)):
                raise InputError("badOption", f"{name} must be an integer >= 0, not {count!r}")
        for name in ("max_order", "max_sparse_order"):
            limit = getattr(self, name)
            if not (isinstance(limit, numbers.Real) and float(limit) >= 1):
                raise InputError("badOption", f"{name} must be a number >= 1, not {limit!r}")

    def check_stored(self, count: int, what: str = "") -> None:
        """Refuse more stored entries than a dense matrix of the largest order has."""
        if count > self.max_order * self.max_order:
            raise InputError(
                "tooLarge",
                f"{what or f'a matrix of {count} entries'} is beyond the limit of "
                f"{self.max_order} x {self.max_order} entries; "
                f"to load it, {cure('max_order', math.isqrt(count - 1) + 1)}",
            )

    def check_shape(self, shape: tuple[int, ...], kind: str = DENSE) -> None:
        """Refuse a declared shape beyond the limit for its kind."""
        what = f"a {dimensions(shape)} {kind}"
        if kind != SPARSE:
            self.check_stored(math.prod(shape), what)
        elif max(shape) > self.max_sparse_order:
            raise InputError(
                "tooLarge",
                f"{what} is beyond the limit of order {self.max_sparse_order}; "
                f"to load it, {cure('max_sparse_order', max(shape))}",
            )


def dimensions(shape: tuple[int, ...]) -> str:
    """A shape as MATLAB writes it."""
    return "x".join(map(str, shape))


def cure(keyword: str, value: object) -> str:
    """Advice to give a keyword, for Python and the command line alike."""
    return f"set {keyword}={value!r} (--{keyword.replace('_', '-')} {value!r})"


def shown(text: str, length: int = 40) -> str:
    """A piece of a file, short and safe to print in a message."""
    return repr(text if len(text) <= length else text[:length] + "...")


def damaged(reason: str) -> InputError:
    """The error for a file that breaks the rules of its own format."""
    return InputError("damagedFile", f"the file is cut short or damaged: {reason}")
