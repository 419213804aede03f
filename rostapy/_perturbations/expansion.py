"""Move an eigenvalue outward by turning a perturbation of fixed size.

At a local maximum, the direction of Delta equals that of the gradient. Replacing one by the other
is the fixed-point iteration of Guglielmi and Overton (SIMAX 32, 2011), and of Guglielmi,
Gurbuzbalaban, Mitchell and Overton (SIMAX 38, 2017) for real Delta. It converges linearly, so
Anderson's extrapolation is tried first. A step is taken only if it increases f.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from .._linalg.types import ULPS
from .arpack import NotConverged
from .iterate import Iterate, moved
from .low_rank import LowRank, Span
from .spectra import Spectrum

# The iterates that an extrapolation combines.
ANDERSON_MEMORY = 5
# The most times that a line search halves or doubles its step.
STEP_RESCALINGS = 20


class Halt(IntEnum):
    """Why an expansion ended. The numbers are ROSTAPACK's, but for the last."""

    MAXIT = 0
    STATIONARY = 1
    NO_GAIN = 4
    ROUNDING = 5
    EIGENSOLVER = 7


@dataclass
class Expansion:
    """`path` holds epsilon, z and f after each step that was taken, over all the runs."""

    spectrum: Spectrum
    maxit: float
    tol: float
    path: list[tuple[float, complex, float]] = field(default_factory=list)
    _has_failed: bool = False

    def run(self, current: Iterate, maxit: float | None = None) -> tuple[Iterate, Halt]:
        recent: deque[LowRank] = deque(maxlen=2 * ANDERSON_MEMORY)
        steps, most = 0, self.maxit if maxit is None else maxit
        while True:
            span = Span([current.direction, current.ascent])
            gap = float(np.linalg.norm(span.cores[1] - span.cores[0])) ** 2
            if gap <= self.tol or not current.steepness:
                return current, Halt.STATIONARY
            if steps >= most:
                return current, Halt.MAXIT
            recent.extend([current.direction, current.ascent])
            promise = current.epsilon * current.steepness * gap / 2
            can_extrapolate = len(recent) > 2
            better = self._gain(current, self._extrapolated(recent)) if can_extrapolate else None
            if better is None:
                better = self._line_search(current, span, promise, lengthen=can_extrapolate)
                recent = deque([current.direction, current.ascent], recent.maxlen)
            if better is None:
                if promise <= ULPS * current.rounding:
                    return current, Halt.ROUNDING
                return current, Halt.EIGENSOLVER if self._has_failed else Halt.NO_GAIN
            current, steps = better, steps + 1
            self.path.append((current.epsilon, current.mode.z, current.f))

    def _gain(self, current: Iterate, direction: LowRank) -> Iterate | None:
        """The iterate in this direction, if it is better."""
        try:
            trial = moved(self.spectrum, current, current.epsilon, direction)
        except NotConverged:
            self._has_failed = True
            return None
        self._has_failed = False
        return trial if trial.f > current.f else None

    def _extrapolated(self, recent: deque[LowRank]) -> LowRank:
        """The affine combination of the recent gradients whose residuals cancel best."""
        span = Span(recent)
        residuals = (span.cores[1::2] - span.cores[::2]).reshape(len(recent) // 2, -1)
        residuals = np.hstack([residuals.real, residuals.imag])
        shares = np.linalg.lstsq((residuals[-1] - residuals[:-1]).T, residuals[-1], rcond=None)[0]
        weights = np.zeros(len(recent))
        weights[1::2] = *shares, 1 - shares.sum()
        return span.direction(weights, self.spectrum.plant.rank)

    def _line_search(
        self, current: Iterate, span: Span, promise: float, lengthen: bool
    ) -> Iterate | None:
        """Along the line from the direction to the gradient, on which f should gain `promise`."""
        rank, t = self.spectrum.plant.rank, 1.0
        for _ in range(STEP_RESCALINGS):
            best = self._gain(current, span.direction([1 - t, t], rank))
            if best or t * promise <= current.rounding:
                break
            t /= 2
        # Extrapolation fails where f is convex, and there the full step is too short.
        for _ in range(STEP_RESCALINGS if lengthen and t == 1 else 0):
            t *= 2
            if not (best and (farther := self._gain(best, span.direction([1 - t, t], rank)))):
                break
            best = farther
        return best
