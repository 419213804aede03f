"""An objective whose level sets can be found, and one whose minimum can be bounded with them.

d(t) is the minimum of sigma along line t.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

from .._linalg.types import EPS, Array
from .._system.geometry import Block
from .objective import Objective, Sample


@dataclass(frozen=True, eq=False)
class Problem(Objective):
    """The crossings of a level with a line are eigenvalues of a pencil that is made from `A`."""

    A: Array

    def blocks(self, level: float) -> tuple[Block, Block]:
        """G and Q of `Geometry.pencil` for the points where `level` is a singular value."""
        return level, level

    def rounding(self, t: float, level: float) -> float:
        """The change in sigma, relative to `level`, that rounding in a pencil amounts to."""
        return EPS * (self.size + abs(t)) / level


class Minimization(Problem, ABC):
    """The theorems that turn level-set tests into a lower bound over the whole plane."""

    @abstractmethod
    def chord(self, a: float, floor_a: float, b: float, floor_b: float) -> float:
        """A lower bound on the objective for a <= t <= b, from lower bounds on d(a) and d(b).

        An infinite a or b stands for the end of the domain, and its floor is not used.
        """

    @abstractmethod
    def extrapolate(self, sample: Sample, slope: float, curvature: float, t: float) -> float:
        """A guess at d(t), from the derivatives of d at the sample's line, in its units."""

    @abstractmethod
    def span(self, goal: float) -> tuple[float, float]:
        """The least and the greatest t at which a line is of use in proving `goal`."""

    @abstractmethod
    def zone(self, gamma: float) -> tuple[float, float]:
        """The least and the greatest t at which the objective can be gamma or less."""

    @abstractmethod
    def floor_without_disc(self, gamma: float, radius: float) -> float:
        """A lower bound on the objective, given that it stays below gamma on no whole disc.

        The radius of the disc is `radius` times the weight at its centre.
        """

    @abstractmethod
    def disc_radius(self, gamma: float, floor: float) -> float:
        """A radius, as large as may be, at which `floor_without_disc` gives `floor` or more."""

    @property
    def regular_matrix(self) -> Array:
        """A, or a matrix as good for nominating lines, whose pair pencil is regular."""
        return self.A

    def nominating_length(self, t: float, gamma: float) -> float:
        """The scale on which an eigenvalue t of a 2D test at gamma counts as nearly real."""
        return self.length(t, gamma)
