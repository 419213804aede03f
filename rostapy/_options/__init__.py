"""Options: one table a function, and the rules by which a user's struct is read."""

from __future__ import annotations

import copy
import reprlib
from collections.abc import Iterable, Mapping
from typing import Any

from .._errors import InputError, warn
from .._struct import Struct
from .bound import BOUND
from .checks import Check, Unfit, is_empty, real, scalar
from .forms import fields_of
from .kreiss import DERIVATIVES, KREISS, LEVEL_SET, SWEEP, SYSTEM_NORM
from .pseudospectra import PSEUDOSPECTRA, PSEUDOSPECTRA_PLOT
from .spec_val_set import SPEC_VAL_SET
from .stability_radius import STABILITY_RADIUS
from .table import Option, Table
from .transient import TRANSIENT
from .uncontrollability import UNCONTROLLABILITY

TABLES = (
    KREISS,
    LEVEL_SET,
    BOUND,
    UNCONTROLLABILITY,
    SPEC_VAL_SET,
    STABILITY_RADIUS,
    TRANSIENT,
    SWEEP,
    DERIVATIVES,
    SYSTEM_NORM,
    PSEUDOSPECTRA,
    PSEUDOSPECTRA_PLOT,
)
KNOWN_FIELDS = frozenset(option.name for table in TABLES for option in table.options)

# Other names under which people look for an option, and which no spelling rule would catch.
SYNONYMS = {"w": "weight", "rtol": "tol", "reltol": "tol", "verbose": "print_level"}
# Similarity from which a name counts as misspelt: about one wrong letter in five.
NEAR_MISS = 0.8


def resolve(table: Table, opts: Any, overrides: Mapping[str, Any]) -> Struct:
    """Every option of a function, checked and filled in; None stands for ``[]``."""
    given = {**fields_of(opts), **overrides}
    for name in given:
        if name not in KNOWN_FIELDS and all(name != each.name for each in table.options):
            _reject_or_warn(table, name)
    if real(given.get("plotting")) == 1 and all(each.name != "plotting" for each in table.options):
        warn_of_no_picture(table)
    return Struct({each.name: _checked(each, given.get(each.name)) for each in table.options})


def warn_of_no_picture(table: Table) -> None:
    warn(
        f"{table.function} cannot draw, so plotting is ignored: for pictures of a matrix, use "
        "plotKreiss or plotPseudospectra"
    )


def checked_argument(name: str, value: Any, check: Check, mnemonic: str = "badArgument") -> Any:
    """The clean value of a scalar argument, or an error that says what it must be."""
    try:
        return check(value)
    except Unfit as expected:
        shown = " ".join(reprlib.repr(scalar(value)).split())
        raise InputError(mnemonic, f"{name} must be {expected}, not {shown}") from None


def _checked(option: Option, value: Any) -> Any:
    if is_empty(value):
        return copy.deepcopy(option.default)  # a struct of options is the caller's to change
    return checked_argument(f"option {option.name}", value, option.check, "badOption")


def _reject_or_warn(table: Table, name: Any) -> None:
    if name == "nargout":
        warn("nargout is not an option, and is ignored here: give it as a keyword of the solver")
        return
    meant = _nearest(str(name), (option.name for option in table.options))
    if meant:
        raise InputError("misspeltOption", f"unknown option {name!r}: did you mean {meant!r}?")
    warn(f"{table.function} has no option {name!r}; it is ignored")


def bare(text: str) -> str:
    """A name without its case and punctuation."""
    return "".join(filter(str.isalnum, text.lower()))


def _nearest(name: str, names: Iterable[str]) -> str | None:
    import difflib

    known = {bare(each): each for each in names}
    word = bare(SYNONYMS.get(bare(name), name))
    close = difflib.get_close_matches(word, known, n=1, cutoff=NEAR_MISS) or [
        each
        for each in known
        if min(len(each), len(word)) >= 3 and (each.startswith(word) or word.startswith(each))
    ]
    return known[close[0]] if close else None
