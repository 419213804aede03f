"""The paper's methods for a Kreiss constant: what they assume, and where they start."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..._errors import InputError
from ..._search.newton import SEARCH_ACCURACY
from ..._search.run import Run
from ..bracket.lines import floor_of_line
from ..problem import KreissProblem
from ..starts import Scan, start_search
from .searches import SEARCHES, PairSearch
from .tester import PairTester


def kreiss_tester(problem: KreissProblem, solver: str, tick: Callable[[], None]) -> PairTester:
    """The 2D tests of a strictly stable matrix.

    One 1D test on the boundary shows how near to it a level set can come, and rounding is worst
    at the point that it finds.
    """
    t, y = problem.geometry.coordinates(problem.form.eigenvalues)
    boundary = floor_of_line(problem, 0.0, float(y[t.argmax()]))
    if not boundary.floor > 0:
        raise InputError(
            "nearlyUnstable",
            "A is within rounding of an unstable matrix, which the paper's 2D tests cannot "
            "resolve: use method='bracket'",
        )
    return PairTester(
        replace(problem, distance_to_instability=boundary.floor), solver, tick, boundary.low
    )


def begin_pairs(
    problem: KreissProblem,
    run: Run,
    coarse: Scan,
    *,
    method: str,
    solver: str,
    angle: float,
    tol: float,
    warm_start: complex | None,
) -> PairSearch:
    if problem.boundary:
        raise InputError(
            "boundaryEigenvalue",
            f"A has an eigenvalue on the stability boundary, and method={method!r} assumes that "
            "it has none: use method='bracket'",
        )
    tester = kreiss_tester(problem, solver, run.check_time)
    search = SEARCHES[method](tester, run, tol, angle)
    given = [] if warm_start is None else [problem.locate(warm_start)]
    if method == "trisection":  # it does not optimize
        for start in given or [*coarse.starts[:1], *filter(None, [coarse.below_one])]:
            search.offer(problem.sample(*start, SEARCH_ACCURACY))
        return search
    for start in given:
        search.start_at(*start)
    if not search.least < 1:  # from a start above 1 the descent may only lead to infinity
        start_search(search, coarse, 1, None)
    if search.best is None:
        search.offer(problem.sample(*coarse.starts[0], SEARCH_ACCURACY))
    return search
