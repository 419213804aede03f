"""Rectangles in (t, y), and the two tests that need only the resolvent's norm at one point each.

Write f = t norm(R). A global maximizer of f, with value K, forces f to be high around it:

* Peak width (Bonk). At hyperbolic distance rho, f >= K b(rho) with b(rho) = 1 - 2 rho^2 + ...
* Slope. sigma = 1 / norm(R) is at most the norm of (zI - A) v for the maximizer's own vector v. The
  square of that is a quadratic in z whose coefficients depend on K alone.

Both take the form 1 / f^2 <= (a / K)^2 + c^2, with a and c from the distance alone. So a value at
the sample point bounds K, if the cell holds a maximizer. The manual has the proofs.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._linalg.types import EPS, Array
from ..._system.geometry import Geometry

ROOT_THREE = math.sqrt(3)
# Empirical: a cell on the boundary is cut across its width once that is this many times its height.
WIDEST_ON_BOUNDARY = 1.5
# Below this K, the slope test is the sharper one, and allows cells that are long in t.
NEAR_ONE = math.sqrt(2)
# No cell is left longer in t than this ratio: the tests then lose more than their curvature says.
LONGEST_RATIO = 3.0


def peak_width(rho: Array) -> Array:
    """Bonk's b(rho); 0 where it says nothing."""
    rho = np.minimum(rho, 1 / ROOT_THREE)
    inner = 1 - rho / ROOT_THREE
    return np.asarray(
        (1 - rho * rho) * np.maximum(1 - ROOT_THREE * rho, 0) / (inner * inner * inner)
    )


@dataclass(frozen=True, eq=False)
class Cells:
    """The rows of `table` are the least and greatest t, the least and greatest y, and a bound.

    The bound is on K, given that the cell holds a global maximizer. `goal` is the value that K is
    to be shown not to exceed, which decides the shape of the cells.
    """

    table: Array
    geometry: Geometry
    goal: float
    has_slope: bool = True  # whether the slope test applies, as it does to the 2-norm of R itself

    def __len__(self) -> int:
        return int(self.table.shape[1])

    def __getitem__(self, chosen: Array | slice) -> Cells:
        return replace(self, table=self.table[:, chosen])

    def joined(self, *others: Cells) -> Cells:
        return replace(self, table=np.hstack([self.table, *(x.table for x in others)]))

    def bounded(self, bounds: Array) -> Cells:
        table = np.vstack([self.table[:4], np.fmin(self.table[4], bounds)])
        return replace(self, table=table)

    @property
    def highest(self) -> float:
        return float(self.table[4].max(initial=0.0))

    @cached_property
    def y(self) -> Array:
        return np.asarray((self.table[2] + self.table[3]) / 2)

    @cached_property
    def half_width(self) -> Array:
        return np.asarray(np.maximum(self.table[3] - self.y, self.y - self.table[2]))

    @cached_property
    def t(self) -> Array:
        """With `y`, the sample point: midway in t, or midway in the hyperbolic sense."""
        a, b = self.table[:2]
        if self.has_slope and self.goal < NEAR_ONE:
            return np.asarray((a + b) / 2)
        low, high = self._heights
        middle = np.minimum(np.hypot(np.sqrt(low) * np.sqrt(high), self.half_width), high)
        return np.where(a > 0, np.expm1(middle) if self.geometry.is_discrete else middle, b / 2)

    @cached_property
    def _heights(self) -> Array:
        """The ends in t, in the coordinate in which the unstable region is a half-plane."""
        return np.log1p(self.table[:2]) if self.geometry.is_discrete else self.table[:2]

    @cached_property
    def radius(self) -> Array:
        """Of a disc around the sample point that holds the cell."""
        return np.asarray(self.t * self._slope_test[1].max(axis=0))

    @property
    def is_unresolved(self) -> Array:
        """Whether double precision has run out of coordinates for smaller cells."""
        a, b, c, d = self.table[:4]
        return np.asarray(np.maximum(b - a, d - c) <= 16 * EPS * (b + abs(c) + abs(d)) + 1e-300)

    @cached_property
    def width_test(self) -> Array:
        """1 / a; its c is 0."""
        x = np.log1p(self.t) if self.geometry.is_discrete else self.t
        h, ends = self.half_width / x, self._heights / x
        rho = (np.hypot(ends - 1, h) / np.hypot(ends + 1, h)).max(axis=0)
        return peak_width(rho)

    @cached_property
    def _slope_test(self) -> tuple[Array, Array]:
        """a and c for a maximizer at each end in t. The inequality is weakest at one of them."""
        t, ends = self.t, self.table[:2]
        rise, across = ends / t - 1, self.half_width / t
        square = 1 - rise * rise
        if self.geometry.is_discrete:
            across = 2 * np.sin(self.half_width / 2) * np.sqrt(1 + t) / t
            square, across = square - across * (across * ends), across * np.sqrt(1 + ends)
        return np.sqrt(np.maximum(square, 0)), np.hypot(rise, across)

    @cached_property
    def limits(self) -> Array:
        """A value of f below this at the sample point excludes the cell."""
        if not self.has_slope:
            return np.asarray(self.goal * self.width_test)
        a, c = self._slope_test
        by_slope = 1 / np.hypot(a / self.goal, c).max(axis=0)
        return np.asarray(np.maximum(self.goal * self.width_test, by_slope))

    def bounds(self, values: Array) -> Array:
        """The bound of each cell, from an upper bound on f at its sample point."""
        if not self.has_slope:
            return np.where(self.width_test > 0, values / self.width_test, np.inf)
        (a, c), least = self._slope_test, 1 / values
        by_slope = np.where(least > c, a / np.sqrt(least - c) / np.sqrt(least + c), np.inf)
        return np.asarray(np.fmin(values / self.width_test, by_slope.max(axis=0)))

    def distances(self, y: float) -> tuple[Array, Array]:
        """The least and the greatest distance of each cell from the boundary point at y."""
        a, b = self.table[:2]
        apart, h = abs(self.y - y), self.half_width
        if not self.geometry.is_discrete:
            return np.hypot(a, np.maximum(apart - h, 0)), np.hypot(b, apart + h)
        apart = np.minimum(apart, 2 * math.pi - apart)
        near, far = np.maximum(apart - h, 0), np.minimum(apart + h, math.pi)
        chords = 2 * np.sin(near / 2) * np.sqrt(1 + a), 2 * np.sin(far / 2) * np.sqrt(1 + b)
        return np.hypot(a, chords[0]), np.hypot(b, chords[1])

    def halved(self) -> Cells:
        """Each cell cut in two, across the direction in which its test loses most."""
        a, b, c, d = self.table[:4]
        low, high = self._heights
        middle, width = np.sqrt(a) * np.sqrt(b), d - c
        if self.has_slope and self.goal < NEAR_ONE:
            stretch = self.geometry.origin * middle * (1 - self.goal**-2)
            across = width * np.sqrt((1 + self.geometry.origin * middle) * (1 + stretch))
            is_long = (b - a) * math.sqrt(1 - self.goal**-2) > across
        else:
            is_long = high - low > width
        is_long = np.where(a > 0, is_long, WIDEST_ON_BOUNDARY * high > width)
        is_long |= (a > 0) & (b > LONGEST_RATIO * a) & (high - low > width / 2)
        middle = np.where(a > 0, middle, b / 2)
        first, second = self.table.copy(), self.table.copy()
        first[1], second[0] = np.where(is_long, middle, b), np.where(is_long, middle, a)
        first[3], second[2] = np.where(is_long, d, self.y), np.where(is_long, c, self.y)
        return replace(self, table=np.hstack([first, second]))
