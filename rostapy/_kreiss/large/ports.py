"""The inputs and outputs of a large system, from solves alone."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._errors import InputError
from ..._linalg.basics import norm, power_of_two
from ..._linalg.types import EPS, ULPS, Array
from ..._resolvent.measure import Measure, singular_of
from ..._resolvent.ports import Coupling, PortColumns, no_gain
from ..._resolvent.protocol import Singular, exactly_singular
from ..._resolvent.sparse.batch import SparseBatcher
from ..._resolvent.sparse.fixed import occupied_rows
from ..._resolvent.sparse.mass import SaddlePoint
from ..._resolvent.sparse.solves import ShiftedSolves
from ..._resolvent.transfer import NO_GAIN, WIDEST_GAIN
from ..._system.standard_form import Ports
from ..cells.far import Expansion

# The expansion at infinity is read off at shifts this many times the norm, and their negatives.
VERY_FAR = 2.0**23
# With the widest gain, this range for the norm of A keeps the squares of C R B among the doubles.
WIDEST_WITH_PORTS = 1e50


@dataclass(frozen=True)
class LargePorts:
    coupling: Coupling
    measure: Measure
    expansion: Expansion

    @property
    def at_infinity(self) -> tuple[float, float]:
        size = max(self.measure.size(self.expansion.P), 1 / NO_GAIN)
        return size, self.expansion.P_error / size

    def singular(self, batcher: SparseBatcher, z: complex, accuracy: float) -> Singular:
        B, C = self.coupling.B, self.coupling.C
        rough = batcher.at(np.array([z]))
        X = rough.solve(B)
        size = self.measure.size(C @ X)
        if not 1 / NO_GAIN < size < math.inf:
            return exactly_singular(len(B)) if size > 1 else no_gain(B.shape[1], len(C))
        twice = rough.solve(X / size) / size
        found = singular_of(C @ X / size, C @ twice, C @ rough.solve(twice) / size, 1 / size, 2)
        u, v = found.u[:, None], found.v[:, None]
        ported = PortColumns(rough, self.coupling)
        if ported.rounding(u, v)[0] * size > accuracy and batcher.operator.has_entries:
            ported = PortColumns(
                replace(rough, adjoint_pencil=batcher.adjoint_pencil), self.coupling
            )
            size = norm(ported.solve(u))
        noise = float(ported.rounding(u, v)[0]) * size + (8 + 2 * math.sqrt(len(B))) * EPS
        return replace(found, sigma=1 / size, noise=noise) if size > 0 else no_gain(len(u), len(v))


def large_ports(operator: ShiftedSolves, B: Array, C: Array, size: float) -> LargePorts:
    """Writes C (zE - A)^-1 B as C' R B'. `size` bounds the norm of the operator.

    At a far shift s, s (sE - A)^-1 B is B' + O(1 / s). The mean over s and -s loses that term.
    Applying s R(s) once more takes out what the algebraic equations add, and a third time shows
    what a solve loses to an ill-conditioned E.
    """
    if isinstance(operator.equations, SaddlePoint) and B[~occupied_rows(operator.pencil.E)].any():
        raise InputError(
            "singularE",
            "B enters the constraints of a saddle-point system, which the sparse path does not "
            "take: B must be zero in the rows where E is",
        )
    s, B = power_of_two(VERY_FAR * max(size, 1 / WIDEST_WITH_PORTS)), np.asarray(B, complex)
    states, images, changes = [], [], []
    for shift in (s, -s):
        operator.move_to(shift)
        states.append(operator.apply(0, B))
        state = shift * operator.right(shift * states[-1])
        images.append(operator.image(state))
        changes.append(operator.image(shift * operator.right(state) - state))
    inputs = (images[0] + images[1]) / 2
    outputs = operator.state_adjoint(np.asarray(C.conj().T, complex)).conj().T
    gain = norm(inputs) * norm(outputs)
    if not 1 / WIDEST_GAIN < gain < WIDEST_GAIN:
        raise InputError(
            "underflow" if gain < 1 else "overflow",
            f"B and C are {'zero, or too small' if gain < 1 else 'too large'} to compute with: "
            "rescale them, since K is proportional to each",
        )
    rounding = ULPS * EPS + operator.norm_error + 4 * (size / s) ** 2
    rounding += ULPS * norm(changes[0] + changes[1]) / 2 / norm(inputs)
    coupling = Coupling(inputs, outputs, rounding * norm(inputs), rounding * norm(outputs))
    measure = Measure(Ports(inputs, outputs, rounding * abs(inputs), rounding * abs(outputs)), 2)
    error = 4 * rounding * measure.gain
    direct = C @ (states[0] + states[1]) / 2
    if norm(direct) > ULPS * (
        error / s + measure.gain * size / s / s + EPS * norm(abs(C) @ abs(states[0]))
    ):
        raise InputError(
            "polynomialPart",
            "the algebraic equations take the input straight to the output: the norm is infinite",
        )
    # The difference of the two has the first-order term twice over, from each resolvent.
    S = s * (outputs @ (images[0] - images[1])) / 4
    expansion = Expansion(
        outputs @ inputs, error, S, s * error, size, measure.gain * size * size, measure
    )
    return LargePorts(coupling, measure, expansion)
