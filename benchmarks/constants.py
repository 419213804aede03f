"""What each empirical constant buys: a small workload, rerun with it smaller and larger.

A constant is empirical if it settles a trade-off that was found by trial. Its comment in the source
says "Empirical", and `EMPIRICAL` names the workload that exercises it.
"""

from __future__ import annotations

import argparse
import contextlib
import importlib
import math
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any
from unittest import mock

import numpy as np
import scipy.linalg
import scipy.signal
import scipy.sparse
import threadpoolctl

import rostapy
from rostapy import gallery

from .growth import cases as growth_cases
from .matrices import markov_chain, on_unit_circle, oscillators
from .measure import Table

Results = Iterator[tuple[float, Any, Any]]  # each a value, its place, and `info`
Workload = Callable[[], Results]

COUNTS = ("iters", "eig_count", "svd_count", "solves")
# Values that agree to the default tolerance are the same result.
SAME_RESULT = 1e-8
LINES = {"method": "bracket", "workers": 1}


def _random(*orders: int) -> Iterator[tuple[np.ndarray, bool]]:
    for seed, n in enumerate(orders):
        for discrete in (False, True):
            yield gallery.randomNonnormal(n, discrete, seed), discrete


def _nearly_unstable() -> Iterator[np.ndarray]:
    for seed, depth in enumerate((1e-3, 1e-5, 1e-7, 1e-9)):
        coupling = np.triu(np.random.default_rng(seed).standard_normal((6, 6)), 1)
        yield 3 * coupling - np.diag([depth, 1, 2, 3, 4, 5])


