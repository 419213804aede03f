"""What never decays: the sum of exp(i w_j t) P_j over the eigenvalues on the stability boundary.

Only differences of the frequencies change its norm. If they are commensurate, the norm has a
period. That covers one mode, two modes in continuous time, and periodic Markov chains. Otherwise
the phases come near to every combination that their resonances allow.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._linalg.types import EPS, Array
from .._system.stability import Mode, Stability
from .flows.flow import Flow
from .phases import Part, phase_free_bound

# A period of more turns than this is not looked for: rounding could feign it.
MOST_TURNS = 5000
# The ceiling is computed once, so its scales may be improved at length.
CEILING_RESCALINGS = 60


class Persistent:
    """`period` is in ticks: 0 if the norm is constant, and None if it has no period.

    Unless `has_exact_period`, the frequencies are known to fit that period only to rounding.
    `noise` is the error of the projectors' norms.
    """

    def __init__(self, flow: Flow, modes: tuple[Mode, ...]) -> None:
        self._X, self._Y = np.hstack([m.X for m in modes]), np.vstack([m.Y for m in modes])
        frequencies = flow.exponents(np.array([mode.eigenvalue for mode in modes])).imag
        self._frequencies = np.repeat(frequencies, [len(mode.Y) for mode in modes])
        projector = self._X @ self._Y
        self.projector = projector.real if flow.form.real else projector
        parts = [_part(mode) for mode in modes]
        self.ceiling = phase_free_bound(
            parts, flow.norm, 1.0, CEILING_RESCALINGS, is_real=flow.form.real
        )
        error = flow.tick * (max(mode.error for mode in modes) + 4 * EPS * flow.form.size)
        self.period = _period(flow, flow.beats(frequencies - frequencies[0])[1:], error)
        self.has_exact_period = _is_periodic_by_symmetry(flow, modes)
        self.noise = flow.norm.stretch * sum(mode.projector_norm * mode.noise for mode in modes)

    def at(self, t: int) -> Array:
        return np.asarray((self._X * np.exp(1j * self._frequencies * float(t))) @ self._Y)


class Limit(NamedTuple):
    """A mode, the norm of its projector, and a lower bound on that.

    The projector is the mean of X(t) exp(-i w t) over time, so the peak is at least as high.
    """

    mode: Mode
    value: float
    lower: float


def highest_limit(flow: Flow, stability: Stability) -> Limit | None:
    """The error of a projector is known for its 2-norm alone.

    The stationary projector of a chain has each entry to that relative error, and so every norm.
    """
    if flow.norm.p == 2:
        sized = [(mode, mode.projector_norm) for mode in stability.modes]
    else:
        modes = stability.modes[:1] if stability.chain else ()
        sized = [(mode, flow.norm(mode.X @ mode.Y)) for mode in modes]
    limits = [Limit(mode, size, size * (1 - min(mode.noise, 1))) for mode, size in sized]
    return max(limits, key=lambda limit: limit.lower, default=None)


def _part(mode: Mode) -> Part:
    (left, a), (right, b) = np.linalg.qr(mode.X), np.linalg.qr(mode.Y.T)
    return left, a @ b.T, right.T


def _is_periodic_by_symmetry(flow: Flow, modes: tuple[Mode, ...]) -> bool:
    """One frequency; or 1 and -1; or in continuous time any two, or 0 and a conjugate pair."""
    if flow.discrete_time:
        return len(modes) == 1 or (flow.form.real and not any(m.eigenvalue.imag for m in modes))
    return len(modes) <= 2 + flow.form.real


def _period(flow: Flow, beats: Array, error: float) -> int | None:
    """The least time in which every beat makes whole turns, to within its error."""
    fastest = float(abs(beats).max(initial=0.0))
    if not len(beats):
        return 0
    if abs(beats).min() <= 4 * error:  # distinct modes whose beat is lost in rounding
        return None
    one_turn = 2 * math.pi if flow.discrete_time else fastest
    turns = 1
    for beat in beats.tolist():
        ratio = Fraction(beat / one_turn).limit_denominator(MOST_TURNS)
        turns = math.lcm(turns, ratio.denominator)
        # The last test keeps a coarse error from making every ratio look rational.
        is_whole = abs(beat - one_turn * ratio) <= 4 * error
        if not is_whole or turns > MOST_TURNS or (turns > 1 and error * turns**2 > 1e-4 * one_turn):
            return None
    return turns if flow.discrete_time else math.ceil(turns * 2 * math.pi / fastest)
