"""The methods that search the blocks of a matrix one by one, and how each begins."""

from __future__ import annotations

from .._search.run import Run
from .._search.search import Search
from .auto import AutoSearch, prefers_cells
from .bracket.kreiss import KreissBracket
from .cells.search import CellSearch
from .problem import KreissProblem
from .starts import Scan, start_search

# Empirical: from this order on, a local search costs so much less than a line that several pay.
MANY_STARTS_ORDER, MANY_STARTS = 80, 4


def begin(
    problem: KreissProblem,
    run: Run,
    coarse: Scan,
    *,
    method: str,
    tol: float,
    warm_start: complex | None,
) -> Search:
    """The search, with its first local optimum."""
    search: Search
    if method == "cells" or problem.measure:
        search = CellSearch(problem, run, tol)
    else:
        search = (AutoSearch if method == "auto" else KreissBracket)(
            problem, run, tol, coarse.hints
        )
    uses_lines = method == "bracket" or (type(search) is AutoSearch and not prefers_cells(problem))
    count = MANY_STARTS if uses_lines and len(problem.A) >= MANY_STARTS_ORDER else 1
    start_search(search, coarse, count, warm_start)
    return search
