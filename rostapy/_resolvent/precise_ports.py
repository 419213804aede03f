"""`ports` in more bits. The product C R B can cancel, so it too is formed before rounding."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._linalg.basics import norm
from .._linalg.types import EPS, Array
from .batch import Powers
from .measure import Measure
from .ports import InversePortBatch, InversePortBatcher, no_gain
from .precise import DOUBLE_SHARE, WORD, Inverse, Inverter, PreciseBatcher, PreciseResolvent, Series
from .protocol import Singular
from .transfer import NO_GAIN

# A product that still cancels in this many more bits is taken with the error that it has.
MOST_CANCELLED = 512


def _measured(
    inverter: Inverter, measure: Measure, z: complex | tuple[float, float], bits: int = 0
) -> tuple[Inverse, Array, float]:
    """R, C R B, and a bound on the error of that."""
    for extra in range(0, MOST_CANCELLED + 1, WORD):
        found = inverter.inverse(z, WORD + extra, bits)
        F = inverter.between_ports(found.precise, found.bits)
        error = measure.gain * norm(found.matrix) * 2.0 ** -max(found.correct, 0.0)
        if inverter.fixed or not error > EPS * measure.size(F):
            break
    return found, F, error if found.noise < 0.5 else math.inf


class PrecisePortResolvent(PreciseResolvent):
    def __init__(self, inverter: Inverter, measure: Measure) -> None:
        super().__init__(inverter)
        self.measure = measure

    @cached_property
    def batcher(self) -> PrecisePortBatcher:
        return PrecisePortBatcher(self.inverter, self._rough, self.measure)

    def estimates(self, points: Array) -> Array:
        found = (_measured(self.inverter, self.measure, z)[1] for z in points.tolist())
        return np.array([1 / max(self.measure.size(F), 1 / NO_GAIN) for F in found])

    def singular(self, z: complex, accuracy: float, guess: Array | None = None) -> Singular:
        found, F, error = _measured(self.inverter, self.measure, z)
        size = self.measure.size(F)
        if not size > 1 / NO_GAIN:
            return no_gain(F.shape[1], len(F))
        return self._with_derivatives(z, found, F, error / size + EPS, self.measure.norm)


@dataclass(frozen=True)
class PrecisePortBatcher(PreciseBatcher):
    measure: Measure

    def batch(self, t: Array, y: Array, margins: Array, seed: int) -> PrecisePortBatch:
        allowed = np.minimum(margins, 1) * DOUBLE_SHARE
        batch = InversePortBatcher(self.rough, self.measure).batch(t, y, allowed, seed)
        states, bits = batch.states, 0
        is_enough = batch.errors < allowed * self.measure.upper(batch.F) / math.sqrt(
            len(self.rough.A)
        )
        for k in range(len(t)) if self.inverter.fixed else np.flatnonzero(~is_enough).tolist():
            found, F, error = _measured(self.inverter, self.measure, (t[k], y[k]), bits)
            states.R[k], states.errors[k] = found.matrix, found.noise * norm(found.matrix)
            batch.F[k], batch.errors[k], bits = F, error, found.bits
        return PrecisePortBatch(
            states, self.measure, batch.F, batch.errors, self.inverter, np.array([t, y]).T
        )


@dataclass(frozen=True)
class PrecisePortBatch(InversePortBatch):
    inverter: Inverter
    places: Array

    def take(self, chosen: Array) -> PrecisePortBatch:
        F, errors, places = self.F[chosen], self.errors[chosen], self.places[chosen]
        return replace(self, states=self.states.take(chosen), F=F, errors=errors, places=places)

    def state_noise(self) -> Array:
        return np.zeros(len(self.F))

    def powers(self, radii: Array) -> Powers:
        series = Series.of(self.inverter, self.places, radii, self.states.R)
        while True:
            wanted = yield np.array([self._next_norms(each) for each in series]).T
            series = [each for each, is_wanted in zip(series, wanted, strict=True) if is_wanted]

    def _next_norms(self, series: Series) -> tuple[float, float]:
        if (size := series.next_norm()) == math.inf:
            return size, size
        F = self.inverter.between_ports(series.power, series.bits)
        return size, float(self.measure.upper(F[None])[0]) + self.measure.gain * series.error
