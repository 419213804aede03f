"""Clear the flat stretches beside eigenvalues that are on the boundary, or very near it.

Let p be a point of the boundary, h = z - p, and N = h R(z). Where the eigenvalues are all much
nearer to p than z is, or much farther, N is nearly a spectral projector and hardly changes with z.
Then f = (t / |h|) norm(N) is flat over decades of |h|, and cells would have to be tiny. But one
point on the normal through p bounds f on the whole arc of that radius, or on the whole half-disc.
The bounds need norm(N), and how far N is from the projector P of an eigenvalue at p, or from its
own square. The manual derives them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._linalg.types import EPS, Array
from ..._resolvent.batch import Projector
from ..._system.geometry import Geometry
from ..._system.stability import Mode

# N counts as near a projector up to this distance. The bounds need less than 1/4.
NEAR_PROJECTOR = 0.1
# On a circle the bounds hold for radii up to this.
LARGEST_ON_CIRCLE = 0.5
# A radius at which N is far from the projector is followed by one this much smaller.
RETREAT = 64.0
# Retreats enough to cross the whole range of doubles.
MOST_RADII = 180
# The first samples of a stretch are this factor apart.
FIRST_RATIO = 4.0
# Samples are not put nearer together than this factor, where cells do as well.
LEAST_RATIO = 1.002


class Ring(NamedTuple):
    """No maximizer above the goal lies at these distances from the boundary point at y."""

    y: float
    inner: float
    outer: float


class Radial(NamedTuple):
    """Upper bounds on norm(N) and on its departure, with rounding; `noise` is that of the first."""

    size: Array
    departure: Array
    noise: Array


# From radii, the y of their centres and perhaps projectors.
Sampler = Callable[[Array, Array, Sequence[Projector] | None], Radial]


@dataclass(frozen=True)
class Poles:
    geometry: Geometry
    sample: Sampler
    goal: float
    gain: float = 1.0  # a change of N by X changes the size that is sampled by gain norm(X) at most

    def _bending(self, radii: Array) -> Array:
        """t / |h| is at most 1 - bending x^2 / 2, where x is the chord from the normal over |h|."""
        return np.asarray(1 / (1 + self.geometry.origin * radii))

    def half_discs(
        self, modes: Sequence[Mode], limits: Array, places: Array, radii: Array
    ) -> list[Ring]:
        """A half-disc around each mode, within `radii`; none where rounding forbids it.

        `limits` bound f at the modes themselves.
        """
        errors = np.array([mode.projector_norm * (1 + mode.noise) * mode.noise for mode in modes])
        radii = np.minimum(radii, LARGEST_ON_CIRCLE if self.geometry.is_discrete else math.inf)
        rings, active = [], np.flatnonzero(limits < self.goal)
        for _ in range(MOST_RADII):
            active = active[radii[active] > 16 * EPS * abs(places[active]) + 1e-300]
            if not len(active):
                break
            r, limit = radii[active], limits[active]
            own = [modes[k] for k in active.tolist()]
            found = self.sample(r, places[active], [(mode.X, mode.Y) for mode in own])
            gap = found.departure + errors[active]
            least = np.maximum(np.minimum(limit, found.size), self.goal / 2)
            second = self.gain * gap * gap
            second *= 2 / (1 - 2 * gap) + self.gain / (2 * self._bending(r) * least)
            is_near = gap < 2 * NEAR_PROJECTOR
            is_clear = is_near & (np.maximum(found.size, least) + second < self.goal)
            rings += [Ring(places[k], 0.0, radii[k]) for k in active[is_clear]]
            # The first-order term shrinks with the radius, and the second with its square.
            first, room = found.size - limit, self.goal - limit
            factor = 0.8 * (np.sqrt(first * first + 4 * second * room) - first) / (2 * second)
            radii[active] *= np.where(is_near, np.clip(factor, 1e-6, 0.7), 1 / RETREAT)
            is_lost = ~(
                found.noise < np.where(is_near, (room + abs(first)) / least, NEAR_PROJECTOR)
            )
            active = active[~is_clear & ~is_lost]
        return rings

    def rings(self, stretches: Sequence[Ring]) -> list[Ring]:
        """The parts of these stretches that can be cleared, by bisection in the radius."""
        ends = []
        for y, inner, outer in stretches:
            outer = min(outer, LARGEST_ON_CIRCLE) if self.geometry.is_discrete else outer
            if inner < outer:
                count = math.ceil((math.log(outer) - math.log(inner)) / math.log(FIRST_RATIO))
                ends += [(y, r) for r in np.geomspace(inner, outer, count + 1).tolist()]
        if not ends:
            return []
        samples = self._samples(*np.array(ends).T)
        left, right = samples[:, :-1], samples[:, 1:]
        is_pair = (left[0] == right[0]) & (left[1] < right[1])
        left, right, cleared = left[:, is_pair], right[:, is_pair], []
        while True:
            is_clear = np.fmin(self._between(left, right), self._between(right, left)) < self.goal
            cleared += np.vstack([left[:2], right[1]])[:, is_clear].T.tolist()
            # Where an end's own arc fails, the edge of what can be cleared is placed only roughly.
            passes = np.array([self._between(end, end) < self.goal for end in (left, right)])
            finest = np.where(passes.all(axis=0), LEAST_RATIO, FIRST_RATIO ** (1 / 8))
            is_split = ~is_clear & passes.any(axis=0) & (right[1] > finest * left[1])
            if not is_split.any():
                return _merged(cleared)
            left, right = left[:, is_split], right[:, is_split]
            middle = self._samples(left[0], np.sqrt(left[1]) * np.sqrt(right[1]))
            left, right = np.hstack([left, middle]), np.hstack([middle, right])

    def _samples(self, y: Array, radii: Array) -> Array:
        return np.vstack([y, radii, *self.sample(radii, y, None)[:2]])

    def _between(self, here: Array, there: Array) -> Array:
        """A bound on f between the arcs of two samples, from the departure at the first."""
        (_, r, size, departure), (_, other, other_size, _) = here, there
        ratio = np.maximum(r / other, other / r)
        change = (ratio - 2 + 1 / ratio) * departure
        top = np.maximum(size, other_size * (1 + change)) / (1 - change)
        departure = departure * (ratio + (ratio - 1 / ratio) * size + change) / (1 - change) ** 2
        bound = top + departure**2 / (
            2 * top * (self._bending(np.maximum(r, other)) - 2 * departure)
        )
        return np.where((change < NEAR_PROJECTOR) & (departure < NEAR_PROJECTOR), bound, np.inf)


def _merged(pieces: list[list[float]]) -> list[Ring]:
    rings: list[Ring] = []
    for y, inner, outer in sorted(pieces):
        if rings and rings[-1].y == y and inner <= rings[-1].outer:
            rings[-1] = rings[-1]._replace(outer=max(outer, rings[-1].outer))
        else:
            rings.append(Ring(y, inner, outer))
    return rings
