"""Choosing a variable of a file, and turning it into a matrix of doubles or an options dict."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .._errors import (
    FileError,
    InputError,
    InputTypeError,
    MissingFileError,
    RostapyError,
    RostapyWarning,
    warn,
)
from .coordinates import checked_sparse
from .paths import Tree, how, is_stack
from .variable import (
    CELL,
    FAULTY,
    SPARSE,
    STRUCT,
    STRUCTS,
    TEXT,
    Settings,
    Variable,
    damaged,
    dimensions,
)

# A saved workspace can hold hundreds of variables, and a message is one line.
MOST_LISTED = 20
PRINTABLE_PATH = r"[^\W\d][\w.(){}:,]*"
HOLDERS = (STRUCT, STRUCTS, CELL)
MATRIX_FREE_CLASSES = ("string", "datetime", "duration", "categorical")

Named = dict[str, Variable]


@contextmanager
def reading(place: str) -> Iterator[None]:
    """Turn whatever goes wrong inside into a one-line error that starts with the place."""
    try:
        yield
    except RostapyWarning:  # The caller has turned warnings into errors.
        raise
    except Exception as error:
        ours = _translated(error)
        ours.args = (" ".join(f"{place}: {ours}".splitlines()),)
        raise ours from (None if ours is error else error)


def _translated(error: Exception) -> RostapyError:
    if isinstance(error, RostapyError):
        return error
    if isinstance(error, FileNotFoundError):
        return MissingFileError("fileNotFound", "no such file")
    if isinstance(error, OSError) and error.filename is not None:
        return FileError("cannotOpen", f"cannot be opened: {error.strerror}")
    if isinstance(error, MemoryError):
        return InputError("tooLarge", "there is not enough memory to load it")
    # On damaged files the format libraries raise nearly every built-in class, and their own.
    return damaged(str(error)[:200] or type(error).__name__)


@dataclass(frozen=True)
class Source:
    """The variables of one file. Their data are read when they are asked for."""

    name: str
    variables: dict[str, Variable]
    settings: Settings
    piped: bytes | None = field(default=None, repr=False)  # the content, if it came through a pipe

    @cached_property
    def _tree(self) -> Tree:
        return Tree(self.variables, self.settings)

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each numeric variable."""
        return {name: item.shape for name, item in self.variables.items() if item.numeric}

    def has(self, path: str) -> bool:
        """Whether a path starts with a variable of this file."""
        return path in self.variables or self._tree.root(path) is not None

    def shape(self, path: str) -> tuple[int, ...] | None:
        """The shape of what a path names, or None if that is no array."""
        try:
            item = self._find(path)
        except InputError:
            return None
        return item.shape if item.numeric else None

    def members(self, path: str) -> list[str]:
        """The paths of the matrices in a stack or a cell, and none for anything else."""
        self._check_root(path)
        with reading(self.name):
            return self._tree.members(path)

    def main_variable(self, *, square: bool = False, taken: Collection[str] = ()) -> str:
        """The path of the matrix, with a warning if another could have been meant.

        With `square`, only a square matrix is of use. The paths in `taken` have another use.
        """
        top = {name: item for name, item in self.variables.items() if item.kind not in HOLDERS}
        inner = {
            path: leaf
            for name, item in self.variables.items()
            if name not in top and name not in taken
            for path, leaf in self._tree.leaves(name, item)
            if path not in taken
        }
        candidates = _candidates(top, inner, square)
        if not candidates:
            objects = [name for name, item in top.items() if _is_model(item)]
            advice = f"; {how(objects[0], top[objects[0]])}" if objects else ""
            raise InputError(
                "noMatrix", f"{self.name}: no numeric matrix; {self._contents()}{advice}"
            )
        if len(candidates) > 1:
            raise InputError(
                "ambiguousVariable",
                f"{self.name}: several variables could be the matrix: {_listed(candidates)}; "
                "name one with variable=NAME (--var NAME)",
            )
        (chosen,) = candidates
        # The other fields of a model, such as sys.E beside sys.A, are no rivals.
        family = chosen.removesuffix("A") if chosen.endswith(".A") else None
        passed = {
            path: item
            for path, item in (top | inner).items()
            if path != chosen and path not in taken and not (family and path.startswith(family))
            if is_stack(item) or _is_model(item) or (path in inner and _may_be_meant(item))
        }
        if passed:
            warn(
                f"{self.name}: using {chosen}, and passing over {_listed(passed)}; "
                "choose with variable=NAME (--var NAME)"
            )
        return chosen

    def matrix(self, variable: str | None = None) -> Any:
        """A 2-D float64 or complex128 array, sparse if it is stored so."""
        name = self.main_variable() if variable is None else variable
        item = self._find(name)
        with reading(self._place(name)):
            if not item.numeric and item.kind != FAULTY:
                raise InputError(
                    "notNumeric",
                    f"{name!r} is not a numeric matrix ({item.kind}); {how(name, item)}",
                )
            if len(item.shape) > 2:
                raise InputError(
                    "notMatrix",
                    f"a {dimensions(item.shape)} array is not a matrix; {how(name, item)}",
                )
            return self._numbers(item)

    def struct(self, variable: str) -> dict[str, Any]:
        """A 1x1 struct as a dict, with Python numbers for its 1x1 fields.

        A field that cannot be read, such as a cell, holds a placeholder that no option accepts.
        """
        item = self._find(variable)
        with reading(self._place(variable)):
            if item.kind != STRUCT:
                raise InputError("notStruct", f"{variable!r} is not a 1x1 struct ({item.kind})")
            return self._plain(item)

    def _plain(self, item: Variable) -> Any:
        if item.kind == STRUCT:
            return {name: self._plain(part) for name, part in item.read().items()}
        if item.numeric:
            value = self._numbers(item)
            return value[0, 0].item() if value.shape == (1, 1) else value
        return item.read() if item.kind == TEXT else item

    def _numbers(self, item: Variable) -> Any:
        self.settings.check_shape(item.shape, item.kind)
        value = item.read()
        if item.kind == SPARSE:
            return _sparse_doubles(value)
        return _doubles(np.asarray(value).reshape(item.shape))

    def _check_root(self, path: str) -> None:
        if not isinstance(path, str):
            raise InputTypeError("badVariable", f"variable must be a name, not {path!r}")
        if not self.has(path):
            raise InputError(
                "noSuchVariable", f"{self.name}: no variable {path!r}; {self._contents()}"
            )

    def _find(self, path: str) -> Variable:
        self._check_root(path)
        with reading(self.name):
            return self._tree.find(path)

    def _place(self, name: str) -> str:
        return self.name if [name] == list(self.variables) else f"{self.name}, variable {name!r}"

    def _contents(self) -> str:
        return f"it holds {_listed(self.variables) or 'nothing'}"


