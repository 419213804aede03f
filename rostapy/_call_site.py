"""How many outputs the caller's line assigns. It only words an error that Python would raise."""

from __future__ import annotations

import dis
from types import FrameType

UNPACK, PADDING = dis.opmap["UNPACK_SEQUENCE"], dis.opmap.get("CACHE")


def outputs_assigned(frame: FrameType, function: str) -> int | None:
    """2 for ``K, z = function(A)``. None for any other line, and before Python 3.11."""
    code, place = frame.f_code.co_code, frame.f_lasti + 2
    while place < len(code) and code[place] == PADDING:
        place += 2
    if PADDING is None or place >= len(code) or code[place] != UNPACK:
        return None
    # In ``a, b = list(map(function, ...))`` the running call begins elsewhere than the name does.
    steps = [step for step in dis.get_instructions(frame.f_code) if step.offset < place]
    names = (step for step in steps if step.argval == function and step.opname != "LOAD_CONST")
    start = _start(steps[-1])
    return code[place + 1] if None not in start and start in map(_start, names) else None


def _start(step: dis.Instruction) -> tuple[int | None, int | None]:
    positions = getattr(step, "positions", None)
    return (positions.lineno, positions.col_offset) if positions else (None, None)
