"""The 1D level-set test: where does sigma go below a level on one line or circle?

The crossings are eigenvalues of the geometry's pencil. They are used only as pointers: singular
values at them, and midway between them, decide. So the test can be generous about what is a
crossing. A false one costs one singular value; a missed one costs the answer.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from .._linalg.axis import AxisSpectrum, axis_spectra
from .._linalg.basics import balancing, norm
from .._linalg.types import EPS, Array
from .._parallel.pool import Pool
from .._search.objective import Sample
from .._search.problem import Problem
from .._system.geometry import Block, Geometry

# A probe this near the level may sit on the flank of a dip that goes below it. Empirical.
NEAR_LEVEL = 1e-2
# Rounding of relative size nu splits a tangent crossing by sqrt(nu) widths of its dip. Dips this
# many times wider than the local length are still caught. Empirical.
WIDEST_DIP, ORDINARY_DIP = 1e3, 5.0
# Below this, the square of the rounding cannot matter, and no finer estimate is made.
PLAIN_ROUNDING = 1e-7
# On a nearly reducible matrix the balanced estimate can be far too high. Empirical: over hundreds
# of graded triangular matrices, the true error stayed within 50 times the plain estimate.
BALANCING_HARM = 100.0
# Work is counted in eigenproblems of order 100. Threads pay from about one, two milliseconds.
LEAST_THREADED_WORK = 1.0
# One job holds at most this much, so that time limits and Ctrl-C are heeded.
MOST_WORK_A_JOB = 60.0


@dataclass(frozen=True)
class LineTest:
    """One eigenproblem, complete in itself so that it can travel to another process."""

    geometry: Geometry
    A: Array
    t: float
    G: Block
    Q: Block
    hint: float  # a y near which crossings are expected

    @staticmethod
    def of(problem: Problem, t: float, level: float, hint: float) -> LineTest:
        return LineTest(problem.geometry, problem.A, t, *problem.blocks(level), hint)

    def pencil(self) -> tuple[Array, Array | None]:
        return self.geometry.pencil(self.A, self.t, self.G, self.Q)


def _solve(release_gil: bool, tests: Sequence[LineTest]) -> list[AxisSpectrum]:
    return axis_spectra([test.pencil for test in tests], [test.hint for test in tests], release_gil)


def line_spectra(
    tests: Sequence[LineTest], pool: Pool | None = None
) -> Generator[AxisSpectrum, None, None]:
    """The spectra of the tests, in order, solved side by side where that pays."""
    pool = pool or Pool()
    work = sum((len(test.A) / 50) ** 3 for test in tests)
    if pool.executor is not None:
        count = len(tests)
    else:
        workers = pool.cores if work >= LEAST_THREADED_WORK else 1
        count = min(len(tests), workers * math.ceil(work / (workers * MOST_WORK_A_JOB)))
    threaded = pool.executor is not None or workers > 1
    cuts = [len(tests) * k // count for k in range(count + 1)] if tests else [0]
    jobs = [tests[cuts[k] : cuts[k + 1]] for k in range(count)]
    with contextlib.closing(pool.map(_solve, jobs, threaded)) as results:
        for spectra in results:
            yield from spectra


def axis_tolerance(problem: Problem, t: float, level: float, balanced: float = math.inf) -> float:
    """How far from the axis rounding can push the eigenvalues of a barely crossed level.

    `balanced` is a finer estimate of the rounding, from one dip. Another dip may be worse off, so
    the plain estimate is still allowed for in dips of ordinary width.
    """
    plain = math.sqrt(min(problem.rounding(t, level), 1.0))
    widths = max(WIDEST_DIP * min(plain, math.sqrt(balanced)), ORDINARY_DIP * plain)
    return widths * problem.length(t, level) / problem.geometry.speed(t)


def line_crossings(problem: Problem, t: float, level: float, hint: float) -> Array:
    """The y at which sigma may cross the level on line t, by one eigenproblem."""
    (spectrum,) = line_spectra([LineTest.of(problem, t, level, hint)])
    return spectrum.near_axis(axis_tolerance(problem, t, level))


def probes(problem: Problem, crossings: Array) -> Array:
    """The places to evaluate: the sorted crossings and the middles between them."""
    period = problem.geometry.period
    ring = crossings if period == math.inf else np.append(crossings, crossings[:1] + period)
    places = np.concatenate([crossings, (ring[:-1] + ring[1:]) / 2])
    return np.unique([problem.fold(y) for y in places])


def pencil_rounding(problem: Problem, low: Sample) -> float:
    """The change in sigma at `low`, relative to it, that rounding in a line test amounts to."""
    plain = problem.rounding(low.t, low.sigma)
    if plain <= PLAIN_ROUNDING:
        return plain
    M, N = LineTest.of(problem, low.t, low.sigma, low.y).pencil()
    sizes = abs(M) if N is None else abs(M) + abs(N)
    d = balancing(sizes)
    u, v = low.singular.u, low.singular.v
    gain = norm(np.concatenate([v, u]) / d) * norm(np.concatenate([u, v]) * d) / 2
    balanced = EPS * float((sizes * d / d[:, None]).max()) * gain / low.sigma
    return min(balanced, BALANCING_HARM * plain)
