"""Names that all the numerical code shares."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Operator: TypeAlias = Callable[[Array], Array]

EPS = sys.float_info.epsilon
# A computed matrix, the user's or ours, is taken to be right to this many units in the last place.
ULPS = 8.0
# The least distance that is told from none: below it, a reciprocal is about to overflow.
TINY = 1e-305


@dataclass
class Counts:
    """The work done so far, shared by all the problems of one call."""

    eigenproblems: int = 0
    singular_values: int = 0
