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


@dataclass
class Counts:
    """The work done so far, shared by all the problems of one call."""

    eigenproblems: int = 0
    singular_values: int = 0
