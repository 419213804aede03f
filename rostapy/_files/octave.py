"""Octave's text format, which its `save` writes by default, whatever the extension.

A variable is "# name:" and "# type:", lines of "# key: value", and then data. The members of cells,
structs and function handles follow their owner in the same form, with nothing to close them, so
each must be counted: otherwise a field or a captured variable named A would pass for the matrix.
"""

from __future__ import annotations

import math
import re
from functools import partial
from typing import Any

import numpy as np

from .variable import CELL, DENSE, SPARSE, STRUCT, STRUCTS, TEXT, Variable, damaged, shown, structs

OPENING = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n", re.MULTILINE)
KEY = re.compile(r"\s*[#%] (?:ndims: \d+\n(.*)|(?!name:)(\w+): (.*)|base, limit.*)\n")
LENGTH = re.compile(r"^[#%] length: (\d+)\n", re.MULTILINE)
NUMERIC_TYPE = re.compile(r".*(matrix|scalar|range)|bool")
PAIR_MARKS = str.maketrans("(,)", "   ")


def recognizes(text: str) -> bool:
    """Whether the text is in this format."""
    return text.lstrip().startswith(("#", "%")) and bool(OPENING.search(text))


def variables(text: str) -> dict[str, Variable]:
    """The variables of a file."""
    if not text.endswith("\n"):
        raise damaged("its last line has no end")
    found, position = {}, 0
    while OPENING.search(text, position):
        name, variable, position = _next_variable(text, position)
        found[name] = variable
    return found


def _next_variable(text: str, position: int) -> tuple[str, Variable, int]:
    """The name and content of the next variable, and the position after it."""
    opening = OPENING.search(text, position)
    if not opening:
        raise damaged("it ends inside a struct or cell")
    name, kind, position = opening[1].strip(), opening[2].strip(), opening.end()
    if kind.endswith("string"):
        return name, *_string(text, position)
    keys = {}
    while key := KEY.match(text, position):
        keys[key[2] or "ndims"], position = (key[3] or key[1] or "").strip(), key.end()
    following = OPENING.search(text, position)
    end = following.start() if following else len(text)
    shape = _shape(keys)
    if NUMERIC_TYPE.fullmatch(kind):
        return name, _numeric(kind, keys, shape, text[position:end]), end
    length = LENGTH.search(text, opening.end(), end)
    members, parts = {}, []
    for _ in range(math.prod(shape) if kind == CELL else int(length[1]) if length else 0):
        member, variable, end = _next_variable(text, end)
        members[member] = variable
        parts.append(variable)
    if kind == "scalar struct":
        return name, Variable(STRUCT, read=lambda: members), end
    if kind == "struct":  # Each field is a cell with an item for each element.
        columns = {field: cell.read() for field, cell in members.items()}
        return name, Variable(STRUCTS, shape, partial(structs, columns)), end
    if kind == CELL:
        return name, Variable(CELL, shape, lambda: parts), end
    return name, Variable("object" if kind == "class" else kind), end


def _shape(keys: dict[str, str]) -> tuple[int, ...]:
    if keys.get("ndims"):
        return tuple(map(int, keys["ndims"].split()))
    return tuple(int(keys.get(side, keys.get("size", 1))) for side in ("rows", "columns"))


def _string(text: str, position: int) -> tuple[Variable, int]:
    """Each row declares its length in bytes, and may hold anything, even "# name:"."""
    elements = KEY.match(text, position)
    rows = []
    for _ in range(int(elements[3]) if elements and elements[2] == "elements" else 0):
        length = LENGTH.search(text, position)
        if not length:
            raise damaged("it ends inside a string")
        size, position = int(length[1]), length.end()
        rows.append(text[position : position + size].encode()[:size].decode(errors="ignore"))
        position += len(rows[-1])
    return Variable(TEXT if len(rows) < 2 else "characters", read=lambda: "".join(rows)), position


def _numeric(kind: str, keys: dict[str, str], shape: tuple[int, ...], body: str) -> Variable:
    if kind.endswith("range"):
        base, limit, step = map(float, body.split()[:3])
        # Octave also counts a last point that rounding has put just past the limit.
        count = max(math.floor((limit - base) / step * (1 + 2**-50)) + 1, 0) if step else 0
        clip = np.minimum if step > 0 else np.maximum
        return Variable(DENSE, (1, count), lambda: clip(base + step * np.arange(count), limit))
    if kind.startswith("sparse"):
        return Variable(SPARSE, shape, partial(_sparse, kind, int(keys["nnz"]), shape, body))
    return Variable(DENSE, shape, partial(_dense, kind, keys, shape, body))


def _numbers(body: str, count: int, integers: bool = False) -> np.ndarray:
    words = re.sub(r"[#%].*", "", body).translate(PAIR_MARKS).replace("NA", "NaN").split()
    if len(words) != count:
        raise damaged(f"it declares {count} numbers and holds {len(words)}")
    try:
        return np.array(list(map(int, words))) if integers else np.array(words, float)
    except ValueError as error:
        raise damaged(f"a number is misspelt ({shown(str(error), 70)})") from None


def _dense(kind: str, keys: dict[str, str], shape: tuple[int, ...], body: str) -> np.ndarray:
    if "permutation" in kind:
        columns = np.eye(shape[0])[:, _numbers(body, shape[0], integers=True) - 1]
        return columns if keys["orient"] == "c" else columns.T
    count = min(shape) if "diagonal" in kind else math.prod(shape)
    if "complex" in kind:
        values = _numbers(body, 2 * count).view(complex)
    else:
        values = _numbers(body, count, integers="int" in kind)
    if "float" in kind:
        values = values.astype(np.complex64 if "complex" in kind else np.float32)
    if "diagonal" in kind:
        matrix = np.zeros(shape, values.dtype)
        np.fill_diagonal(matrix, values)
        return matrix
    return values.reshape(shape, order="F" if keys.get("ndims") else "C")


def _sparse(kind: str, count: int, shape: tuple[int, ...], body: str) -> Any:
    import scipy.sparse

    width = 4 if "complex" in kind else 3
    table = _numbers(body, count * width).reshape(count, width)
    values = np.ascontiguousarray(table[:, 2:]).view(complex if width == 4 else float).ravel()
    rows, columns = table[:, :2].T.astype(np.int64) - 1
    return scipy.sparse.coo_array((values, (rows, columns)), shape=shape)
