"""Show and store a command's result."""

from __future__ import annotations

import argparse
import cmath
import decimal
import json
import math
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import FileError, InputError
from .._files import check_writable, save_results
from .._plotting import require_matplotlib

# Exit statuses: argparse's for bad usage, and the shell's for Ctrl-C.
BAD_INPUT, INTERRUPTED = 2, 130
MATRIX_FLAGS = ("B", "C", "D", "E", "weight")


@dataclass(frozen=True)
class Result:
    """`rows` are for people, `summary` is the JSON object, and `saved` goes into a .mat file."""

    rows: list[tuple[str, str]]
    summary: dict[str, Any]
    saved: dict[str, Any]
    status: int = 0
    was_interrupted: bool = False
    draw: Callable[[], Any] | None = None


def note(kind: str, text: str) -> None:
    print(f"rostapy: {kind}: {' '.join(text.splitlines())}", file=sys.stderr)


def number(value: Any, digits: int = 13) -> str:
    """As MATLAB shows it. A user's own .m code may have returned anything."""
    if not (isinstance(value, int | float | complex) and cmath.isfinite(value)):
        return str(_strict(value))
    real = f"{value.real:.{digits}g}"
    if not value.imag:
        return real
    return f"{real} {'-' if value.imag < 0 else '+'} {abs(value.imag):.{digits}g}i"


def enclosure(lower: float, upper: float) -> str:
    """Rounded outward, so that the printed interval holds all that the computed one does."""
    low = decimal.Context(13, decimal.ROUND_FLOOR).create_decimal(lower)
    high = decimal.Context(13, decimal.ROUND_CEILING).create_decimal(upper)
    return f"[{number(float(low))}, {number(float(high))}]"


def check_targets(args: argparse.Namespace) -> None:
    """Fail before a long run, and not after it, if its results could not be stored."""
    plot = getattr(args, "plot", None)
    sources = [getattr(args, name, None) for name in ("file", *MATRIX_FLAGS)]
    existing = [
        each for each in map(os.path.expanduser, filter(None, sources)) if os.path.exists(each)
    ]
    targets = _targets(args)
    for target in targets:
        check_writable(target)
        if os.path.exists(target) and any(os.path.samefile(target, each) for each in existing):
            raise _would_overwrite(target)
    # On Windows and macOS, names that differ only in case are one file.
    if len({os.path.realpath(target).casefold() for target in targets}) < len(targets):
        raise InputError("wouldOverwrite", f"--save and --plot both name {plot}: choose two names")
    if plot:
        require_matplotlib()
        from matplotlib.backend_bases import FigureCanvasBase

        kinds = FigureCanvasBase.get_supported_filetypes()
        if os.path.splitext(plot)[1][1:].lower() not in kinds:
            raise InputError("badPicture", f"--plot needs a name ending in {', '.join(kinds)}")


def check_not_piped(content: bytes, args: argparse.Namespace) -> None:
    """A pipe does not tell which file it came from, so a target with its content is kept."""
    for target in _targets(args):
        if os.path.isfile(target) and os.path.getsize(target) == len(content):
            with suppress(OSError), open(target, "rb") as stream:
                if stream.read() == content:
                    raise _would_overwrite(target)


def _targets(args: argparse.Namespace) -> list[str]:
    return [os.path.expanduser(each) for each in (args.save, getattr(args, "plot", None)) if each]


def _would_overwrite(target: str) -> InputError:
    return InputError("wouldOverwrite", f"{target} is an input: choose another file name")


def deliver(result: Result, args: argparse.Namespace) -> None:
    """Print first, so that the numbers are not lost if a file cannot be written."""
    if args.json:
        print(json.dumps(_strict(result.summary), allow_nan=False), flush=True)
    else:
        width = max(len(label) for label, _ in result.rows)
        print("\n".join(f"{label:{width}}  {text}" for label, text in result.rows), flush=True)
    if args.save:
        save_results(args.save, result.saved)
    if result.draw and args.plot and not result.was_interrupted:
        try:
            result.draw().savefig(args.plot, dpi=150)
        except OSError as error:
            raise FileError("cannotWrite", f"{args.plot}: cannot be written: {error}") from None


def _strict(value: Any) -> Any:
    """JSON has no infinity, NaN or complex numbers: those become text, and pairs."""
    if isinstance(value, dict):
        return {name: _strict(each) for name, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _strict(value.tolist())
    if isinstance(value, list | tuple):
        return [_strict(each) for each in value]
    if isinstance(value, complex | float) and not cmath.isfinite(value):
        return "NaN" if math.isnan(abs(value)) else "-Inf" if value.real < 0 else "Inf"
    return [value.real, value.imag] if isinstance(value, complex) else value
