"""The built-in examples of ``--example``."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .. import gallery
from .._errors import InputError
from .._options import bare

# For each name, what makes the matrix, and whether it is in discrete time.
EXAMPLES: dict[str, tuple[Callable[[], Any], bool]] = {
    "paper-continuous": (gallery.paperContinuous, False),
    "paper-discrete": (gallery.paperDiscrete, True),
    "jordan": (gallery.jordan, False),
    "grcar": (lambda: 0.4 * gallery.grcar(50), True),
    "orr-sommerfeld": (gallery.orrSommerfeld, False),
    "ginzburg-landau": (gallery.ginzburgLandau, False),
    "random": (gallery.randomNonnormal, False),
}
# The gallery's names for the matrices that the examples are made from.
ALIASES = {"companion": "paper-continuous", "convdiff": "paper-discrete"}


def example(name: str) -> tuple[Any, bool]:
    """The matrix and its time domain; case, hyphens and underscores do not matter."""
    for known, (make, discrete_time) in EXAMPLES.items():
        if bare(known) == bare(ALIASES.get(name, name)):
            return make(), discrete_time
    raise InputError("noSuchExample", f"no example {name!r}; there are {', '.join(EXAMPLES)}")
