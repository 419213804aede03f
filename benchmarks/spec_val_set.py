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
    counts = [f"eigenproblems at {each:g}" for each in EPSILONS]
    table = Table("spec_val_set", ["epsilon", *(f"{each:g}" for each in EPSILONS), *counts])
    for discrete in (False, True):
        A = gallery.randomNonnormal(ORDER, discrete)
        solve = functools.partial(specValSet, A, discrete_time=discrete, nargout=3)
        runs = [timed(functools.partial(solve, epsilon)) for epsilon in EPSILONS]
        table.add(
            "radius" if discrete else "abscissa",
            *(seconds / unit(ORDER) for seconds, _ in runs),
            *(info.eig_count for _, (_, _, info) in runs),
        )
    yield table
