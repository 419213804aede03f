"""A locally optimal lower bound on K, from solves alone.

1. Probe descents: sequences of points whose distance t from the boundary falls geometrically from
   norm(B). sigma changes no faster than z, so once t / sigma is well below 1, it stays so. The
   descents thus find the system's time scales, and further ones start at frequencies of that range.
2. Project on the singular vectors seen, probe the small problem's peaks, and repeat.
3. Climb by Newton's method from the highest probes.

Whenever a point seems close to a pole in the unstable region, that pole is chased.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._linalg.lanczos import Triplet
from ..._linalg.types import EPS, TINY, Array
from ..._resolvent.protocol import Singular
from ..._resolvent.sparse.accuracy import CheckedSolves
from ..._resolvent.sparse.pencil import SparsePencil
from ..._resolvent.sparse.resolvent import SparseResolvent
from ..._resolvent.sparse.solves import ShiftedSolves
from ..._search.newton import SEARCH_ACCURACY, minimize
from ..._search.objective import Sample
from ..._search.run import (
    CONVERGED,
    NOWHERE,
    OUT_OF_BUDGET,
    ROUNDING,
    UNSTABLE,
    Event,
    Outcome,
    Run,
)
from .directions import Directions, at_eigenvalue, at_infinity, for_user
from .instability import Unstable, chase, check_exposed
from .objective import WatchedObjective, pole
from .projection import Projection, suggestions

# Nearer to the boundary than this, relative to the norm, a probe may be lost in rounding.
NEAR_BOUNDARY = 1e-10
# A descent ends at this relative noise, or at this t relative to the norm: a badly scaled matrix
# has time scales below eps.
NOISY, LOWEST_PROBE = 1e-4, 1e-20
# Empirical: a descent divides t by the first at each probe, until t / sigma is below the second.
DESCENT_RATIO, LEVELLED = 6.0, 0.3
# Empirical: first probes on each side of the real axis, and round the circle; and their t / y.
FREQUENCIES, ANGLES, SLANT = 5, 12, 0.15
RIDGES = 2  # Empirical: descents that start from the highest of those probes
ROUGH, SHARP = 2e-2, 5e-4  # Empirical: the accuracy of a probe, and of one that is repeated
FAINT = 2.0  # Empirical: a peak below this can hide from rough probes among singular values near t
PEAKS_A_ROUND, POLES_A_ROUND = 4, 2  # Empirical: probes that one projected problem may ask for
# Empirical: fractions of the best value from which a predicted peak is probed, and a probe climbed.
PROMISING_PEAK, RIVAL_PROBE = 0.7, 0.9
# Empirical: distances, in units of t, within which a probe is not repeated, a stable eigenvalue is
# not looked at again, and two points are taken to be on one peak.
VISITED, SAME_MODE, SAME_PEAK = 0.03, 1.0, 0.5
SUSPICIOUS = 0.3  # Empirical: the distance to a pole, in units of t, from which it is chased
MOST_ROUNDS, MOST_CLIMBS = 10, 4  # caps on the work where there are many peaks of like height
ON_AXIS = 1e-6  # the distance, in units of t, to which a climb can place a peak
STATIONARY = 0.02  # the gradient of log(t / sigma) above which a climb has been cut short


@dataclass(frozen=True)
class Probe:
    z: complex
    t: float
    value: float
    noise: float = 0.0
    pole: complex = NOWHERE

    def is_within(self, reach: float, z: complex) -> bool:
        return abs(z - self.z) <= reach * self.t


@dataclass(frozen=True)
class Witness:
    """A value that K is sure to reach, and where."""

    value: float = 1.0
    z: complex = complex(math.inf)
    vectors: tuple[Array, Array] | None = None  # u, and the direction of R u


def kreiss_bound(operator: ShiftedSolves, warm_start: complex | None, run: Run) -> Outcome:
    """The best lower bound that the search finds within the run's budget."""
    with np.errstate(all="ignore"):  # overflow is expected near a pole, and is tested for
        outcome, search = _searched(operator, warm_start, run)
        return replace(outcome, directions=_directions(operator, outcome, search))


def _directions(
    operator: ShiftedSolves, outcome: Outcome, search: _Search | None
) -> Directions | None:
    z, is_real = outcome.z, bool(search and search.problem.real)
    if outcome.status == UNSTABLE:
        return at_eigenvalue(operator, z, real=is_real and not z.imag)
    if search is None:
        return None
    if search.best.vectors is None:
        return at_infinity(operator)
    u, v = search.best.vectors
    if search.best.z.imag * z.imag < 0:  # F is real too
        u, v = u.conj(), v.conj()
    return for_user(operator, u, v, real=is_real and not z.imag)


