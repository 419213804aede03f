"""Errors and warnings, with MATLAB-style identifiers."""

from __future__ import annotations

import functools
import sys
import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


class RostapyError(Exception):
    """Base of every error that rostapy raises on purpose.

    Each error is also an instance of the fitting built-in class, such as `ValueError`.
    """

    def __init__(self, mnemonic: str, message: str) -> None:
        Exception.__init__(self, message)
        self._mnemonic = mnemonic
        self._function = ""

    @property
    def identifier(self) -> str:
        """A name for the cause, such as ``rostapy:kreissConstant:notSquare``."""
        return ":".join(part for part in ("rostapy", self._function, self._mnemonic) if part)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._mnemonic, str(self)), self.__dict__


class RostapyWarning(UserWarning):
    """Category of every warning that rostapy gives."""


class InputError(RostapyError, ValueError):
    """An argument, an option or the content of a file cannot be used."""


class InputTypeError(InputError, TypeError):
    """An argument is not the kind of object that was expected."""


class FileError(RostapyError, OSError):
    """A file cannot be opened or written."""


class MissingFileError(FileError, FileNotFoundError):
    """A file does not exist."""


class MissingDependencyError(RostapyError, ImportError):
    """An optional package or program is not installed."""


class ComputationError(RostapyError, RuntimeError):
    """A computation failed on valid input."""


def public(function: Function) -> Function:
    """Mark an entry point: errors that leave it carry its name in their identifier."""

    @functools.wraps(function)
    def entry(*args: Any, **kwargs: Any) -> Any:
        try:
            return function(*args, **kwargs)
        except RostapyError as error:
            error._function = function.__name__
            raise

    return cast(Function, entry)


def warn(message: str) -> None:
    """Give a `RostapyWarning` that points at the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "rostapy":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RostapyWarning, stacklevel=level)
