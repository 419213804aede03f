"""The ``...Options`` function of a solver, made from its table."""

from __future__ import annotations

from typing import Any, Protocol

from .._errors import public
from .._struct import Struct
from . import resolve
from .table import Table

DOCSTRING = """The options of `{solver}`: the defaults, or your own checked and filled in.

    ::

        opts = {solver}Options()
        opts = {solver}Options(opts)

    Parameters
    ----------
    opts : struct, dict or object with attributes, optional
        Options to check. ``[]`` in a field stands for its default.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    Struct
        Every option.

    Examples
    --------
    >>> from rostapy import {solver}Options
    >>> {solver}Options().{example.name}
    {example.default!r}
    """


class Companion(Protocol):
    def __call__(self, opts: Any = None, **options: Any) -> Struct: ...


def companion_of(table: Table) -> Companion:
    """The function that gives a solver's defaults, validates its options and documents them."""

    def companion(opts: Any = None, **options: Any) -> Struct:
        settings = resolve(table, opts, options)
        return Struct({name: [] if value is None else value for name, value in settings.items()})

    companion.__module__ = "rostapy"
    companion.__name__ = companion.__qualname__ = f"{table.function}Options"
    companion.__doc__ = DOCSTRING.format(solver=table.function, example=table.options[0])
    return public(table.lists_options(companion))
