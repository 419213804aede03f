"""Errors and warnings, with MATLAB-style identifiers."""

from __future__ import annotations

import functools
import inspect
import sys
import warnings
from collections.abc import Callable, Sized
from types import FrameType
from typing import Any, TypeVar, cast

from ._call_site import outputs_assigned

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
    """Mark an entry point: errors that leave it carry its name in their identifier.

    If it takes options by keyword, it also takes MATLAB's pairs of a name and a value.
    """
    parameters = inspect.signature(function).parameters
    takes_options = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    first_pair = 0 if next(iter(parameters), "") == "opts" else 1

    @functools.wraps(function)
    def entry(*args: Any, **kwargs: Any) -> Any:
        try:
            if takes_options:
                args, pairs = _split_pairs(args, first_pair)
                kwargs = pairs | kwargs
                _refuse_uncalled((*args, kwargs.get("opts")))
            result = function(*args, **kwargs)
            if "nargout" in parameters:
                _require_outputs(function.__name__, result, sys._getframe(1))
            return result
        except RostapyError as error:
            error._function = function.__name__
            raise

    return cast(Function, entry)


def _split_pairs(args: tuple[Any, ...], first: int) -> tuple[tuple[Any, ...], dict[str, Any]]:
    """The arguments before the first name that has a value after it, and the pairs from there."""
    start = next((k for k in range(first, len(args) - 1) if _is_name(args[k])), len(args))
    names, values = args[start::2], args[start + 1 :: 2]
    if len(names) > len(values) or not all(map(_is_name, names)):
        raise InputTypeError(
            "badOptions",
            f"from {names[0]!r} on, the arguments must be pairs of a name and a value, such as "
            "'maxit', 100; a struct of options goes before them",
        )
    return args[:start], dict(zip(names, values, strict=True))


def _is_name(value: Any) -> bool:
    return isinstance(value, str) and value.isidentifier()


def _refuse_uncalled(args: tuple[Any, ...]) -> None:
    """Fields that were set on an ``...Options`` function stay on it, so they must never be read."""
    for each in args:
        if inspect.isfunction(each) and each.__module__ == "rostapy":
            raise InputTypeError(
                "badOptions",
                f"opts is the function {each.__name__} itself: Python needs the parentheses, as "
                f"in opts = {each.__name__}()",
            )


def _require_outputs(name: str, result: Any, caller: FrameType) -> None:
    """Name the cure where Python is about to fail at unpacking the result."""
    count = outputs_assigned(caller, name)
    if count and count != (len(result) if isinstance(result, Sized) else None):
        raise InputTypeError(
            "badNargout",
            f"this line assigns {count} outputs, but Python does not tell that to {name}: add "
            f"nargout={count} to the call",
        )


def install_hint(requirement: str) -> str:
    """A command for this very Python, from any folder. cmd.exe knows only double quotes."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f'install it with: {python} -m pip install "{requirement}"'


def warn(message: str) -> None:
    """Give a `RostapyWarning` that points at the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "rostapy":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RostapyWarning, stacklevel=level)
