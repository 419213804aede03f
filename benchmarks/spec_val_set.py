"""The cost of `specValSet` at order 500, in eigenproblems of order 2n."""

from __future__ import annotations

import argparse
import functools
from collections.abc import Iterator

from rostapy import gallery, specValSet

from .measure import Table, timed, unit

ORDER = 500
EPSILONS = (1e-8, 1e-4, 1e-2, 1.0)


def tables(args: argparse.Namespace) -> Iterator[Table]:
    table = Table("spec_val_set", ["epsilon", *(f"{each:g}" for each in EPSILONS)])
    for discrete in (False, True):
        A = gallery.randomNonnormal(ORDER, discrete)
        calls = (functools.partial(specValSet, A, e, discrete_time=discrete) for e in EPSILONS)
        table.add("radius" if discrete else "abscissa", *(timed(c)[0] / unit(ORDER) for c in calls))
    yield table