def _candidates(top: Named, inner: Named, square: bool) -> Named:
    """`A`, or the square matrices, or any matrices; failing that, the same inside the variables."""
    if "A" in top:
        return {"A": top["A"]}
    if within := {path: item for path, item in inner.items() if re.match(r"A\b", path)}:
        top, inner = {}, within
    arrays, inner_arrays = (
        {path: item for path, item in each.items() if item.numeric and 0 not in item.shape}
        for each in (top, inner)
    )
    # What cannot be read may well be the matrix that was meant, so it stays a candidate.
    unread = {name: item for name, item in top.items() if item.kind == FAULTY}
    if squares := {name: item for name, item in arrays.items() if item.square}:
        return squares | unread
    if not square and len(arrays) == 1 and next(iter(arrays.values())).shape != (1, 1):
        return arrays | unread
    likely = {name: item for name, item in arrays.items() if is_stack(item)}
    likely |= {path: item for path, item in inner.items() if _may_be_meant(item)}
    named = {path: item for path, item in (inner_arrays | likely).items() if path.endswith(".A")}
    return (named or likely or arrays or inner_arrays) | unread


def _may_be_meant(leaf: Variable) -> bool:
    return leaf.square or is_stack(leaf) or leaf.kind in (CELL, FAULTY)


def _is_model(item: Variable) -> bool:
    """Whether it is an object that may hold a matrix."""
    return item.kind.endswith("object") and not item.kind.startswith(MATRIX_FREE_CLASSES)


def _listed(variables: Named) -> str:
    items = [
        f"{name if re.fullmatch(PRINTABLE_PATH, name) else repr(name)} ({item!r})"
        for name, item in variables.items()
    ]
    rest = len(items) - MOST_LISTED
    return ", ".join(items[:MOST_LISTED]) + (f" and {rest} more" if rest > 0 else "")


def _doubles(array: np.ndarray) -> np.ndarray:
    if array.dtype.kind in "iu":
        for value in array[(array > 2**53) | (array < -(2**53))].tolist():
            if float(value) != value:
                raise InputError(
                    "inexactInteger",
                    f"the integer {value} has no exact double; convert the matrix before saving it",
                )
    double = np.complex128 if array.dtype.kind == "c" else np.float64
    try:
        with np.errstate(over="raise", invalid="ignore"):
            return np.require(array, double, ["C", "W"])
    except FloatingPointError:
        raise InputError("overflow", "an entry is too large for double precision") from None


def _sparse_doubles(matrix: Any) -> Any:
    matrix.data = _doubles(matrix.data)
    return checked_sparse(matrix)
