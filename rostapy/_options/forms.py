"""Read the fields of an options argument, in whichever form it comes."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._errors import InputTypeError
from .checks import is_empty


def fields_of(opts: Any) -> dict[Any, Any]:
    """The fields of a mapping, of an object with attributes, or of a struct from `loadmat`."""
    if isinstance(opts, Mapping):
        return dict(opts)
    if is_empty(opts):
        return {}
    if isinstance(opts, np.ndarray | np.void) and opts.size == 1:
        if opts.dtype.names:
            record = np.asarray(opts).reshape(-1)[0]
            return {name: record[name] for name in opts.dtype.names}
        if opts.dtype == object:
            return fields_of(opts.item())
    if hasattr(opts, "_asdict"):
        return dict(opts._asdict())
    is_data = isinstance(opts, str | bytes | numbers.Number | list | tuple | set | np.generic)
    if is_data or hasattr(type(opts), "__matmul__"):
        cure = ""
        if isinstance(opts, str):
            cure = ": an option's name needs a value after it, as in 'maxit', 100"
        elif isinstance(opts, int) and not isinstance(opts, bool):
            cure = f": for a number of outputs, write nargout={opts}"
        kind = type(opts).__name__
        raise InputTypeError(
            "badOptions", f"opts must be a struct, dict or object with attributes, not {kind}{cure}"
        )
    names = (name for name in dir(opts) if not name.startswith("_"))
    return {name: getattr(opts, name) for name in names if not _is_method(opts, name)}


def _is_method(owner: Any, name: str) -> bool:
    bound_to = getattr(getattr(owner, name), "__self__", None)
    return bound_to is owner or bound_to is type(owner)
