"""A linear system, as the user gave it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._linalg.types import Array
from .geometry import Geometry


@dataclass(frozen=True, eq=False)
class System:
    """E x' = A x + B u with the output C x, in the time domain of `geometry`.

    States are measured by sqrt(x^H W x), or by another `norm` without W.
    None stands for the identity. The matrices are dense or
    sparse, and free of any rounding of ours. A may also be the user's solver for zE - A.
    """

    A: Any
    geometry: Geometry
    E: Any = None
    W: Any = None
    B: Any = None
    C: Any = None
    norm: float = 2  # or 1, or inf

    def part(self, states: Array) -> System:
        """The dense system on some of the states."""
        A, E, W = (submatrix(M, states) for M in (self.A, self.E, self.W))
        B = None if self.B is None else self.B[states]
        return replace(self, A=A, E=E, W=W, B=B, C=None if self.C is None else self.C[:, states])


def submatrix(M: Array | None, states: Array) -> Any:
    return None if M is None else M[np.ix_(states, states)]
