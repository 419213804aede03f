"""What MATLAB and Octave print, pasted from the console.

A display is ``name =`` and then rows of numbers. A common factor may stand above them, a wide
matrix comes in blocks of columns, and a sparse one as a list of positions. The lines after prompts
are read as a script, which gives the variables that were set and not shown afterwards.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._errors import InputError, warn
from . import delimited, script
from .coordinates import listed
from .numerals import UNIT, UNSIGNED, number, plain
from .variable import DENSE, UNNAMED, Settings, Variable, damaged, faulty, loaded, shown

PROMPT = re.compile(r"(?:(?:K|EDU)?>>(?!>)|octave(?:[-.\w]*:\d+)?>)\s*(.*)")
_SIZE = r"(\d+)\s*(?:[x\xd7]|-by-)\s*(\d+)"
_LABEL = r"[A-Za-z]\w*(?:\.\w+|\{[\d,]+\}|\([\d:,]+\))*"
HEADING = re.compile(rf"({_LABEL})\s*=\s*({_SIZE}[a-z\d ()]*|[-+.\d][-+.\deij ]*)?")
FACTOR = re.compile(r"(\d+(?:\.\d*)?[eE][+-]?\d+)\s*\*")
COLUMNS = re.compile(r"Columns? (\d+)(?:\s+(?:through|and|to)\s+(\d+))?:?")
POSITION = re.compile(r"\(\s*(\d+),(\s*)(\d+)\)\s+(->\s*)?([^(\s].*)")
DECLARED_SIZE = re.compile(
    rf"(?:All zero sparse: )?{_SIZE}(?: [a-z][a-z\d ]*)?(?:\(\d+ nonzeros?\))?"
    r"|Compressed Column Sparse \(rows = (\d+), cols = (\d+),.*"
)
STORED_COUNT = re.compile(r"(?<=nnz = )\d+|\d+(?= nonzero)")
PAGE = re.compile(r"(.+)\(:,:,(\d+)\)")
INNER_SIGN = re.compile(rf"(?<=\S)\s+([+-])\s+(?={UNSIGNED}{UNIT}\b)", re.IGNORECASE)

Line = tuple[int, str]


@dataclass
class _Display:
    name: str
    lines: list[Line] = field(default_factory=list)


def recognizes(text: str) -> bool:
    """Whether the text has a prompt or, being no script, a mark of a display."""
    lines = [line.strip() for line in plain(text).split("\n")]
    if any(map(PROMPT.match, lines)):
        return True
    marked = any(_is_mark(line) or (line[-1:] == "=" and HEADING.fullmatch(line)) for line in lines)
    sized = any(found[3] for found in map(HEADING.fullmatch, lines) if found)
    return (marked or sized) and not script.recognizes(text)


def variables(text: str, settings: Settings) -> dict[str, Variable]:
    """The variables that are shown or typed."""
    displays, commands = _split(plain(text))
    found: dict[str, Variable] = {}
    shown_at: dict[str, Line] = {}
    for display in displays:
        if not any(re.search(r"\d|NaN|Inf", line) for _, line in display.lines):
            continue
        name = display.name or ("ans" if found or commands.strip() else UNNAMED)
        content = "\n".join(line for _, line in display.lines)
        try:
            if shown_at.get(name, (0, content))[1] != content:
                raise InputError(
                    "ambiguousVariable",
                    f"line {display.lines[0][0]}: a second matrix named {name}; keep only one",
                )
            found[name] = _variable(display.lines, settings)
            shown_at[name] = display.lines[0][0], content
        except InputError as error:
            found[name] = faulty(error)
    found = _with_stacks(found)
    for name, (line, item) in script.assignments(commands, at_prompt=True).items():
        seen = [at for label, (at, _) in shown_at.items() if label.partition("(:")[0] == name]
        if name not in found or (seen and line > max(seen)):
            found[name] = item
    return found


def _is_mark(line: str) -> bool:
    return any(pattern.fullmatch(line) for pattern in (FACTOR, COLUMNS, POSITION))


def _split(text: str) -> tuple[list[_Display], str]:
    """The displays, and the text with nothing left but what was typed."""
    displays, commands, depth, goes_on = [_Display("")], [], 0, False
    for index, line in enumerate(map(str.strip, text.split("\n")), 1):
        prompt, heading = PROMPT.match(line), HEADING.fullmatch(line)
        is_typed = prompt or ((depth > 0 or goes_on) and not heading)
        commands.append((prompt[1] if prompt else line) if is_typed else "")
        if is_typed:
            code = commands[-1].partition("%")[0]
            depth = (0 if prompt else depth) + code.count("[") - code.count("]")
            goes_on = "..." in code
            displays.append(_Display(""))
        elif heading:
            name, last = heading[1], displays[-1]
            # Octave names an array once, and then calls each of its pages ans.
            if name.startswith("ans(") and last.name and (not last.lines or "(:" in last.name):
                name = last.name.partition("(")[0] + name.removeprefix("ans")
            displays.append(_Display(name, [(index, heading[2])] if heading[2] else []))
        elif line and not delimited.COMMENT_LINE.match(line):
            displays[-1].lines.append((index, line))
    # Outside a display, text with no row of numbers is a title or a message.
    return [
        each
        for each in displays
        if each.name or any(_is_mark(line) or _row(line) for _, line in each.lines)
    ], "\n".join(commands)


def _row(line: str) -> list[Any] | None:
    values = [number(cell) for cell in INNER_SIGN.sub(r"\1", line).split()]
    return None if None in values or "," in line else values


def _variable(lines: list[Line], settings: Settings) -> Variable:
    factor, size, count = 1.0, None, None
    blocks: list[tuple[Line, list[list[Any]]]] = [(lines[0], [])]
    entries: list[tuple[int, int, Any]] = []
    for index, line in lines:
        has_begun = entries or any(rows for _, rows in blocks)
        position = POSITION.fullmatch(line)
        if (found := FACTOR.fullmatch(line)) and (not has_begun or float(found[1]) == factor):
            factor = float(found[1])
        elif (found := DECLARED_SIZE.fullmatch(line)) and not has_begun:
            size = tuple(int(side) for side in found.groups() if side)
            stored = STORED_COUNT.search(line)
            count = int(stored[0]) if stored else 0 if "zero sparse" in line else None
        elif COLUMNS.fullmatch(line):
            blocks.append(((index, line), []))
        elif position and (value := _row(position[5])) and len(value) == 1:
            # SciPy prints a blank after the comma and no arrow, and counts from 0.
            base = 0 if position[2] and not position[4] else 1
            entries.append((int(position[1]) - base, int(position[3]) - base, value[0]))
        elif row := _row(line):
            blocks[-1][1].append(row)
        elif size is None and not any(_is_mark(other) for _, other in lines):
            numbered = dict(lines)
            text = "".join(numbered.get(at, "") + "\n" for at in range(1, lines[-1][0] + 1))
            return delimited.variable(text, settings)
        elif re.search(r"\d|\.\.|[^\w\s.,:'-]", line):
            raise InputError("notNumber", f"line {index}: cannot read {shown(line)} in a display")
    if entries or count is not None:
        if any(rows for _, rows in blocks) or count not in (None, len(entries)):
            raise damaged(f"line {lines[0][0]}: the list of entries is broken or incomplete")
        rows, columns = np.array([entry[:2] for entry in entries], np.int64).reshape(-1, 2).T
        if len({entry[:2] for entry in entries}) < len(entries):
            raise damaged(f"line {lines[0][0]}: the display lists a position twice")
        item = listed(rows, columns, np.array([entry[2] for entry in entries]), size)
    else:
        item = loaded(_joined(blocks))
        if size not in (None, item.shape):
            raise damaged(f"line {lines[0][0]}: only a part of the matrix is shown")
    return item if factor == 1 else _scaled(item, factor)


def _joined(blocks: list[tuple[Line, list[list[Any]]]]) -> np.ndarray:
    if len(blocks) > 1 and not blocks[0][1]:
        blocks = blocks[1:]
    done = 0
    for (index, line), rows in blocks:
        if not rows or len({len(row) for row in rows}) > 1 or len(rows) != len(blocks[0][1]):
            raise InputError(
                "raggedRows", f"line {index}: the rows from here on differ in length or number"
            )
        span = COLUMNS.fullmatch(line)
        if span and (int(span[1]), int(span[2] or span[1])) != (done + 1, done + len(rows[0])):
            raise damaged(
                f"line {index}: {shown(line)} stands above columns {done + 1} to "
                f"{done + len(rows[0])}"
            )
        done += len(rows[0])
    return np.hstack([np.array(rows) for _, rows in blocks])


def _scaled(item: Variable, factor: float) -> Variable:
    def read() -> Any:
        warn(
            f"a display with the common factor {factor:g} shows few digits of its small entries; "
            "save the matrix to keep them all"
        )
        return item.read() * factor

    return replace(item, read=read)


def _with_stacks(found: dict[str, Variable]) -> dict[str, Variable]:
    """Join the pages A(:,:,1), A(:,:,2), ... of each array, if none is missing."""
    for name in [page[1] for page in map(PAGE.fullmatch, found) if page and page[2] == "1"]:
        labels = [label for label in found if label.startswith(f"{name}(:,:,")]
        pages = [found[label] for label in labels]
        in_order = labels == [f"{name}(:,:,{index + 1})" for index in range(len(labels))]
        if in_order and {(page.kind, page.shape) for page in pages} == {(DENSE, pages[0].shape)}:
            found = {label: item for label, item in found.items() if label not in labels}
            found[name] = _stack(pages)
    return found


def _stack(pages: list[Variable]) -> Variable:
    shape = (*pages[0].shape, len(pages))
    return Variable(DENSE, shape, lambda: np.dstack([page.read() for page in pages]))
