"""Recognize the matrices, numbers and systems of other packages, without importing any of them."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np

from .._errors import InputError, InputTypeError

# A SymPy expression is evaluated to this many digits, well beyond a double's 17, and then rounded.
SYMBOLIC_DIGITS = 40


def _has(value: Any, *names: str) -> bool:
    return all(hasattr(value, name) for name in names)


def is_model(value: Any) -> bool:
    """A table whose columns are named A to D has those attributes too, but it is an array."""
    return not hasattr(value, "__array__") and _has(value, "A", "B", "C", "D")


def is_other_system(value: Any) -> bool:
    """Whether this is a transfer function, or another system that has no state matrix."""
    kinds = ("num", "den"), ("zeros", "poles", "gain"), ("ninputs", "noutputs", "isdtime")
    return not hasattr(value, "__array__") and any(_has(value, *names) for names in kinds)


def has_full(value: Any) -> bool:
    """Whether this gives its entries by ``full()``, as QuTiP's operators do."""
    return callable(getattr(value, "full", None))


def is_exact_matrix(value: Any) -> bool:
    """Whether this is a matrix of SymPy or mpmath."""
    return _has(value, "rows", "cols", "tolist")


def entries_of(value: Any, name: str) -> Any:
    """The matrix in a form that NumPy reads. A system is refused: it is more than one matrix."""
    if is_model(value):
        raise InputTypeError(
            "notNumeric", f"{name} must be one matrix, not a model: pass the matrix that you mean"
        )
    if is_other_system(value):
        raise InputTypeError(
            "notStateSpace",
            f"{name} is a {type(value).__name__}, which has no state matrix, and the result "
            "depends on the choice of states: convert it with control.ss(sys) or sys.to_ss(), or "
            "linearize it if it is nonlinear",
        )
    _refuse_symbols(value, name)
    _refuse_containers(value, name)
    if has_full(value):
        return value.full()
    return value.tolist() if is_exact_matrix(value) else value


def rounded(entry: Any, name: str) -> complex:
    """One entry of any numeric type, rounded to double precision."""
    _refuse_symbols(entry, name)
    try:
        if isinstance(entry, numbers.Rational):
            return int(entry.numerator) / int(entry.denominator)
        if hasattr(entry, "evalf"):
            return complex(*map(float, entry.evalf(SYMBOLIC_DIGITS).as_real_imag()))
        if isinstance(entry, numbers.Number | np.bool_):
            return complex(entry)  # type: ignore[arg-type]
    except OverflowError:
        raise InputError("notFinite", f"{name} has an entry too large for a double") from None
    except (TypeError, ValueError, AttributeError):
        pass  # it looks like a number but has no single value, as an interval or f(1)
    raise InputTypeError(
        "notNumeric", f"{name} must be a numeric matrix, not {type(entry).__name__}"
    )


def _refuse_containers(value: Any, name: str) -> None:
    """What `scipy.io.loadmat` makes of a workspace, a struct, a struct's field and a cell."""
    simplify = "read the file with loadmat(path, simplify_cells=True)"
    is_array = isinstance(value, np.ndarray | np.void)
    fields = value.dtype.names if is_array else getattr(value, "_fieldnames", None)
    if isinstance(value, dict):
        fields = [str(each) for each in value if not str(each).startswith("__")]
    if fields:
        field = name if name in fields else fields[0]
        cure = f"s[{field!r}]" if isinstance(value, dict) else f"s[{field!r}] after you {simplify}"
        raise InputTypeError(
            "notNumeric",
            f"{name} must be a numeric matrix, not a struct with the fields {', '.join(fields)}: "
            f"pass one field, such as {cure}",
        )
    if is_array and value.dtype == object and value.size:
        first = value.flat[0]
        if getattr(first, "ndim", 0) or hasattr(first, "_fieldnames"):
            raise InputTypeError(
                "notNumeric",
                f"{name} must be a numeric matrix, not a cell, which is also how loadmat wraps a "
                f"struct's field: add [{', '.join('0' * value.ndim) or '()'}] to take out its "
                f"content, or {simplify}",
            )


def _refuse_symbols(value: Any, name: str) -> None:
    if symbols := sorted(map(str, getattr(value, "free_symbols", ()))):
        raise InputTypeError(
            "freeSymbols",
            f"{name} has free symbols ({', '.join(symbols)}): give them values first, as in "
            f"{name}.subs({symbols[0]}, 1)",
        )
