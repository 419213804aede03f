"""An upper bound on a stability radius, by hybrid expansion-contraction.

From a perturbation that destabilizes, two steps alternate (Mitchell and Overton, IMA J. Numer.
Anal. 36, 2016). Contraction shrinks it until its eigenvalue is back on the boundary; expansion
turns it, so that the eigenvalue moves out again. Every iterate destabilizes, and so is a bound.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial

from .._linalg.types import EPS, ULPS
from .arpack import NotConverged
from .expansion import Expansion, Halt
from .iterate import Iterate, evaluate, moved, unperturbed
from .probes import Probe, promising_probes
from .spectra import Mode
from .starts import STARTING_POLES, Attempts, Start

# Enough for bisection alone to find every bit of epsilon.
CONTRACTION_STEPS = 60
# While the system is still stable: expansion steps at each size, and the most growth in one step.
STEPS_WHILE_STABLE, LARGEST_GROWTH = 3, 10.0
# A start is passed over if even its complex perturbation is this many times the best one so far.
HOPELESS_RATIO = 2.0


class Status(IntEnum):
    """ROSTAPACK's numbers."""

    UNSTABLE = -1
    NONE_FOUND = 0
    CONVERGED = 1
    STALLED = 2
    MAXIT = 3


@dataclass
class RadiusSearch:
    """`growth` and `rounds` hold epsilon, z and f after each step of the two phases."""

    expansion: Expansion
    maxit: float
    growth_maxit: float
    tol: float
    attempts: Attempts = field(default_factory=Attempts)
    growth: list[tuple[float, complex, float]] = field(default_factory=list)
    rounds: list[tuple[float, complex, float]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._spectrum, plant = self.expansion.spectrum, self.expansion.spectrum.plant
        # Beyond this size, three quarters of the digits of A are lost in the perturbed matrix.
        coupling = plant.B.scale * plant.C.scale
        swamping = plant.scale / (EPS**0.75 * coupling) if coupling else 0.0
        self._ceiling = min(plant.limit * (1 - math.sqrt(EPS)), swamping)

    def solve(self, start: Start) -> tuple[Iterate | None, Status]:
        spectrum, best, status = self._spectrum, None, Status.NONE_FOUND
        if spectrum.plant.excess(spectrum.poles[0]) >= 0:
            return unperturbed(spectrum, complex(spectrum.poles[0])), Status.UNSTABLE
        for floor, first in self._starts(start):
            if best and floor > HOPELESS_RATIO * best.epsilon:
                continue
            with self.attempts.one():
                if unstable := self._destabilized(first()):
                    found, outcome = self._descend(unstable)
                    if best is None or found.epsilon < best.epsilon:
                        best, status = found, outcome
        if best is None and self.attempts.failed:
            raise spectrum.arpack.failure()
        return best, status

    def _starts(self, start: Start) -> Iterator[tuple[float, Callable[[], Iterate]]]:
        spectrum = self._spectrum
        if start.is_given:
            yield 0.0, partial(self._given, start)
            return
        probes = promising_probes(spectrum, 0.0)
        for each in probes:
            yield each.floor, partial(self._probed, each)
        if not (probes and spectrum.has_factors):
            for pole in spectrum.poles[:STARTING_POLES]:
                yield 0.0, partial(unperturbed, spectrum, complex(pole))

    def _given(self, start: Start) -> Iterate:
        first = unperturbed(self._spectrum, start.pole(self._spectrum))
        epsilon = start.epsilon or self._larger(first)
        return evaluate(self._spectrum, epsilon, start.direction or first.direction, first.mode)

    def _probed(self, probe: Probe) -> Iterate:
        epsilon = probe.size if probe.size < self._ceiling else min(probe.floor, self._ceiling / 2)
        return evaluate(self._spectrum, epsilon, probe.direction, Mode(probe.z))

    def _larger(self, current: Iterate) -> float:
        """Twice Newton's step, so as to cross the boundary."""
        epsilon, distance = current.epsilon, current.rounding - current.f
        step = 2 * distance / current.steepness if current.steepness else math.inf
        room = (self._ceiling - epsilon) * (1 - 1 / LARGEST_GROWTH)
        return epsilon + min(step, room, LARGEST_GROWTH * epsilon or math.inf)

    def _destabilized(self, current: Iterate) -> Iterate | None:
        steps = 0
        while current.f < 0:
            if current.epsilon:
                current = self.expansion.run(current, STEPS_WHILE_STABLE)[0]
                if current.f >= 0:
                    break
            is_at_ceiling = current.epsilon >= self._ceiling * (1 - math.sqrt(EPS))
            if steps >= self.growth_maxit or is_at_ceiling or not current.steepness:
                return None
            current = moved(self._spectrum, current, self._larger(current), current.direction)
            steps += 1
            self.growth.append((current.epsilon, current.mode.z, current.f))
        return current

    def _is_on_boundary(self, current: Iterate, rounding: float = 0.0) -> bool:
        """Whether Newton's step would change epsilon by less than `tol`, relatively."""
        return abs(current.f) <= self.tol * current.epsilon * abs(current.slope) + rounding

    def _descend(self, current: Iterate) -> tuple[Iterate, Status]:
        current, rounds = self._contracted(current), 0
        while rounds < self.maxit:
            before = current.epsilon
            expanded, halt = self.expansion.run(current)
            has_moved = expanded is not current
            current, rounds = self._contracted(expanded) if has_moved else current, rounds + 1
            self.rounds.append((current.epsilon, current.mode.z, current.f))
            if current.epsilon >= before * (1 - self.tol):
                is_optimal = halt in (Halt.STATIONARY, Halt.ROUNDING)
                is_done = is_optimal and self._is_on_boundary(current, ULPS * current.rounding)
                return current, Status.CONVERGED if is_done else Status.STALLED
        return current, Status.MAXIT

    def _contracted(self, outside: Iterate) -> Iterate:
        """Newton's method with bisection on f(epsilon) = 0, ending where f >= 0."""
        low, last = 0.0, outside
        for _ in range(CONTRACTION_STEPS):
            if self._is_on_boundary(outside) or low >= outside.epsilon * (1 - self.tol):
                break
            # Aim just outside, and farther if rounding has put the last trial inside.
            aim = self.tol * last.epsilon * last.slope / 2 + min(max(-last.f, 0), last.rounding)
            epsilon = last.epsilon + (aim - last.f) / last.slope if last.slope > 0 else low
            if not low < epsilon < outside.epsilon:
                epsilon = (low + outside.epsilon) / 2
            try:
                trial = moved(self._spectrum, last, epsilon, outside.direction)
            except NotConverged:
                self.attempts.failed += 1
                break
            low, outside = (low, trial) if trial.f >= 0 else (epsilon, outside)
            if outside.f <= outside.rounding and abs(trial.f) > abs(last.f) / 2:
                break
            last = trial
        return outside
