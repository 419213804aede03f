"""A struct as MATLAB shows it: a field a line, and what is large by its size."""

from __future__ import annotations

import html
from collections.abc import Mapping
from typing import Any

import numpy as np

# A vector with more entries than this is shown by its size.
MOST_ENTRIES_SHOWN = 6


def as_text(fields: Mapping[Any, Any]) -> str:
    if not fields:
        return "Struct with no fields"
    width = max(len(str(name)) for name in fields)
    lines = (f"  {name!s:>{width}}: {_summary(value)}" for name, value in fields.items())
    return "\n".join(["Struct with fields:", *lines])


def as_table(fields: Mapping[Any, Any]) -> str:
    """In HTML."""
    rows = "".join(
        f"<tr><th>{html.escape(str(name))}</th>"
        f'<td style="text-align: left">{html.escape(_summary(value))}</td></tr>'
        for name, value in fields.items()
    )
    return f"<table>{rows}</table>"


def _summary(value: Any) -> str:
    """One line. Numbers keep every digit, since a rounded bound is no bound."""
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, str):
        return repr(value)
    if isinstance(value, Mapping):
        return f"[{type(value).__name__} with {len(value)} field{'s' * (len(value) != 1)}]"
    if isinstance(value, np.ndarray) and value.ndim == 1 and len(value) <= MOST_ENTRIES_SHOWN:
        value = value.tolist()
    if isinstance(value, list | tuple):
        if len(value) <= MOST_ENTRIES_SHOWN and all(map(np.isscalar, value)):
            return f"[{', '.join(map(_summary, value))}]"
        kinds = " or ".join(sorted({type(each).__name__ for each in value}))
        return f"[{type(value).__name__} of {len(value)} {kinds}]"
    if isinstance(shape := getattr(value, "shape", None), tuple):
        size = "x".join(map(str, shape))
        return f"[{size} {getattr(value, 'dtype', '')} {type(value).__name__}]"
    return " ".join(repr(value).split())
