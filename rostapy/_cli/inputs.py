"""The matrices and the options that a command's flags name."""

from __future__ import annotations

import argparse
import os
import sys
from typing import Any

from .._errors import InputError
from .._files import Source, open_source
from .._options import KREISS, Table, resolve
from .._struct import Struct
from .examples import example
from .output import MATRIX_FLAGS, check_not_piped, note
from .parser import OPTION_FLAGS

# Variables beside A that would change the answer, with their flags. An unused one gets a note.
WORTH_A_NOTE = {"E": "E", "M": "E", "weight": "weight", "W": "weight"}
SAMPLE_TIMES = ("Ts", "dt")


class Inputs:
    """Only A is looked for in a file. Any other variable is read only if a flag names it.

    `variable` is the path of A in the file. If that is a stack, `members` has the paths of its
    matrices, and the one that `select` has chosen stands for A.
    """

    def __init__(self, args: argparse.Namespace) -> None:
        if (args.file is None) == (args.example is None):
            raise InputError("noInput", "give either a FILE or --example NAME")
        self.args = args
        self.given: dict[str, Any] = {}  # the options that the user set, once they are read
        self.variable: str | None = None
        self.members: list[str] = []
        self._index = 0
        self._source: Source | None = None
        self._others: dict[str, Source] = {}
        self._example: Any = None
        self._is_discrete = False
        if args.example is not None:
            self._example, self._is_discrete = example(args.example)
            return
        self._taken = [getattr(args, flag, None) or "" for flag in (*MATRIX_FLAGS, "opts")]
        is_dense = hasattr(args, "max_order") and not getattr(args, "bound", False)
        limit = (args.max_order or resolve(KREISS, {}, {}).max_order) if is_dense else None
        source = self._source = self._open(args.file, triplets=args.triplets, max_table_order=limit)
        self.variable = args.var or source.main_variable(square=True, taken=self._taken)
        self.members = source.members(self.variable)

    def select(self, index: int) -> None:
        """Let a member of the stack stand for A."""
        self._index = index

    def _open(self, path: str, **keywords: Any) -> Source:
        names = ("decimal", "header_rows", "label_columns", "max_order", "max_sparse_order")
        keywords |= {name: getattr(self.args, name, None) for name in names}
        source = open_source(path, **keywords)
        if source.piped:
            check_not_piped(source.piped, self.args)
        return source

    def matrix(self, settings: Struct) -> Any:
        """A. An order beyond the solver's limit is refused before the file is read."""
        source = self._source
        if source is None or self.variable is None:
            return self._example
        name = self.members[self._index] if self.members else self.variable
        shape, limit = source.shape(name) or (), settings.get("max_order")
        # With a sparse path, the reader and then the solver refuse what is large and dense.
        if limit and "max_sparse_order" not in settings and len(shape) == 2 and min(shape) > limit:
            raise InputError(
                "tooLarge",
                f"A is {shape[0]}x{shape[1]}, beyond the limit of order {limit} for dense methods: "
                "raise --max-order",
            )
        matrix = source.matrix(name)
        if self._index == 0:
            self._note_unused(source, name, settings)
        return matrix

    def _note_unused(self, source: Source, name: str, settings: Struct) -> None:
        """Look beside A: in its own struct, and among the variables of the file."""
        owner = name[: name.rfind(".") + 1]
        general = str(self.variable)[: str(self.variable).rfind(".") + 1]  # as in runs(k).
        for prefix in dict.fromkeys([owner, ""]):
            for variable, flag in WORTH_A_NOTE.items():
                path = prefix + variable
                is_open = getattr(self.args, flag, "") is None and settings.get(flag) is None
                is_free = path not in (name, *self._taken)
                if is_open and is_free and source.shape(path) == source.shape(name):
                    path = general + variable if prefix else path
                    note(
                        "note", f"the file's {path} is not used; to use it: --{flag} {_typed(path)}"
                    )
        if owner and settings.get("discrete_time") is False:
            for path in (owner + field for field in SAMPLE_TIMES):
                if source.shape(path) == (1, 1) and source.matrix(path)[0, 0] != 0:
                    note("note", f"the file's {path} is not 0; for discrete time: --discrete")

    def named(self, flag: str) -> Any:
        """The matrix that a flag names: a variable of FILE, or else a file of its own."""
        name, source = getattr(self.args, flag, None), self._source
        if name is None:
            return []
        is_file = os.path.exists(os.path.expanduser(name))
        if source is None or (is_file and name not in source.variables):
            source = self._other(name)
            name = flag if flag in source.variables else source.main_variable()
        members = source.members(name) if self.members else []
        if members and len(members) != len(self.members):
            raise InputError(
                "sizeMismatch",
                f"--{flag} names {len(members)} matrices, but A has {len(self.members)}",
            )
        return source.matrix(members[self._index] if members else name)

    def _other(self, path: str) -> Source:
        """What the flag says of triplets is about FILE, so here it only settles a doubt."""
        if path not in self._others:
            try:
                self._others[path] = self._open(path)
            except InputError as error:
                if self.args.triplets is None or not error.identifier.endswith("Triplets"):
                    raise
                self._others[path] = self._open(path, triplets=self.args.triplets)
        return self._others[path]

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


def _typed(path: str) -> str:
    """As it is typed in a shell, where brackets have a meaning."""
    return f'"{path}"' if "(" in path or "{" in path else path
