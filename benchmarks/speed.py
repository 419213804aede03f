"""`kreissConstant` with its default settings, beside the floor and the other ways to K."""

from __future__ import annotations

import argparse
import functools
import math
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pytest

from rostapy import gallery, kreissConstant
from tests.cases import STRICTLY_STABLE, kreiss_case

from . import baselines
from .matrices import markov_chain, on_unit_circle, oscillators
from .measure import Table, domain, in_fresh_process, peak_megabytes, short, timed, unit

ORDERS = (10, 20, 50, 100, 200, 500, 1000, 2000)
# Beyond these orders the other ways take minutes.
LARGEST_COMPARED, LARGEST_RESTARTS = 200, 20
# At those orders they take four minutes in all, so without --full they stop at these.
QUICK_COMPARED, QUICK_RESTARTS = 100, 10
# Seconds after which one of the other ways is not repeated.
BASELINE_ENOUGH = 0.5
HARD_ORDER = 400
# The orders at which `bracket` is timed beside the default.
BRACKET_ORDERS = (2, 5, 10, 20, 30, 50, 100, 200)
IMPORTS = ("import scipy.linalg", "import rostapy", "from rostapy import kreissConstant")
NOT_RUN = (math.nan, math.nan)

Target = tuple[str, str, float]  # what is measured, the target, and the measurement


@dataclass(frozen=True)
class Row:
    """Each pair is seconds and K."""

    name: str
    n: int
    unit: float
    ours: tuple[float, float]
    others: dict[str, tuple[float, float]]
    megabytes: float

    def gain(self, other: str) -> float:
        return self.others[other][0] / self.ours[0]


def tables(args: argparse.Namespace) -> Iterator[Table]:
    header = ["matrix", "n", "unit", "rostapy", "units", "grid", "epsilon search"]
    beside = Table("side_by_side", [*header, "restarts", "restarts, Octave"])
    header = ["n", "time", "unit, s", "rostapy, s", "units", "method", "points", "MB"]
    scaling = Table("scaling", header)
    rows = []
    for name, A, discrete, exact in _inputs(args.largest):
        n, is_random = len(A), name.startswith("random")
        measure = functools.partial(in_fresh_process, _ours) if n > LARGEST_COMPARED else _ours
        seconds, K, info, megabytes = measure(A, discrete)
        floor = unit(n, np.iscomplexobj(A))
        rows.append(Row(name, n, floor, (seconds, K), _others(A, discrete, args.full), megabytes))
        if is_random and n >= LARGEST_COMPARED:
            memory = megabytes if n > LARGEST_COMPARED else math.nan
            work = info.method, info.svd_count, memory
            scaling.add(n, domain(discrete), floor, seconds, seconds / floor, *work)
        if n <= LARGEST_COMPARED:
            error = f"{abs(K / exact - 1):.0e}" if exact else f"<{info.upper / info.lower - 1:.0e}"
            others = (_cell(*pair, exact or K) for pair in rows[-1].others.values())
            beside.add(name, n, floor, f"{short(seconds)} ({error})", seconds / floor, *others)
    hard, hard_targets = _hard_cases(min(HARD_ORDER, args.largest))
    methods, slowdown = _beside_bracket(args.largest)
    yield from (beside, scaling, hard, methods, _targets(rows, [*hard_targets, slowdown]))


def _hard_cases(n: int) -> tuple[Table, list[Target]]:
    """Large matrices are measured in units, and small ones against the paper's example."""
    header = ["matrix", "n", "rostapy, s", "cost", "measured in", "method", "width"]
    table, targets = Table("hard_cases", header), []
    units = unit(n), "units", "at most 5"
    examples = _ours(gallery.paperContinuous(), False)[0], "paper's examples", "at most 100"
    for name, A, discrete, (base, measure, target) in (
        ("Markov chain", markov_chain(n), True, units),
        ("Gaussian over its spectral radius", on_unit_circle(n), True, units),
        ("Grcar over 3", gallery.grcar(n) / 3, True, units),
        ("lightly damped oscillator", oscillators(1), False, examples),
        ("five lightly damped modes", oscillators(5), False, examples),
    ):
        seconds, _, info, _ = _ours(A, discrete)
        width = f"{info.upper / info.lower - 1:.0e}"
        table.add(name, len(A), seconds, seconds / base, measure, info.method, width)
        targets.append((f"{name}, n = {len(A)}, in {measure}", target, seconds / base))
    return table, targets


def _beside_bracket(largest: int) -> tuple[Table, Target]:
    table = Table("methods", ["n", "time", "default, s", "its method", "bracket, s", "ratio"])
    ratios = []
    for n in BRACKET_ORDERS:
        for discrete in (False, True) if n <= largest else ():
            A = gallery.randomNonnormal(n, discrete)
            seconds, _, info, _ = _ours(A, discrete)
            lines = _ours(A, discrete, method="bracket")[0]
            ratios.append(seconds / lines)
            table.add(n, domain(discrete), seconds, info.method, lines, ratios[-1])
    worst = max(ratios, default=math.nan)
    return table, ("time of the default over that of bracket, most", "at most 1.25", worst)


