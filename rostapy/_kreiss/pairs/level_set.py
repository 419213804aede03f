"""One 2D level-set test on its own: the points that it finds, and what its outcome proves."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._errors import InputError
from ..._levelsets.line import line_crossings
from ..._levelsets.pairs import Pairs
from ..._linalg.types import Array, Counts
from ..._search.newton import SEARCH_ACCURACY, minimize
from ..._search.objective import Sample
from ..._system.numerical_range import first_look
from ..._system.stability import Kind, classify
from ..._system.standard_form import StandardForm
from ..problem import KreissProblem
from ..starts import scan
from .kreiss import kreiss_tester
from .tester import Verdict

# A crossing is kept if the objective there exceeds gamma by no more than this, relatively.
ON_LEVEL = 1e-9
# An eigenvalue is reported as real if its imaginary part is below this fraction of it.
REAL = 1e-6


@dataclass(frozen=True)
class LevelSet:
    """In the user's units."""

    points: Array
    levels: Array
    eigenvalues: Array
    upper: float
    is_trusted: bool
    route: str


def level_set(
    form: StandardForm, gamma: float, pairs: Pairs, solver: str, counts: Counts
) -> LevelSet:
    stability = classify(form)
    if stability.kind is not Kind.STABLE or stability.assumes or not stability.sure:
        raise InputError(
            "notStrictlyStable",
            f"A must be strictly stable in {form.geometry.name} time for a 2D level-set test; "
            "kreissConstant with method='bracket' takes any matrix",
        )
    problem = KreissProblem.of(form, counts, max(first_look(form).omega, 1e-300))
    tester = kreiss_tester(problem, solver, lambda: None)
    known = problem.sample(*scan(problem).starts[0], SEARCH_ACCURACY)
    verdict = tester.run(gamma, pairs, minimize(problem, known) if known.value < 1 else known)
    samples = _on_level(problem, gamma, verdict)
    points = np.array([problem.external(sample) for sample in samples], complex)
    levels = np.array([sample.value for sample in samples])
    if problem.real:
        mirrored = points.imag != 0
        points = np.append(points, points[mirrored].conj())
        levels = np.append(levels, levels[mirrored])
    points, first = np.unique(points, return_index=True)

    values = verdict.spectrum.values
    real = np.sort(values.real[abs(values.imag) <= REAL * values.real])
    floor = 0.0
    if verdict.is_trusted and not samples and not pairs.is_fixed:
        floor = max(problem.floor_without_disc(gamma, pairs.radius(1.0)), gamma - pairs.eta / 2)
    return LevelSet(
        points,
        levels[first],
        real * problem.unit + problem.geometry.origin,
        1 / floor if floor > 0 else math.inf,
        verdict.is_trusted or bool(samples),
        verdict.spectrum.route,
    )


def _on_level(problem: KreissProblem, gamma: float, verdict: Verdict) -> list[Sample]:
    """The true crossings; failing those, the ones on the lowest point's line, or that point."""
    samples = _sharpened(problem, gamma, verdict.crossings)
    lowest = verdict.lowest
    if samples or lowest is None:
        return samples
    problem.counts.eigenproblems += 1
    found = line_crossings(problem, lowest.t, gamma * lowest.t, lowest.y)
    return _sharpened(problem, gamma, [(lowest.t, y) for y in found.tolist()]) or [lowest]


def _sharpened(
    problem: KreissProblem, gamma: float, crossings: list[tuple[float, float]]
) -> list[Sample]:
    """Evaluate each crossing, with one Newton step for those that rounding left just above."""
    samples = []
    for t, y in crossings:
        if problem.real and y < 0:
            continue
        sample = problem.sample(t, y, SEARCH_ACCURACY)
        excess = sample.value / gamma - 1
        if ON_LEVEL < excess < 1e-3 * abs(sample.dy):
            sample = problem.sample(t, problem.along(sample, -excess / sample.dy), SEARCH_ACCURACY)
        if sample.value <= gamma * (1 + ON_LEVEL):
            samples.append(sample)
    return samples
