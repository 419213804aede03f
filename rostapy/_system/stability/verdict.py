"""What is known about the stability of one matrix."""

from __future__ import annotations

import enum
import math
from dataclasses import dataclass

import numpy as np

from ..._linalg.basics import norm
from ..._linalg.types import Array


class Kind(enum.Enum):
    STABLE = enum.auto()
    BOUNDARY = enum.auto()  # semisimple eigenvalues on the boundary, and none beyond it
    DEFECTIVE = enum.auto()
    UNSTABLE = enum.auto()


@dataclass(frozen=True)
class Mode:
    """An eigenvalue on the boundary, perhaps multiple, with its spectral projector X Y."""

    eigenvalue: complex
    error: float  # how far from `eigenvalue` the stored matrix may have it
    X: Array
    Y: Array
    noise: float = 0.0  # relative error of the projector's norm

    @property
    def projector_norm(self) -> float:
        if len(self.Y) == 1:
            return norm(self.X) * norm(self.Y)
        left, right = np.linalg.qr(self.X)[1], np.linalg.qr(self.Y.T)[1]
        return float(np.linalg.norm(left @ right.T, 2))


@dataclass(frozen=True)
class Chain:
    """A Markov chain in the user's units, by rows. Its diagonal is whatever makes the sums exact.

    `rates[i, j]` is the rate, or probability, of the move from i to j; the diagonal is zero.
    """

    rates: Array
    leaks: Array  # the same for leaving the chain altogether
    stays: Array  # the diagonal, to a unit in its last place
    is_transposed: bool  # whether it is the columns of A that hold the moves
    change: Array  # the distance of each entry of A from one that gives this chain
    units: Array | None = None  # the chain's state is the user's times these, if not the same


@dataclass(frozen=True)
class Stability:
    """The verdict. Without `sure`, `kind` is only what the computed eigenvalues suggest."""

    kind: Kind
    eigenvalue: complex  # the one that decides
    modes: tuple[Mode, ...] = ()
    sure: bool = True
    assumes: str = ""  # the nearby matrix for which the verdict holds, if not the stored one
    ceiling: float = math.inf  # a bound on the growth at all times, and so on K
    chain: Chain | None = None
    caution: str = ""  # why a proved instability may not be what the user meant
    is_blurred: bool = (
        False  # our own rounding, not the data's, hides eigenvalues near the boundary
    )

    @property
    def is_unbounded(self) -> bool:
        return self.kind in (Kind.UNSTABLE, Kind.DEFECTIVE)
