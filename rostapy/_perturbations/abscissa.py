"""A lower bound on the abscissa or radius of a spectral value set.

The first run starts from the outermost eigenvalue of A. Then the line or circle through the best
point so far is probed for places that lie inside the set, and runs start from those.
"""

from __future__ import annotations

import contextlib
import math

from .arpack import NotConverged
from .expansion import Expansion, Halt
from .iterate import Iterate, evaluate, unperturbed
from .low_rank import LowRank
from .probes import Probe, probe_beyond, promising_probes
from .spectra import Mode
from .starts import STARTING_POLES, Attempts, Start

# Each round of probes leads to a better local maximum; there are seldom more than two.
PROBING_ROUNDS = 5


class AbscissaSearch:
    def __init__(self, expansion: Expansion, epsilon: float) -> None:
        self._expansion, self._spectrum, self._epsilon = expansion, expansion.spectrum, epsilon
        self._best: tuple[Iterate, Halt] | None = None
        self.attempts = Attempts()

    def solve(self, start: Start) -> tuple[Iterate, Halt]:
        spectrum, pole = self._spectrum, start.pole(self._spectrum)
        if start.direction is not None:
            self._run(start.direction, Mode(pole))
        else:
            self._from_pole(pole)
        if not start.is_given:
            for other in () if spectrum.has_factors else spectrum.poles[1:STARTING_POLES]:
                self._from_pole(complex(other))
            for _ in range(PROBING_ROUNDS):
                if not self._probes_gain():
                    break
        if self._best is None:
            raise spectrum.arpack.failure()
        return self._best

    @property
    def _level(self) -> float:
        return self._best[0].f if self._best else -math.inf

    def _run(self, direction: LowRank, guess: Mode) -> None:
        with self.attempts.one():
            found = self._expansion.run(evaluate(self._spectrum, self._epsilon, direction, guess))
            if found[0].f > self._level:
                self._best = found

    def _run_beyond(self, z: complex) -> bool:
        found = self._spectrum.has_factors and probe_beyond(self._spectrum, z, self._epsilon)
        if found:
            self._run(found.direction, Mode(found.z))
        return bool(found)

    def _run_from_outside(self, probe: Probe) -> None:
        """A real probe may be too large only because its direction is poor, so turn it first."""
        direction, guess = probe.direction, Mode(probe.z)
        if self._epsilon < probe.size < self._spectrum.plant.limit:
            with contextlib.suppress(NotConverged):
                first = evaluate(self._spectrum, probe.size, direction, guess)
                direction = self._expansion.run(first)[0].direction
        self._run(direction, guess)

    def _from_pole(self, pole: complex) -> None:
        self._run_beyond(pole)
        if self._level < self._spectrum.plant.excess(pole) or not self._spectrum.has_factors:
            first = unperturbed(self._spectrum, pole)
            self._run(first.direction, first.mode)

    def _probes_gain(self) -> bool:
        if self._best is None:
            return False
        before = self._best[0]
        for each in promising_probes(self._spectrum, before.f):
            if each.floor < self._epsilon and not self._run_beyond(each.z):
                self._run_from_outside(each)
        attainable = self._expansion.tol**0.5 * before.epsilon * before.steepness
        return self._level > before.f + attainable + before.rounding
