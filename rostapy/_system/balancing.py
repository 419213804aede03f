"""Change the units of the states, which leaves C (zE - A)^-1 B as it is.

The tests beside the boundary need the powers of R to shrink. For a filter in companion form with
a cut-off far from 1, they do so only in better units.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.linalg import get_lapack_funcs

from .._linalg.types import Array
from .system import System

# A Markov chain is known by its sums, and no change of units shrinks its largest entry this much.
WORTHWHILE_SHRINKING = 4.0


def in_balanced_units(system: System) -> System:
    """With A balanced, and B about as large as C. Powers of two change no digit."""
    A, exponents = system.A, np.zeros(len(system.A), int)
    if system.E is None:
        balanced, _, _, scales, _ = get_lapack_funcs("gebal", (A,))(A, scale=1, permute=0)
        if WORTHWHILE_SHRINKING * max(abs(balanced).max(), system.geometry.origin) < abs(A).max():
            exponents = np.frexp(scales)[1]
    inputs, outputs = _top(system.B, -exponents[:, None]), _top(system.C, exponents)
    shared = exponents + (inputs - outputs) // 2
    changes = {"A": shared - shared[:, None], "B": -shared[:, None], "C": shared}
    with np.errstate(all="ignore"):
        scaled = {name: _times(getattr(system, name), k) for name, k in changes.items()}
        is_exact = all(
            (_times(scaled[name], -k) == getattr(system, name)).all() for name, k in changes.items()
        )
    return replace(system, A=scaled["A"], B=scaled["B"], C=scaled["C"]) if is_exact else system


def _top(M: Array, exponents: Array) -> int:
    """The exponent of the largest entry of M, were it multiplied by these powers of two."""
    return int(max((np.frexp(abs(M))[1] + exponents)[M != 0], default=0))


def _times(M: Array, exponents: Array) -> Array:
    real = np.ldexp(M.real, exponents)
    return np.asarray(real + 1j * np.ldexp(M.imag, exponents) if M.dtype.kind == "c" else real)
