"""Writing results to a MAT-file that MATLAB and Octave load.

The file is written beside its destination and then renamed, so that nobody ever sees half of it
and a failure leaves an earlier file as it was.
"""

from __future__ import annotations

import numbers
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from .._errors import FileError, InputError, InputTypeError

MATLAB_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,62}")


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise the error that `save_results` would give for this path, and change nothing."""
    with _draft(path):
        pass


def save_results(path: str | os.PathLike[str], variables: Mapping[str, Any]) -> None:
    """Write variables to a MAT-file, completely or not at all.

    Mappings become structs, lists of numbers rows, other lists cells, integers doubles, None [].
    """
    import scipy.io

    content = _struct(variables, "")
    with _draft(path) as (stream, target):
        try:
            scipy.io.savemat(stream, content, long_field_names=True, do_compression=True)
        except (scipy.io.matlab.MatWriteError, OverflowError) as error:
            raise FileError("cannotWrite", f"{path}: cannot be written: {error}") from error
        stream.flush()
        os.fsync(stream.fileno())
        stream.close()
        if target.exists():
            shutil.copymode(target, stream.name)
        os.replace(stream.name, target)


@contextmanager
def _draft(path: str | os.PathLike[str]) -> Iterator[tuple[IO[bytes], Path]]:
    """A new file, removed unless it has been renamed, and the destination beside it."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    draft = target.parent / f".rostapy-{os.urandom(8).hex()}.tmp"
    try:
        if os.fspath(path).endswith(("/", os.sep)) or (target.exists() and not target.is_file()):
            raise OSError("it is a folder or a device; give the name of a file")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError("it is read-only")
        if not target.parent.is_dir():
            raise OSError("its folder does not exist")
        try:
            with open(draft, "xb") as stream:
                yield stream, target
        finally:
            draft.unlink(missing_ok=True)
    except FileError:
        raise
    except OSError as error:
        reason = error.strerror or error
        raise FileError("cannotWrite", f"{path}: cannot be written: {reason}") from error


def _struct(fields: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    for name in fields:
        if not isinstance(name, str) or not MATLAB_NAME.fullmatch(name):
            raise InputError("badName", f"cannot save {prefix}{name!r}: it is no name in MATLAB")
    return {name: _converted(value, prefix + name) for name, value in fields.items()}


def _converted(value: Any, name: str) -> Any:
    if value is None:
        return np.zeros((0, 0))
    if isinstance(value, Mapping):
        return _struct(value, name + ".")
    if isinstance(value, str) or hasattr(value, "tocsc"):
        return value
    if isinstance(value, list | tuple):
        if not all(isinstance(item, numbers.Number | np.bool_) for item in value):
            return _cell(value, name)
        value = value or np.zeros((0, 0))
    array = np.asarray(value)
    if array.dtype.kind not in "biufc":
        if isinstance(value, np.ndarray) and value.ndim:
            return _cell(list(value), name)
        raise InputTypeError("cannotSave", f"cannot save {name}: it is a {type(value).__name__}")
    # Arithmetic on MATLAB's integer classes rounds, so counts are saved as doubles.
    return np.atleast_2d(array.astype(float) if array.dtype.kind in "iu" else array)


def _cell(items: list[Any] | tuple[Any, ...], name: str) -> np.ndarray:
    cell = np.empty((1, len(items)), object)
    for index, item in enumerate(items):
        cell[0, index] = _converted(item, f"{name}{{{index + 1}}}")
    return cell