def _resonant(n: int) -> np.ndarray:
    """Coupled modes, each much nearer to the boundary than to the next."""
    coupling = np.triu(np.random.default_rng(n).standard_normal((n, n)), 2)
    rotations = np.kron(np.diag(np.arange(1.0, n // 2 + 1)), [[0, 1], [-1, 0]])
    return rotations + coupling - 0.05 * np.eye(n)


def dense() -> Results:
    for A, discrete in [*_random(4, 8, 16, 32, 60, 100), (gallery.orrSommerfeld(), False)]:
        yield rostapy.kreissConstant(A, LINES, discrete_time=discrete, nargout=3)


def flat() -> Results:
    """An eigenvalue near the boundary makes the objective flat over decades."""
    for A in _nearly_unstable():
        yield rostapy.kreissConstant(A, LINES, nargout=3)


def middle() -> Results:
    """Orders on both sides of the one at which the default changes its first method."""
    resonant = [(_resonant(n), False) for n in (56, 80, 120)]
    for A, discrete in [*_random(12, 24, 32, 48, 64, 76), *resonant]:
        yield rostapy.kreissConstant(A, discrete_time=discrete, workers=1, nargout=3)


def cells() -> Results:
    """Up to orders at which the solves are blocked and the norms are bounded by probes."""
    for A, discrete in [*_random(30, 100, 320), (gallery.grcar(150) / 3, True)]:
        yield rostapy.kreissConstant(
            A, discrete_time=discrete, method="cells", workers=1, nargout=3
        )


def awkward() -> Results:
    """What one method finds hard: flat stretches, rings of maximizers, and boundary modes."""
    inputs = [(A, False) for A in (*_nearly_unstable(), oscillators(1), oscillators(5))]
    inputs += [(gallery.jordan(n, 0.0, 1.5), True) for n in (4, 50)]
    inputs += [(markov_chain(n), True) for n in (8, 60)]
    inputs += [(on_unit_circle(n), True) for n in (8, 60)]
    for A, discrete in inputs:
        yield rostapy.kreissConstant(A, discrete_time=discrete, workers=1, nargout=3)


def more_bits() -> Results:
    """Filters, and then a circle and an arc of maximizers, which spend the budget."""
    filters = [scipy.signal.butter(order, 0.01)[1] for order in (6, 8)]
    inputs = [(scipy.linalg.companion(each), True) for each in filters]
    inputs += [(2.0**29 * np.array([[-1, 1], [-1, 1]]), True)]
    inputs += [(np.array([[2.0**9, 2.0**18 + 1], [-1, -(2.0**9)]]), False)]
    for A, discrete in inputs:
        yield rostapy.kreissConstant(A, discrete_time=discrete, workers=1, nargout=3)


def proofs() -> Results:
    for A, discrete in _random(4, 8, 12):
        yield rostapy.kreissConstant(A, discrete_time=discrete, verify=True, workers=1, nargout=3)


def paper() -> Results:
    runs = ("backtracking", "dense"), ("trisection", "dense"), ("restarts", "divide_and_conquer")
    for A, discrete in _random(3, 4):
        for method, solver in runs:
            options = {"method": method, "eig_solver": solver, "discrete_time": discrete}
            yield rostapy.kreissConstant(A, options, nargout=3)


def sparse() -> Results:
    for A, discrete in [*_random(40, 80), (gallery.ginzburgLandau(), False)]:
        yield rostapy.kreissConstantBound(A, discrete_time=discrete, nargout=3)


def large() -> Results:
    """The global sparse path: an operator, dense spectra, and modes on the boundary."""
    inputs = [(gallery.ginzburgLandau(3000), False), *_random(40), (markov_chain(60), True)]
    for A, discrete in [*inputs, (on_unit_circle(8), True)]:
        options = {"discrete_time": discrete, "max_order": 1, "workers": 1}
        yield rostapy.kreissConstant(scipy.sparse.csc_array(A), options, nargout=3)


def growth() -> Results:
    for _, A, discrete in growth_cases():
        yield rostapy.transientGrowth(A, discrete_time=discrete, nargout=3)


def value_sets() -> Results:
    for A, discrete in _random(10, 40, 100):
        for epsilon in (1e-6, 1e-2, 1.0):
            yield rostapy.specValSet(A, epsilon, discrete_time=discrete, nargout=3)


def uncontrollability() -> Results:
    """The minimizers of a Jordan block form a circle, which hands the search to the 2D test."""
    rng = np.random.default_rng(0)
    pairs = [(rng.standard_normal((n, n)), rng.standard_normal((n, 2))) for n in (5, 15, 40)]
    pairs += [(gallery.jordan(n, 0.0, 1.0), np.eye(n)[:, -1:]) for n in (4, 7)]
    for A, B in pairs:
        yield rostapy.distanceToUncontrollability(A, B, nargout=3)


# For a module of the package and a workload, the names of the constants.
EMPIRICAL: dict[tuple[str, Workload], str] = {
    ("_kreiss.starts", dense): "ROW_RATIO MOST_ROWS PROMISING_START",
    ("_kreiss.methods", dense): "MANY_STARTS_ORDER MANY_STARTS",
    ("_kreiss.auto", middle): "CELLS_FROM_ORDER ORDER_PER_RESONANCE",
    ("_kreiss.auto", awkward): (
        "FLAT_PEAK FIRST_ESTIMATES CELL_BUDGET SMALL_ORDER_BUDGET SHARE_FOR_DIGITS"
    ),
    ("_kreiss.cells.cover", cells): "WIDEST_ON_BOUNDARY",
    ("_kreiss.cells.near_peak", cells): "MOST_BASIS CURVATURE_SHARE",
    ("_kreiss.cells.search", cells): "TAYLOR_REACH",
    ("_kreiss.cells.jobs", cells): "TAYLOR_GAIN",
    ("_kreiss.cells.search", awkward): "CROWD",
    ("_kreiss.more_bits", more_bits): "PRECISE_BUDGET SMALL_PRECISE_BUDGET PRECISE_SHARE",
    ("_kreiss.proof.planner", proofs): "FEW_TERMS",
    ("_linalg.multishift", cells): "BLOCK_ROWS PANEL_ROWS",
    ("_resolvent.by_solves", cells): "PROBES",
    ("_resolvent.schur_columns", cells): "BATCH_COLUMNS COLUMN_ENTRIES",
    ("_kreiss.bracket.planner", dense): (
        "LEVEL_SHARE GOAL_SHARE EXCESS_SHARE RIVAL_DIP NEAR_BEST STEP_PRECISION CAUTION "
        "WORTH_ANOTHER DEAR_LINES_ORDER"
    ),
    ("_levelsets.line", dense): "NEAR_LEVEL WIDEST_DIP ORDINARY_DIP",
    ("_levelsets.line", flat): "BALANCING_HARM",
    ("_linalg.lanczos", dense): "LARGEST_DENSE GAP_SAFETY CURVATURE_ACCURACY CURVATURE_STEPS",
    ("_linalg.lanczos_bound", dense): "TEST_SPACING",
    ("_linalg.schur", dense): "BALANCING_GAIN BLOCK",
    ("_resolvent.dense", dense): "ESTIMATE_STEPS",
    ("_system.stability", dense): "SMALL_BLOCK",
    ("_kreiss.pairs.searches", paper): "WIDENING BACKTRACK",
    ("_kreiss.pairs.tester", paper): "CONE NEAR_MISS SAME_LINE EIGENVALUE_ERROR CHECK_RANGE",
    ("_levelsets.divide", paper): "GOOD_DISC OVERLAP",
    ("_levelsets.plane", paper): "ZONE_MARGIN",
    ("_kreiss.local_bound.search", sparse): (
        "DESCENT_RATIO LEVELLED FREQUENCIES ANGLES SLANT RIDGES ROUGH SHARP FAINT "
        "PEAKS_A_ROUND POLES_A_ROUND PROMISING_PEAK RIVAL_PROBE VISITED SAME_MODE SAME_PEAK "
        "SUSPICIOUS"
    ),
    ("_kreiss.local_bound.projection", sparse): "MOST_STARTS OUTERMOST",
    ("_resolvent.sparse.resolvent", sparse): "POWER_STEPS STAGE MOST_SOLVES",
    ("_resolvent.sparse.lu", sparse): "THIN_FILL",
    ("_resolvent.sparse.batch", large): (
        "BATCH_FILL MOST_FACTORS SPARSE_LANCZOS_STEPS STEPS_BY_MARGIN FEWEST_POWER_STEPS "
        "MOST_POWER_STEPS"
    ),
    ("_kreiss.large.search", large): "POLISH_MARGIN CONVINCING",
    ("_kreiss.large.solver", large): "LARGE_SHARE_FOR_DIGITS",
    ("_growth.curve", growth): (
        "SAMPLES_BEFORE_ENVELOPE HALVINGS_BEFORE_POLYNOMIAL RESOLVED NORM_NOISE_MARGIN"
    ),
    ("_growth.envelope", growth): "LARGEST_BEAT RESCALINGS",
    ("_growth.flows.flow", growth): "COPIES SPREAD_SAFETY",
    ("_value_sets.outward", value_sets): "ROUGH_FLOOR",
    ("_value_sets.search", value_sets): "MOST_DIPS LOOK_ORDER LOOK_POINTS LOOK_DIPS",
    ("_uncontrollability.problem", uncontrollability): "WIDE_DIP",
    ("_uncontrollability.solver", uncontrollability): (
        "SAMPLED DESCENDED MOST_LINES MORE_AN_ORDER LARGEST_DENSE_FALLBACK"
    ),
}


def constants() -> dict[str, tuple[str, Workload]]:
    """The module and the workload of each name."""
    return {name: place for place, names in EMPIRICAL.items() for name in names.split()}


def varied(value: Any) -> tuple[Any, Any]:
    """A smaller and a larger value. A factor near 1 stays on its own side of 1."""
    if isinstance(value, tuple):
        smaller, larger = zip(*map(varied, value), strict=True)
        return smaller, larger
    if isinstance(value, int):
        return value // 2, 2 * value
    if 0.5 <= value <= 2 and value != 1:
        return min(value**0.5, value**2), max(value**0.5, value**2)
    factor = 10 if value <= 0.01 else 2
    return value / factor, value * factor


@contextlib.contextmanager
def replaced(module: str, name: str, value: Any) -> Iterator[None]:
    """Set a constant in its own module, and in those that have imported it."""
    original = getattr(importlib.import_module(f"rostapy.{module}"), name)
    with contextlib.ExitStack() as stack:
        for path, loaded in list(sys.modules.items()):
            if path.startswith("rostapy._") and vars(loaded).get(name) is original:
                stack.enter_context(mock.patch.object(loaded, name, value))
        yield


def _run(workload: Workload) -> tuple[float, list[float], list[Any]]:
    """CPU seconds, the values, and their `info`."""
    with threadpoolctl.threadpool_limits(1):
        began = time.process_time()
        values, _, infos = zip(*workload(), strict=True)
        return time.process_time() - began, list(values), list(infos)


def _counts(infos: list[Any]) -> list[int]:
    return [sum(getattr(info, field, 0) for info in infos) for field in COUNTS]


def _is_certified(info: Any) -> bool:
    """`specValSet` gives no certificate, so there convergence stands for one."""
    return bool(getattr(info, "certified", info.halt_status == 1))


def tables(args: argparse.Namespace) -> Iterator[Table]:
    header = ["constant", "workload", "value", *COUNTS, "CPU ratio", "changed", "lost certificate"]
    table, known = Table("constants", header), constants()
    if unknown := set(args.constant) - set(known):
        raise SystemExit(f"no empirical constant {min(unknown)!r}")
    usual: dict[Workload, tuple[float, list[float], list[Any]]] = {}
    for name in args.constant or known:
        module, workload = known[name]
        if workload not in usual:
            _run(workload)  # loads the modules, so that no measurement includes that
            usual[workload] = _run(workload)
        seconds, values, infos = usual[workload]
        present = getattr(importlib.import_module(f"rostapy.{module}"), name)
        table.add(name, workload.__name__, present, *_counts(infos), 1.0, 0, 0)
        for value in varied(present):
            with replaced(module, name, value):
                spent, found, reports = _run(workload)
            pairs = zip(values, found, strict=True)
            changed = sum(not math.isclose(a, b, rel_tol=SAME_RESULT) for a, b in pairs)
            pairs = zip(infos, reports, strict=True)
            lost = sum(_is_certified(a) and not _is_certified(b) for a, b in pairs)
            table.add("", "", value, *_counts(reports), spent / seconds, changed, lost)
    yield table
