"""The stability radius: first the verdict on A, and then the peak of the gain."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from .._linalg.multiprecision import fractions
from .._linalg.types import Array
from .._search.run import CONVERGED, NOWHERE, ROUNDING, UNSTABLE, Outcome, Run
from .._system.stability import NO_GROWTH, Kind, Stability, classify
from .._system.standard_form import StandardForm
from .._system.system import System
from .._system.visibility import MOST_NEIGHBOURS, connected_states, is_pole
from .gain import Gain, constant_gain
from .plant import Plant
from .search import LARGEST_PRECISE_TEST, PeakSearch


@dataclass(frozen=True)
class Radius:
    """In the user's units. `Delta` is empty if no perturbation was found."""

    outcome: Outcome
    frequency: float
    Delta: Array


def stability_radius(form: StandardForm, D: Array, run: Run, tol: float) -> Radius:
    """The form has ports."""
    solver = _Solver(form, D, run, tol)
    with np.errstate(all="ignore"):  # what overflows gets an infinite error
        run.attempt(solver.solve)
        return solver.result()


class _Solver:
    """Holds what is known so far, so that a run can end at any time."""

    def __init__(self, form: StandardForm, D: Array, run: Run, tol: float) -> None:
        self.form, self.D, self.run, self.tol = form, D, run, tol
        self.verdict: Stability | None = None
        self.search: PeakSearch | None = None
        self.is_constant = False  # whether G is D at every frequency

    def solve(self) -> None:
        form = self.form
        verdict = classify(form)
        if verdict.assumes == NO_GROWTH:  # which leaves open whether every state decays
            is_inside = form.geometry.locate(verdict.eigenvalue)[0] < 0
            kind = Kind.STABLE if is_inside else Kind.UNSTABLE
            verdict = Stability(kind, verdict.eigenvalue, sure=False)
        self.verdict = verdict
        if verdict.kind is not Kind.STABLE:
            return
        states = connected_states(form)
        # E may tie states together that E^-1 A does not.
        is_whole = form.system.E is not None or len(states) == len(form.A)
        part = form if is_whole else form.part(states)
        self.is_constant = not len(states) or _vanishes(part.system)
        if not self.is_constant:
            self.search = PeakSearch(Plant.of(part, self.D), self.run, self.tol)
            self.search.solve()

    def result(self) -> Radius:
        verdict, search = self.verdict, self.search
        if verdict and verdict.kind is not Kind.STABLE:
            return self._unstable(verdict)
        if self.is_constant:
            peak = constant_gain(self.D, 0.0)
            return self._bounded(peak, peak.high, 1.0, 0.0)
        if search is None or search.best is None:
            return self._bounded(constant_gain(self.D, math.inf), math.inf, 1.0, math.nan)
        plant, peak = search.plant, search.best
        frequency = peak.y
        if math.isfinite(frequency):
            frequency = plant.fold(peak.y)
            if plant.real and math.remainder(peak.y, plant.geometry.period) < 0:
                peak = replace(peak, input=peak.input.conj(), output=peak.output.conj())
        return self._bounded(
            peak, search.ceiling, plant.gain_unit, frequency * plant.frequency_unit
        )

    def _bounded(self, peak: Gain, ceiling: float, unit: float, frequency: float) -> Radius:
        verdict = self.verdict
        is_sure = verdict is not None and verdict.sure and not self.form.has_underflow
        radius, lower, upper = (
            1 / gain / unit if gain else math.inf for gain in (peak.value, ceiling, peak.low)
        )
        outcome = self.run.conclude(radius, NOWHERE, lower if is_sure else 0.0, upper, self.tol)
        if is_sure and not ceiling:
            message = "the transfer function is zero, so no perturbation moves an eigenvalue"
            outcome = replace(outcome, status=CONVERGED, message=message, certified=True)
        elif verdict and not is_sure:
            outcome = replace(outcome, message=f"{outcome.message}; A itself may be unstable")
        outcome = replace(outcome, assumes=verdict.assumes if verdict else "")
        if radius == math.inf:
            return Radius(outcome, math.nan, np.empty((0, 0)))
        return Radius(outcome, frequency, radius * np.outer(peak.input, peak.output.conj()))

    def _unstable(self, verdict: Stability) -> Radius:
        form = self.form
        where = "outside the stable region"
        if verdict.kind is not Kind.UNSTABLE:
            where = "on the stability boundary"
        message = f"A has an eigenvalue {where}, so the radius is 0"
        outcome = Outcome(0.0, NOWHERE, 0.0, 0.0, UNSTABLE, message, True, verdict.assumes)
        if not verdict.sure:
            message = "not certified: A seems not to be stable, but rounding errors leave that open"
            outcome = Outcome(0.0, NOWHERE, 0.0, math.inf, ROUNDING, message, certified=False)
        elif _hides_instability(form, verdict):
            message += (
                "; B and C hide it, as far as rounding shows, so the transfer function alone may "
                "have a finite norm: remove the hidden modes to get that"
            )
            outcome = replace(outcome, message=message, warns=True)
        elif verdict.caution:
            outcome = replace(outcome, message=f"{message}; {verdict.caution}", warns=True)
        frequency = form.geometry.locate(verdict.eigenvalue * form.unit + form.shift)[1]
        frequency = abs(frequency) if form.real and self.D.dtype.kind == "f" else frequency
        return Radius(outcome, frequency, np.zeros(self.D.shape[::-1]))


def _hides_instability(form: StandardForm, verdict: Stability) -> bool:
    """Whether none of the eigenvalues that make A unstable is a pole, if there are few of them."""
    outside = form.eigenvalues[form.geometry.coordinates(form.eigenvalues)[0] >= 0]
    values = [verdict.eigenvalue, *(mode.eigenvalue for mode in verdict.modes), *outside]
    return len(values) <= MOST_NEIGHBOURS and not any(is_pole(form, each) for each in values)


def _vanishes(system: System) -> bool:
    """Whether C (zE - A)^-1 B is zero in exact arithmetic. False also if the order is too large."""
    n = len(system.A)
    if n > LARGEST_PRECISE_TEST:
        return False
    matrices = [system.A, system.B, system.C, np.eye(n) if system.E is None else system.E]
    if any(M.dtype.kind == "c" for M in matrices):
        matrices = [np.block([[M.real, -M.imag], [M.imag, M.real]]) for M in matrices]
    A, X, C, E = map(fractions, matrices)
    for _ in range(n):
        X = E.solve(X)
        if any((C * X).entries()):
            return False
        X = A * X
    return True
