"""The highest gain over all frequencies, with bounds.

Local searches from the poles' frequencies usually find the peak. One level-set test just above it
then shows that nothing is higher, or points to a higher peak (Boyd and Balakrishnan; Bruinsma and
Steinbuch; Benner and Mitchell for the local search between tests).
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._linalg.lanczos import LARGEST_DENSE
from .._linalg.types import EPS, Array
from .._search.run import Run
from .gain import Gain, SchurGains, constant_gain, refined_gain
from .level_test import PEAK_WIDTHS, LevelTest, precise_crossings
from .plant import Plant

# Local searches before the first test, from the highest rough gains. A test costs far more.
FIRST_CLIMBS = 4
# Steps that double cross all the digits of a frequency within this many.
MOST_DOUBLINGS = 60
# A peak is located to this fraction of the distance to the nearest pole.
PEAK_PLACE = 1e-10
# A test is not trusted where rounding may change the gain by more than this fraction of the level.
MOST_TEST_ROUNDING = 1e-3
# Up to this order such a test is done in more bits, which takes seconds.
LARGEST_PRECISE_TEST = 30
# It has this many bits, and two more for each that the test in doubles would lose beyond its own.
LEAST_TEST_BITS = 256
# Beyond that order, the level's margin over the peak grows by this factor until it is trusted.
MARGIN_GROWTH = 10.0


class PeakSearch:
    """`best` is the highest gain found, and `ceiling` bounds the gain at all frequencies."""

    def __init__(self, plant: Plant, run: Run, tol: float) -> None:
        self.plant, self.run, self.tol = plant, run, tol
        self.best: Gain | None = None
        self.ceiling = math.inf
        self._gains = SchurGains(plant)
        self._is_reliable = self._gains.are_reliable()
        self._is_small = len(plant.A) <= LARGEST_PRECISE_TEST
        self._highest = plant.feedthrough  # that any peak found so far may be, with its error
        ends = plant.geometry.symmetry_axes
        places = plant.geometry.coordinates(plant.poles)[1]
        self._places = np.unique([plant.fold(y) for y in (*ends, *places)])

    def solve(self) -> None:
        plant = self.plant
        rough, X, P = self._gains.responses(self._places)
        order = np.argsort(-np.nan_to_num(rough), kind="stable")
        first = float(self._places[order[0]])
        self._keep(self._gains.at(first) if self._is_reliable else refined_gain(plant, first))
        if plant.feedthrough and not plant.geometry.is_discrete:
            self._keep(limit := constant_gain(plant.D, math.inf))
            self._highest = limit.high
        padded = np.pad(np.nan_to_num(rough), 1)
        is_top = padded[1:-1] >= np.maximum(padded[:-2], padded[2:])
        for y in self._places[order[is_top[order]][:FIRST_CLIMBS]]:
            self._settle(self._climb(self._at(float(y)), self._at))
        if not (self.best and self.best.low):
            # The poles' frequencies may all be zeros of G.
            for y in self._places:
                self._settle(self._climb(self._at(y + plant.reach(y) / 2), self._at))
        self._highest = max(self._highest, self.best.value if self.best else 0.0)
        if not (self._is_reliable or self._is_small):
            return  # no test in doubles could be trusted
        while self.ceiling == math.inf and 0 < self._highest < math.inf:
            self.run.check()
            level, places = self._test(X, P)
            if level == math.inf:
                return
            self.run.iters += 1
            self.run.counts.eigenproblems += 1
            self._probe(places, level)
            if self._highest <= level:
                self.ceiling = level

    def _test(self, X: Array, P: Array) -> tuple[float, Array]:
        """The lowest level above the peak that can be tested, and the places to look at."""
        assert self.best
        margin = max(self.tol / 2, 16 * EPS)
        while (level := self._highest * (1 + margin)) < math.inf:
            self.run.check_time()
            test = LevelTest(self.plant, level, X, P)
            worst = float(test.rounding.max())
            if worst <= MOST_TEST_ROUNDING and self._is_reliable:
                # A bump that is lower than the rounding leaves no trace in the eigenvalues.
                blurred = self._places[test.rounding > margin / 2]
                hint = self.best.y if math.isfinite(self.best.y) else 0.0
                found = self._with_middles(test.crossings(hint))
                return level, np.union1d(found, self._near_level(blurred, level, worst))
            if self._is_small and worst < math.inf:
                bits = LEAST_TEST_BITS + 2 * math.ceil(math.log2(max(worst, 1.0)))
                return level, self._with_middles(precise_crossings(self.plant, level, bits))
            # The rounding falls about as the square of a high level.
            margin *= max(MARGIN_GROWTH, math.sqrt(worst / MOST_TEST_ROUNDING) if margin > 1 else 0)
        return math.inf, np.empty(0)

    def _near_level(self, places: Array, level: float, rounding: float) -> list[float]:
        floor = level * (1 - PEAK_WIDTHS * math.sqrt(rounding))
        return [y for y in places.tolist() if self._at(y).high >= floor]

    def _with_middles(self, crossings: Array) -> Array:
        period, ring = self.plant.geometry.period, np.sort(crossings)
        ring = ring if period == math.inf else np.append(ring, ring[:1] + period)
        return np.unique([self.plant.fold(y) for y in (*ring, *(ring[:-1] + ring[1:]) / 2)])

    def _probe(self, places: Array, level: float) -> None:
        """Climb from each place, unless the next one uphill is higher and on the same flank."""
        gains = [self._at(y) for y in places.tolist()]
        for k, gain in enumerate(gains):
            uphill = k + (1 if gain.slope > 0 else -1)
            if 0 <= uphill < len(gains):
                other = gains[uphill]
                is_close = abs(other.y - gain.y) < self.plant.reach(gain.y) / 4
                if is_close and other.low > gain.high and other.slope * gain.slope > 0:
                    continue
            if gain.high > level / 2:
                self._settle(self._climb(gain, self._at))

    def _at(self, y: float, *, refined: bool = False) -> Gain:
        self.run.check_time()
        self.run.counts.singular_values += 1
        refined = refined or not self._is_reliable
        return refined_gain(self.plant, y) if refined else self._gains.at(y)

    def _climb(self, start: Gain, at: Callable[[float], Gain]) -> Gain:
        """A local maximum: walk uphill until the slope turns, and then find its zero."""
        from scipy.optimize import brentq

        seen, near = {start.y: start}, start

        def slope(y: float) -> float:
            if y not in seen:
                seen[y] = at(y)
            return seen[y].slope

        reach = self.plant.reach(start.y)
        if not abs(start.slope) * reach > PEAK_PLACE * start.value:
            return start
        step = math.copysign(max(reach / 16, math.ulp(start.y)), start.slope)
        for _ in range(MOST_DOUBLINGS):
            y = near.y + step
            if slope(y) * math.copysign(1.0, step) <= 0:
                close = max(PEAK_PLACE * min(reach, self.plant.reach(y)), math.ulp(0.0))
                y = brentq(slope, near.y, y, xtol=close, rtol=4 * EPS, disp=False)
                slope(y)
                near = seen[y]
                break
            if seen[y].high < near.low:  # the step went over a peak and the valley behind it
                step /= 4
            else:
                near, step = seen[y], math.copysign(min(2 * abs(step), self.plant.reach(y)), step)
        top = max(seen.values(), key=lambda gain: gain.value)
        return near if near.value >= top.value * (1 - 16 * EPS) else top

    def _settle(self, peak: Gain) -> None:
        """Take in a local maximum, in extended precision if it matters and rounding blurs it."""
        assert self.best
        if peak.high < self.best.low:
            return
        self._keep(peak)
        is_cheap = min(len(self.plant.A), self.plant.D.shape[1]) <= LARGEST_DENSE
        if peak.error > self.tol / 8 * peak.value or (is_cheap and peak is self.best):
            refined = functools.partial(self._at, refined=True)
            better = refined(peak.y)
            # The error in the place of the peak costs its square in height.
            if peak.error > math.sqrt(self.tol) / 16 * peak.value:
                better = self._climb(better, refined)
            elif peak.value:
                better = replace(
                    better, error=better.error + peak.error * (peak.error / peak.value)
                )
            if better.error < peak.error:
                self.best = better if peak is self.best else self.best
                peak = better
                self._keep(peak)
        self._highest = max(self._highest, peak.high)

    def _keep(self, gain: Gain) -> None:
        if self.best is None or (gain.low, -gain.error) > (self.best.low, -self.best.error):
            self.best = gain
