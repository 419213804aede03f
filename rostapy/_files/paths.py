"""MATLAB's paths to a part of a variable: ``sys.A``, ``As(:,:,2)``, ``Ac{2}``, ``runs(3).A``.

A path is parsed, never evaluated. A subscript is a whole number from 1, ``end``, a range of two
such, or a colon. The subscript ``k`` stands for each of its values in turn, and so names a stack.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from .._errors import InputError
from .coordinates import checked_sparse
from .variable import CELL, FAULTY, SPARSE, STRUCT, STRUCTS, Settings, Variable, dimensions, shown

SUBSCRIPTS = re.compile(r"\s*(?:\(([^(){}]*)\)|\{([^(){}]*)\})")
SUBSCRIPT_RANGE = re.compile(r"([0-9]{1,18}|end)(?:\s*:\s*([0-9]{1,18}|end))?")
RUNNING_INDEX = re.compile(r"(?<=[({,])\s*k\s*(?=[,)}])")
# The groups of an HDF5 file can contain themselves.
DEEPEST_SEARCH = 6


class Tree:
    """The variables of a file and their parts. What holds a part is read once."""

    def __init__(self, variables: dict[str, Variable], settings: Settings) -> None:
        self._variables, self._settings = variables, settings
        self._holders: dict[str, Variable] = {}

    def root(self, path: str) -> str | None:
        """The variable with which a path starts."""
        return _leading_name(path.strip().removeprefix("/"), self._variables)

    def find(self, path: str) -> Variable:
        """The part that a path names. Its root must exist."""
        if path in self._variables:
            return self._variables[path]
        done = self.root(path) or ""
        item, rest = self._variables[done], path.strip().removeprefix("/")[len(done) :]
        while rest:
            item, length = self._step(self._held(done, item), done, rest)
            done, rest = done + rest[:length], rest[length:]
        return item

    def members(self, path: str) -> list[str]:
        """The paths of the matrices in a stack or a cell, and none for anything else."""
        running = None if path in self._variables else RUNNING_INDEX.search(path)
        if running:
            opening = max(path.rfind(bracket, 0, running.start()) for bracket in "({")
            shape = self.find(path[:opening]).shape or (1, 1)
            subscripts = re.split(r"[)}]", path[opening:])[0]
            axis = path.count(",", opening, running.start())
            count = math.prod(shape[axis : axis + 1] if "," in subscripts else shape)
            return [RUNNING_INDEX.sub(str(index), path) for index in range(1, count + 1)]
        item = self.find(path)
        if item.kind == CELL:
            return self.members(path + "{k}")
        if not is_stack(item):
            return []
        if item.row_major and len(set(item.shape)) == 1:
            raise InputError(
                "ambiguousStack",
                f"the matrices of a {item!r} array could lie along either end; "
                f"name {path}(k,:,:), as NumPy stacks them, or {path}(:,:,k), as MATLAB does",
            )
        return self.members(path + ("(:,:,k)" if item.shape[0] == item.shape[1] else "(k,:,:)"))

    def leaves(self, path: str, item: Variable, depth: int = 0) -> Iterator[tuple[str, Variable]]:
        """All that a variable holds. A cell of square matrices stays whole, as a stack does."""
        content = None
        if item.kind in (STRUCT, STRUCTS, CELL) and depth < DEEPEST_SEARCH:
            # Damage to one variable must not hide the others. It shows when that one is asked for.
            with suppress(Exception):
                content = self._held(path, item).read()
            if content is None:
                item = replace(item, kind=FAULTY)
        if content is None or (
            item.kind == CELL and len(content) > 1 and all(part.square for part in content)
        ):
            yield path, item
        elif item.kind == STRUCT:
            for name, part in content.items():
                yield from self.leaves(f"{path}.{name}", part, depth + 1)
        else:
            for index, part in enumerate(content, 1):
                step = f"{{{index}}}" if item.kind == CELL else f"({index})"
                yield from self.leaves(path + step, part, depth + 1)

    def _held(self, path: str, item: Variable) -> Variable:
        return self._holders.setdefault(path, replace(item, read=cache(item.read)))

    def _step(self, item: Variable, done: str, rest: str) -> tuple[Variable, int]:
        """The part that the start of `rest` names, and the length of that start."""
        if item.kind == FAULTY:
            item.read()
        if item.kind == STRUCT and rest[0] in "./":
            fields = item.read()
            name = _leading_name(rest[1:], fields)
            if name is None:
                raise InputError(
                    "noSuchVariable",
                    f"{done} has no field {shown(rest[1:])}; it has {', '.join(fields) or 'none'}",
                )
            return fields[name], 1 + len(name)
        found = SUBSCRIPTS.match(rest)
        text = found and found[2 if item.kind == CELL else 1]
        if not found or not text or not (item.numeric or item.kind in (CELL, STRUCT, STRUCTS)):
            raise InputError(
                "badVariable", f"{shown(rest)} cannot follow {done} ({item!r}); {how(done, item)}"
            )
        subscripts = [each.strip() for each in text.split(",")]
        if item.numeric:
            return self._sliced(item, subscripts), found.end()
        shape, parts = ((1, 1), [item]) if item.kind == STRUCT else (item.shape, item.read())
        if len(subscripts) == 1:
            shape = (len(parts),)
        chosen = np.arange(len(parts)).reshape(_padded(shape, subscripts), order="F")
        chosen = chosen[tuple(map(_slice, subscripts, chosen.shape))]
        if chosen.size != 1:
            raise InputError("badVariable", f"{done}{found[0]} names {chosen.size} items, not one")
        return parts[chosen.item()], found.end()

    def _sliced(self, item: Variable, subscripts: list[str]) -> Variable:
        whole = _padded(item.shape, subscripts)
        slices = tuple(map(_slice, subscripts, whole))
        shape = [each.stop - each.start for each in slices]
        # As MATLAB's squeeze does, but a dimension with a colon stays.
        for axis in reversed(range(len(shape))):
            if len(shape) > 2 and shape[axis] == 1 and ":" not in subscripts[axis]:
                del shape[axis]
        while len(shape) > 2 and shape[-1] == 1:
            shape.pop()

        def read() -> Any:
            self._settings.check_shape(item.shape, item.kind)
            if item.kind == SPARSE:
                return checked_sparse(item.read())[slices[:2]]
            return np.asarray(item.read()).reshape(whole)[slices].reshape(shape).copy()

        return replace(item, shape=tuple(shape), read=read)


def is_stack(item: Variable) -> bool:
    """Whether an array has three dimensions, and square matrices along the first or the last."""
    return item.numeric and len(item.shape) == 3 and item.shape[1] in item.shape[::2]


def how(path: str, item: Variable) -> str:
    """Advice on getting a matrix out of a variable."""
    if item.kind == STRUCT:
        return f"name one of its fields: {', '.join(f'{path}.{name}' for name in item.read())}"
    if item.kind in (CELL, STRUCTS):
        return f"name a part, such as {path}{'{1}' if item.kind == CELL else '(1).A'}"
    if item.kind.endswith("object"):
        return (
            "MATLAB objects are not read; for a model, save what [A,B,C,D,E,Ts] = "
            f"dssdata({path}) returns, use E too, and choose discrete time unless Ts is 0"
        )
    if item.numeric and len(item.shape) > 2:
        ones = ["1"] * (len(item.shape) - 2)
        first = item.shape[-1] == item.shape[-2] and (
            item.row_major or item.shape[0] != item.shape[1]
        )
        subscripts = [*ones, ":", ":"] if first else [":", ":", *ones]
        return f"name one slice, such as {path}({','.join(subscripts)})"
    if item.numeric:
        return f"a part of a matrix is named as in {path}(1:2,:)"
    return "save the matrix as a variable of its own"


def _leading_name(path: str, names: dict[str, Variable]) -> str | None:
    """The longest name that opens a path. Sheets and datasets may have any character in theirs."""
    opening = [
        name
        for name in names
        if path.startswith(name) and re.match(r"$|[./]|\s*[({]", path[len(name) :])
    ]
    return max(opening, key=len, default=None)


def _padded(shape: tuple[int, ...], subscripts: list[str]) -> tuple[int, ...]:
    if len(subscripts) < len(shape):
        raise InputError(
            "badVariable", f"a {dimensions(shape)} array needs {len(shape)} subscripts"
        )
    return shape + (1,) * (len(subscripts) - len(shape))


def _slice(subscript: str, size: int) -> slice:
    if subscript == ":":
        return slice(0, size)
    found = SUBSCRIPT_RANGE.fullmatch(subscript)
    if not found:
        raise InputError(
            "badVariable",
            f"the subscript {shown(subscript)} is no whole number, end, range or colon",
        )
    first, last = (size if end == "end" else int(end) for end in (found[1], found[2] or found[1]))
    if not 1 <= first <= last <= size:
        raise InputError("badVariable", f"the subscript {subscript} is not within 1 to {size}")
    return slice(first - 1, last)
