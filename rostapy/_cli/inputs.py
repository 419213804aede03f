"""The matrices and the options that a command's flags name."""

from __future__ import annotations

import argparse
import os
import sys
from typing import Any

from .._errors import InputError
from .._files import Source, open_source
from .._options import Table, resolve
from .._struct import Struct
from .examples import example
from .output import note
from .parser import OPTION_FLAGS

# Variables of the file that would change the answer, with their flags. An unused one gets a note.
WORTH_A_NOTE = {"E": "E", "weight": "weight", "W": "weight"}


class Inputs:
    """Only A is looked for in a file. Any other variable is read only if a flag names it."""

    def __init__(self, args: argparse.Namespace) -> None:
        if (args.file is None) == (args.example is None):
            raise InputError("noInput", "give either a FILE or --example NAME")
        self.args = args
        self.given: dict[str, Any] = {}  # the options that the user set, once they are read
        self._source = None if args.file is None else self._open(args.file)
        self._example: Any = None
        self._is_discrete = False
        if args.example is not None:
            self._example, self._is_discrete = example(args.example)

    def _open(self, path: str) -> Source:
        names = ("decimal", "header_rows", "label_columns", "max_sparse_order")
        keywords = {name: getattr(self.args, name) for name in names}
        return open_source(path, max_order=self.args.max_order, **keywords)

    def matrix(self, settings: Struct) -> Any:
        """A. An order beyond the solver's limit is refused before the file is read."""
        source = self._source
        if source is None:
            return self._example
        name = self.args.var or source.main_variable()
        shapes, limit = source.shapes(), settings.get("max_order")
        shape = shapes.get(name, ())
        # With a sparse path, the reader and then the solver refuse what is large and dense.
        if limit and "max_sparse_order" not in settings and len(shape) == 2 and min(shape) > limit:
            raise InputError(
                "tooLarge",
                f"A is {shape[0]}x{shape[1]}, beyond the limit of order {limit} for dense methods: "
                "raise --max-order",
            )
        matrix = source.matrix(name)
        used = {name, *(getattr(self.args, flag, None) for flag in ("E", "weight", "B", "C", "D"))}
        for variable, flag in WORTH_A_NOTE.items():
            is_open = getattr(self.args, flag, "") is None and settings.get(flag) is None
            if is_open and variable not in used and shapes.get(variable) == shape:
                note("note", f"the file's {variable} is not used; to use it: --{flag} {variable}")
        return matrix

    def named(self, flag: str) -> Any:
        """The matrix that a flag names: a variable of FILE, or else a file of its own."""
        name, source = getattr(self.args, flag, None), self._source
        if name is None:
            return []
        if source and (name in source.variables or not os.path.exists(name)):
            return source.matrix(name)
        other = self._open(name)
        return other.matrix(flag if flag in other.variables else None)

    def settings(self, table: Table) -> Struct:
        """The struct of ``--opts``, overridden by the flags."""
        args, own = self.args, {option.name for option in table.options}
        if args.opts and self._source is None:
            raise InputError("noInput", "--opts names a variable of FILE, so it needs a FILE")
        opts = self._source.struct(args.opts) if args.opts and self._source else {}
        flags = {name: getattr(args, name, None) for name in OPTION_FLAGS}
        flags |= {name: getattr(args, name) for name in own & {"max_sparse_order"}}
        flags |= {name: self.named(name) for name in ("E", "weight") if self._gives(name, own)}
        if getattr(args, "discrete", False) or self._is_discrete:
            flags["discrete_time"] = True
        given = {name: value for name, value in flags.items() if value is not None}
        if foreign := given.keys() - own - {"max_order", "discrete_time"}:
            flag = min(foreign).replace("_", "-")
            raise InputError("badOption", f"--{flag} does not apply to {table.function}")
        self.given = opts | given
        return resolve(table, self.given, {"progress": sys.stderr.isatty(), "plotting": False})

    def _gives(self, name: str, own: set[str]) -> bool:
        """Whether a matrix flag sets an option. For `specValSet`, E is an argument."""
        return getattr(self.args, name, None) is not None and (name in own or name == "weight")
