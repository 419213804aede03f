"""The table that gives a function its option defaults, their validation and their docs."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from .._errors import Function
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

    def lists_options(self, function: Function) -> Function:
        """Decorator: put the options into the docstring, for `help` and for the manual."""
        entries = {
            f"``{each.name} = {_literal(each.default)!r}``": each.doc for each in self.options
        }
        return _with_notes(function, "The options, with their defaults:", entries)

    def lists_info(self, function: Function) -> Function:
        """Decorator: put the fields of `info` into the docstring."""
        return lists_fields("The fields of ``info``:", self.info)(function)

    def make_info(self, **fields: Any) -> Struct:
        """Build `info`, refusing any field that is missing from the docs or from the call."""
        if fields.keys() != self.info.keys():
            raise KeyError(f"info of {self.function}: {fields.keys() ^ self.info.keys()}")
        return Struct({name: fields[name] for name in self.info})


def _literal(default: Any) -> Any:
    """A default in a form that prints in full on one line."""
    if isinstance(default, Struct):
        return {name: _literal(each) for name, each in default.items()}
    return [] if default is None else default


def lists_fields(title: str, fields: Mapping[str, str]) -> Callable[[Function], Function]:
    """Decorator: put the fields of a struct into the docstring."""
    entries = {f"``{name}``": doc for name, doc in fields.items()}
    return lambda function: _with_notes(function, title, entries)


def _with_notes(function: Function, title: str, entries: Mapping[str, str]) -> Function:
    """Add a list of terms to a numpydoc docstring, as its Notes, ahead of its Examples."""
    if function.__doc__:  # python -OO has none
        summary, _, rest = function.__doc__.partition("\n")
        before, heading, after = textwrap.dedent(rest).partition("Examples\n---")
        terms = "".join(f"{term}\n    {text}\n" for term, text in entries.items())
        notes = f"Notes\n-----\n{title}\n\n{terms}\n"
        function.__doc__ = f"{summary}\n{before.rstrip()}\n\n{notes}{heading}{after}"
    return function
