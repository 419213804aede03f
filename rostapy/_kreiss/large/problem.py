"""What the cells know of a large system."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..._linalg.types import Array
from ..._resolvent.protocol import BatchResolvent, Singular
from ..._resolvent.sparse.accuracy import CheckedSolves
from ..._resolvent.sparse.batch import SparseBatcher
from ..._resolvent.sparse.resolvent import SparseResolvent
from ..._search.newton import SEARCH_ACCURACY
from ..problem import BoundaryLimit, CoveredProblem
from .extent import Extent
from .ports import LargePorts


class LargeResolvent(SparseResolvent, BatchResolvent):
    def __init__(self, checked: CheckedSolves, extent: Extent, ports: LargePorts | None) -> None:
        super().__init__(checked)
        self.extent, self.ports = extent, ports

    @cached_property
    def batcher(self) -> SparseBatcher:
        coupling = self.ports.coupling if self.ports else None
        return SparseBatcher(self.operator, self.extent.size, coupling)

    def singular(self, z: complex, accuracy: float, guess: Array | None = None) -> Singular:
        """Its noise is only how far the true norm can be below it. Cells see to the other side."""
        if self.ports:
            return self.ports.singular(self.batcher, z, max(accuracy, SEARCH_ACCURACY))
        found = super().singular(z, accuracy, guess)
        if not found.reached:
            return found
        noise = max(1 / (found.sigma * found.reached) - 1, 0.0) + self.operator.norm_error
        return replace(found, noise=noise if self.operator.has_entries else max(noise, found.noise))


@dataclass(frozen=True, eq=False)
class LargeProblem(CoveredProblem):
    resolvent: LargeResolvent
    is_positive: bool  # as for a dense problem
    boundary: BoundaryLimit | None = None
    guides: list[tuple[float, float]] = field(default_factory=list)  # t and y of likely eigenvalues

    @property
    def at_infinity(self) -> tuple[float, float]:
        return self.resolvent.ports.at_infinity if self.resolvent.ports else (1.0, 0.0)

    @property
    def gain(self) -> float | None:
        return self.resolvent.ports.measure.gain if self.resolvent.ports else None

    @property
    def has_ports(self) -> bool:
        return self.resolvent.ports is not None

    @property
    def pole_places(self) -> Array:
        return np.array(self.guides or [(-self.size, 0.0)]).T

    @property
    def poles(self) -> Array:
        return self.geometry.points(*self.pole_places) if self.guides else np.array([math.inf + 0j])

    def region(self, goal: float) -> tuple[float, float]:
        extent, ports = self.resolvent.extent, self.resolvent.ports
        farthest = (
            ports.expansion.radius(self.geometry, goal)
            if ports
            else extent.omega / (1 - goal**-2) * (1 + 1e-6)
        )
        side = farthest if ports and not self.geometry.is_discrete else extent.side
        return farthest, 0.0 if self.is_positive else side