def _searched(
    operator: ShiftedSolves, warm_start: complex | None, run: Run
) -> tuple[Outcome, _Search | None]:
    search: _Search | None = None

    def solve() -> None:
        nonlocal search
        if isinstance(operator.pencil, SparsePencil):
            check_exposed(operator.pencil, operator.geometry)
        run.check()
        if scale := operator.calibrate():
            search = _Search(CheckedSolves(operator, scale), warm_start, run)
            search.solve()

    try:
        run.attempt(solve)
    except Unstable as found:
        z = search.folded(found.eigenvalue) if search else found.eigenvalue
        distance = operator.geometry.locate(z)[0]
        message = f"unstable: the eigenvalue {z:.6g} is {distance:.3g} outside"
        return Outcome(math.inf, z, math.inf, math.inf, UNSTABLE, message, certified=False), search
    best, status = Witness(), ROUNDING
    reason = "E and weight are too ill-conditioned for solves in double precision"
    if search:
        best, (status, reason) = search.best, search.status()
    if run.stopped:
        status, reason = OUT_OF_BUDGET, run.stopped
    message = f"{reason}: {best.value:.12g} is a lower bound on K"
    z = search.folded(best.z) if search and best.value > 1 else best.z
    return Outcome(best.value, z, best.value, math.inf, status, message, certified=False), search


