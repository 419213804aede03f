"""Choosing a variable of a file, and turning it into a matrix of doubles or an options dict."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import FileError, InputError, InputTypeError, MissingFileError, RostapyError
from .variable import FAULTY, SPARSE, STRUCT, TEXT, Settings, Variable, damaged, dimensions

# A saved workspace can hold hundreds of variables, and a message is one line.
MOST_LISTED = 20


@contextmanager
def reading(place: str) -> Iterator[None]:
    """Turn whatever goes wrong inside into a one-line error that starts with the place."""
    try:
        yield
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

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each numeric variable."""
        return {name: item.shape for name, item in self.variables.items() if item.numeric}

    def main_variable(self) -> str:
        """The name of `A`, or of the only square matrix, or of the only matrix."""
        shapes = {name: shape for name, shape in self.shapes().items() if 0 not in shape}
        faulty = [name for name, item in self.variables.items() if item.kind == FAULTY]
        if "A" in self.variables:
            return "A"
        arrays = [name for name, shape in shapes.items() if shape != (1, 1)]
        square = [name for name in arrays if shapes[name] == (shapes[name][0],) * 2]
        # A faulty table may well be the matrix that was meant, so it stays a candidate.
        candidates = (square or list(shapes)) + faulty
        if len(candidates) == 1:
            return candidates[0]
        if not candidates:
            raise InputError("noMatrix", f"{self.name}: no numeric matrix; {self._contents()}")
        raise InputError(
            "ambiguousVariable",
            f"{self.name}: several variables could be the matrix: {self._listed(candidates)}; "
            "name one with variable=NAME (--var NAME)",
        )

    def matrix(self, variable: str | None = None) -> Any:
        """A 2-D float64 or complex128 array, sparse if it is stored so."""
        name = self.main_variable() if variable is None else variable
        item = self._find(name)
        with reading(self._place(name)):
            if not item.numeric and item.kind != FAULTY:
                raise InputError(
                    "notNumeric",
                    f"{name!r} is not a numeric matrix ({item.kind}); "
                    "save the matrix as a variable of its own",
                )
            if len(item.shape) > 2:
                raise InputError(
                    "notMatrix",
                    f"a {dimensions(item.shape)} array is not a matrix; save one slice of it",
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
            return {name: self._plain(field) for name, field in item.read().items()}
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

    def _find(self, name: str) -> Variable:
        if not isinstance(name, str):
            raise InputTypeError("badVariable", f"variable must be a name, not {name!r}")
        if name not in self.variables:
            raise InputError(
                "noSuchVariable", f"{self.name}: no variable {name!r}; {self._contents()}"
            )
        return self.variables[name]

    def _place(self, name: str) -> str:
        return self.name if len(self.variables) == 1 else f"{self.name}, variable {name!r}"

    def _contents(self) -> str:
        return f"it holds {self._listed(self.variables) or 'nothing'}"

    def _listed(self, names: Iterable[str]) -> str:
        items = [
            f"{name if name.isidentifier() else repr(name)} ({self.variables[name]!r})"
            for name in names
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
    import scipy.sparse

    # SciPy's compiled routines trust the indices, and crash on those of a damaged file.
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
        if (np.diff(matrix.indptr) < 0).any():
            raise damaged("the index pointers of a sparse matrix decrease")
    matrix.data = _doubles(matrix.data)
    return scipy.sparse.csc_array(matrix)