def _inputs(largest: int) -> Iterator[tuple[str, np.ndarray, bool, float | None]]:
    """Each with its reference value, if it has one."""
    yield "paper, continuous", gallery.paperContinuous(), False, 129186.70700584521
    yield "paper, discrete", gallery.paperDiscrete(), True, 1.8950133909057945
    yield "Grcar", 0.4 * gallery.grcar(50), True, 541.5661080931392
    yield "Orr-Sommerfeld", gallery.orrSommerfeld(60), False, None
    for name, (A, _, case) in _reference_cases().items():
        if case.get("public") and case["K"] > 1:
            A = A.toarray() if hasattr(A, "toarray") else A
            yield name.replace("_", " "), A, case["discrete_time"], case["K"]
    for n in ORDERS:
        for discrete in (False, True) if n <= largest else ():
            yield (
                f"random, {domain(discrete)}",
                gallery.randomNonnormal(n, discrete),
                discrete,
                None,
            )


def _reference_cases() -> dict[str, tuple]:
    cases = {}
    for name in STRICTLY_STABLE:
        try:
            cases[name] = kreiss_case(name)
        except pytest.skip.Exception as absent:
            print(f"left out: {absent}", file=sys.stderr)
    return cases


def _ours(A: np.ndarray, discrete: bool, **options: str) -> tuple:
    options = {"discrete_time": discrete, **options}
    seconds, (K, _, info) = timed(lambda: kreissConstant(A, options, nargout=3))
    if not info.certified:
        raise AssertionError(info.message)
    return seconds, K, info, peak_megabytes()


def _others(A: np.ndarray, discrete: bool, is_full: bool) -> dict[str, tuple[float, float]]:
    found = dict.fromkeys(("grid", "search", "restarts", "octave"), NOT_RUN)
    if len(A) <= (LARGEST_COMPARED if is_full else QUICK_COMPARED):
        found["grid"] = timed(lambda: baselines.grid(A, discrete), BASELINE_ENOUGH)
        found["search"] = timed(lambda: baselines.epsilon_search(A, discrete), BASELINE_ENOUGH)
    if len(A) <= (LARGEST_RESTARTS if is_full else QUICK_RESTARTS):
        found["restarts"] = timed(
            lambda: kreissConstant(A, discrete_time=discrete, method="restarts"), BASELINE_ENOUGH
        )
        found["octave"] = baselines.restarts_in_octave(A, discrete)
    return found


def _cell(seconds: float, K: float, exact: float) -> str:
    return "" if math.isnan(seconds) else f"{short(seconds)} ({abs(K / exact - 1):.0e})"


def _targets(rows: list[Row], others: list[Target]) -> Table:
    table = Table("targets", ["measure", "target", "measured"])

    def span(values: list[float]) -> str:
        known = [value for value in values if not math.isnan(value)]
        return f"{short(min(known))} to {short(max(known))}" if known else "not run"

    large = [row.ours[0] / row.unit for row in rows if row.n in (500, 1000, 2000)]
    table.add("units at n = 500, 1000 and 2000", "at most 2", span(large))
    for each in others:
        table.add(*each)
    gains = [row.gain("grid") for row in rows if 50 <= row.n <= 100]
    table.add("times faster than the grid, n = 50 to 100", "5", span(gains))
    table.add("the same, median over n = 2 to 10", "1", _small_orders())
    for n, target in ((10, "10"), (20, "300")):
        gains = [row.gain("octave") for row in rows if row.n == n]
        table.add(f"times faster than restarts in Octave, n = {n}", target, span(gains))
    counts = [
        kreissConstant(A, opts, nargout=3)[2].eig_count
        for A, opts, _ in _reference_cases().values()
    ]
    table.add("eigenproblems a reference case, median", "at most 20", statistics.median(counts))
    table.add("the same, most", "at most 100", max(counts))
    memory = [row.megabytes for row in rows if row.n == 2000]
    table.add("peak memory at n = 2000, MB", "under 700", max(memory, default="not run"))
    base, *imports = _import_times()
    for statement, seconds in zip(IMPORTS[1:], imports, strict=True):
        table.add(f"{statement}, over {IMPORTS[0]}", "at most 1.3", seconds / base)
    return table


def _small_orders() -> float:
    gains = []
    for n in range(2, 11):
        for discrete in (False, True):
            A = gallery.randomNonnormal(n, discrete, seed=1)
            ours = timed(functools.partial(kreissConstant, A, discrete_time=discrete))[0]
            gains.append(timed(functools.partial(baselines.grid, A, discrete))[0] / ours)
    return statistics.median(gains)


def _import_times() -> list[float]:
    """Taken in turns, and with compiled bytecode, as an installed package has."""
    program = "import time; t = time.perf_counter(); {}; print(time.perf_counter() - t)"
    commands = [[sys.executable, "-c", program.format(statement)] for statement in IMPORTS]
    with tempfile.TemporaryDirectory() as cache:
        env = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
        runs = [[float(subprocess.check_output(c, env=env)) for c in commands] for _ in range(15)]
    return np.min(runs, axis=0).tolist()
