"""The Kreiss objective of a large system, shown to a watcher at every point."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..._linalg.lanczos import Triplet
from ..._linalg.types import EPS, Array
from ..._resolvent.protocol import Singular
from ..problem import KreissObjective


class Watcher(Protocol):
    def before_point(self) -> None: ...

    def after_point(self, z: complex, found: Triplet | Singular, reached: float) -> None:
        """`reached` is a value that the resolvent's norm at z is sure to reach."""


@dataclass(frozen=True, eq=False)
class WatchedObjective(KreissObjective):
    watcher: Watcher

    def singular(self, z: complex, accuracy: float, guess: Array | None) -> Singular:
        self.watcher.before_point()
        found = super().singular(z, accuracy, guess)
        self.watcher.after_point(z, found, found.reached)
        return found


def pole(z: complex, found: Triplet | Singular) -> complex:
    """Where sigma, continued linearly from z, vanishes: an estimate of an eigenvalue."""
    return z - found.sigma / (complex(np.vdot(found.u, found.v)) or EPS)