class _Search:
    def __init__(self, checked: CheckedSolves, warm_start: complex | None, run: Run) -> None:
        self.resolvent = resolvent = SparseResolvent(checked)
        self.geometry, self.run, self.warm_start = resolvent.geometry, run, warm_start
        frame = self.geometry, run.counts, checked.scale.real, resolvent.size, 1.0, 0j
        self.problem = WatchedObjective(resolvent, *frame, self)
        self.projection = Projection(checked.operator, checked.scale.far)
        self.probes: list[Probe] = []
        self.tops: list[Probe] = []  # where climbs began and ended
        self.summit: Sample | None = None
        self.best = Witness()
        self.failure: complex | None = None  # a point at which the solves broke down
        self.suspicious = SUSPICIOUS

    def solve(self) -> None:
        if self.warm_start is not None:
            self._climb(self._probe(self.warm_start, ROUGH))
        self._survey()
        self._follow_projection()
        if self.best.value < FAINT:
            for probe in [each for each in self.probes if each.value > RIVAL_PROBE][
                : 2 * MOST_ROUNDS
            ]:
                self._probe(probe.z, SHARP)
            self._follow_projection()
        self._climb_highest()

    def before_point(self) -> None:
        self.run.check()
        self.run.iters += 1

    def after_point(self, z: complex, found: Triplet | Singular, reached: float) -> None:
        t, target = self.resolvent.distance(z), pole(z, found)
        if self.best.value < t * reached < math.inf:
            self.best = Witness(t * reached, z, (found.u, found.v))
        if not found.sigma and t > NEAR_BOUNDARY * self.problem.size:
            self.failure = z
        nearness = abs(z - target) / (self.geometry.locate(z)[0] or EPS)
        if nearness < self.suspicious:
            chase(self.resolvent.checked, target, self.run)
            # The flank of a high peak looks like a pole too: it is not chased again and again.
            self.suspicious = nearness / 4 or self.suspicious

    def folded(self, z: complex) -> complex:
        """For real data, the point in the upper half-plane, and on the axis if next to it."""
        if not self.problem.real:
            return z
        is_real = abs(z.imag) <= ON_AXIS * self.geometry.locate(z)[0] + EPS * abs(z)
        return complex(z.real, 0.0 if is_real else abs(z.imag))

    def _probe(self, z: complex, accuracy: float) -> Probe:
        z = self.folded(z)
        t = self.geometry.locate(z)[0]
        self.before_point()
        self.run.counts.singular_values += 1
        # Far below the best value, a rough triplet will do.
        level = self.resolvent.distance(z) / self.best.value
        found, noise, reached = self.resolvent.rough(z, None, accuracy, level), 0.0, 0.0
        if found.sigma and (found.sigma < level or t < NEAR_BOUNDARY * self.problem.size):
            found, noise, reached = self.resolvent.sharpen(z, found)
        self.after_point(z, found, reached)
        value = t / found.sigma / (1 + noise) if found.sigma and noise < 1 else 0.0
        probe = Probe(z, t, value, noise, pole(z, found))
        self.probes.append(probe)
        if found.sigma:
            self.projection.add(found.v)
            self.projection.add(found.u)
        self.run.record(Event("probe", "" if found.sigma else "singular", z, probe.value))
        return probe

    def _survey(self) -> None:
        ends = [self._descend(y) for y in self.geometry.symmetry_axes]
        probes = [self._probe(self.geometry.point(*at), ROUGH) for at in self._off_axis(ends[0])]
        for probe in sorted(probes, key=lambda each: -each.value)[:RIDGES]:
            self._follow_ridge(probe)

    def _off_axis(self, slowest: float) -> list[tuple[float, float]]:
        """Points (t, y) at frequencies from the slowest time scale to the fastest."""
        step, size = self.geometry.period / ANGLES, self.problem.size
        highest = min(size, step) / 2
        lowest = min(DESCENT_RATIO * max(slowest, EPS * size), highest)
        count = min(1 + int(math.log2(highest / lowest)), FREQUENCIES)
        places = [(SLANT * y, y) for y in np.geomspace(highest, lowest, count).tolist()]
        if step < math.inf:
            places += [(SLANT * step, k * step) for k in range(1, ANGLES // 2)]
        return places if self.problem.real else places + [(t, -y) for t, y in places]

    def _descend(self, y: float) -> float:
        """Probe toward the boundary at one frequency; return the t at which that ended."""
        t = self.problem.size
        while not self._is_last(self._probe(self.geometry.point(t, y), ROUGH)):
            t /= DESCENT_RATIO
        return t

    def _follow_ridge(self, probe: Probe) -> None:
        """A descent that steers for the nearest pole: a spectrum can be narrow and far up."""
        t = probe.t
        while True:
            z = self.folded(self.geometry.point(t, self.geometry.locate(probe.pole)[1]))
            if not any(other.is_within(SAME_PEAK, z) for other in self.probes):
                probe = self._probe(z, ROUGH)
            elif t < probe.t:
                return
            if self._is_last(probe):
                return
            t /= DESCENT_RATIO

    def _is_last(self, probe: Probe) -> bool:
        least = max(LOWEST_PROBE * self.problem.size, self.geometry.origin * EPS / NOISY, TINY)
        return probe.value < LEVELLED or probe.noise > NOISY or probe.t < least

    def _follow_projection(self) -> None:
        for _ in range(MOST_ROUNDS):
            if not self.projection.has_grown:
                return
            self.run.check()
            self.run.counts.eigenproblems += 1
            hints = suggestions(
                self.projection.matrix(), self.geometry, self.problem.size, real=self.problem.real
            )
            level = PROMISING_PEAK * self.best.value
            peaks = [z for value, z in hints.peaks if value > level]
            self._probe_new(peaks, PEAKS_A_ROUND, VISITED)
            self._probe_new(hints.unstable, POLES_A_ROUND, VISITED)
            self._probe_new(hints.outermost, POLES_A_ROUND, SAME_MODE)

    def _probe_new(self, points: list[complex], most: int, reach: float) -> None:
        limit = len(self.probes) + most
        for z in map(self.folded, points):
            is_known = any(probe.is_within(reach, z) for probe in self.probes)
            if len(self.probes) < limit and not is_known and self.geometry.locate(z)[0] > 0:
                self._probe(z, ROUGH)

    def _climb_highest(self) -> None:
        limit = len(self.tops) + 2 * MOST_CLIMBS
        for probe in sorted(self.probes, key=lambda each: -each.value):
            level = max(RIVAL_PROBE * self.best.value, 1 + SEARCH_ACCURACY)
            if len(self.tops) == limit or (self.summit and probe.value < level) or probe.value <= 1:
                return
            if not any(top.is_within(SAME_PEAK, probe.z) for top in self.tops):
                self._climb(probe)

    def _climb(self, probe: Probe) -> None:
        problem = self.problem
        found = minimize(problem, problem.sample(*problem.locate(probe.z), SEARCH_ACCURACY))
        self.tops += [probe, Probe(found.z, found.t, problem.reported(found.value))]
        summit = self.summit
        is_better = summit is None or found.ceiling < summit.ceiling * (1 - SEARCH_ACCURACY)
        if is_better:
            self.summit = found
            self.run.restarts += summit is not None
        outcome = "best so far" if is_better else "no better"
        self.run.record_point("minimizer", outcome, problem, found)

    def status(self) -> tuple[int, str]:
        best, summit, failure = self.best, self.summit, self.failure
        if failure is not None:
            return ROUNDING, f"the solves broke down at z = {failure:.6g}, and K may be infinite"
        if summit is None or best.value == 1:
            return CONVERGED, "no peak above the limit at infinity was found"
        if not math.hypot(summit.dt - 1, summit.dy) + summit.noise < STATIONARY:
            return ROUNDING, "rounding stopped a climb that was still rising, and K may be infinite"
        return CONVERGED, "converged to a local maximum"
