"""The table that gives a function its option defaults, their validation and their docs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._struct import Struct
from .checks import Check


@dataclass(frozen=True)
class Option:
    """One option. A default of None is shown to users as MATLAB's ``[]``."""

    name: str
    default: Any
    check: Check
    doc: str


@dataclass(frozen=True)
class Table:
    """The options of a public function, and the fields of its `info` with their docs."""

    function: str
    options: tuple[Option, ...]
    info: Mapping[str, str]

    def make_info(self, **fields: Any) -> Struct:
        """Build `info`, refusing any field that is missing from the docs or from the call."""
        if fields.keys() != self.info.keys():
            raise KeyError(f"info of {self.function}: {fields.keys() ^ self.info.keys()}")
        return Struct({name: fields[name] for name in self.info})
