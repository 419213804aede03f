"""The solvers' messages name Python's options. On the command line they name its flags."""

from __future__ import annotations

import argparse
import re

from .parser import OPTION_FLAGS

PHRASES = {
    "did you mean discrete_time=True?": "did you mean --discrete?",
    "did you mean discrete_time=False?": "did you mean to leave out --discrete?",
    "kreissConstant and kreissConstantBound take it": "the command kreiss takes it",
    "pass [] for D": "leave out --D",
}
# The readers of files advise in both forms: max_order=9 (--max-order 9).
IN_BOTH_FORMS = re.compile(r"\w+=\S+ \((--[^)]+)\)")
# A name within a path, within quotes or within a flag is not an option's.
MENTION = re.compile(
    r"""(?<![\w/\\.'"-])(?P<option>(?:the\ )?option\ )?(?P<name>\w+)(?![\w/\\'"-]|\.\w)
    (?:(?:\ ?=\ ?|\ (?='))(?P<value>'\w+'|[\w.+-]*\w))?""",
    re.VERBOSE,
)


def in_flags(message: str, args: argparse.Namespace) -> str:
    """Only flags that this command has are named."""
    flags = {*OPTION_FLAGS, "max_sparse_order", "E", "weight"} & vars(args).keys()

    def reworded(found: re.Match[str]) -> str:
        name, value = found["name"], found["value"]
        is_no_word = "_" in name or name in ("maxit", "verify")
        if name not in flags or not (found["option"] or value or is_no_word):
            return found[0]
        if found["option"] == "option " and args.opts and getattr(args, name) is None:
            return found[0]  # the fault is in a field of the struct
        flag = "--" + name.replace("_", "-")
        if value and name in ("E", "weight"):
            return found[0]  # a formula
        return flag + (" " + value.strip("'") if value else "")

    for python, shell in PHRASES.items():
        message = message.replace(python, shell)
    return MENTION.sub(reworded, IN_BOTH_FORMS.sub(r"\1", message))
