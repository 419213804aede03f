"""What each solver optimizes, straight from its definition, to check a point that a side returns.

Optimizers need not be unique, and a flat peak fixes only half their digits. So a point is right
if the objective there has the value that was claimed, wherever the other side's point lies.
Nothing here uses the solvers' searches or their linear algebra back ends.

Rounding is estimated to first order. A relative change of eps in each entry of M moves the singular
value with vectors u, v by at most eps |u|^T |M| |v|, and an eigenvalue with vectors y, x by that
sum over |y^H E x|. Unlike eps norm(M), these stay small for a badly scaled matrix.
"""

from __future__ import annotations

import cmath
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np
import scipy.linalg

from .._linalg.basics import balancing, shifted
from .._linalg.types import EPS, Array
from .._struct import Struct
from .._system.geometry import geometry_of

# Both sides round, over many operations: each entry counts as changed by this much.
ROUNDING = 16 * EPS
# A computed eigenvalue is an exact one of a matrix this near, relative to the balanced norm.
EIGENVALUE_RESIDUAL = 1e-12
# Empirical: the repeated squaring in expm loses digits that no first-order estimate shows.
EXPONENTIAL_ROUNDING = 1e-9
# Modes count as undamped, and as of one frequency, within this fraction of the spectral radius.
UNDAMPED = 1e-10


class Objective(ABC):
    """One solver's quantity as a function of its second output, the point."""

    is_relative = True  # False for a value that can be 0, which only an absolute error suits
    is_polished = True  # False where the solvers reach the value only to boundary_tol

    @abstractmethod
    def miss(self, value: float, point: complex) -> float:
        """How far the objective at the point is from the value, in the value's units."""

    @abstractmethod
    def rounding(self, value: float, point: complex) -> float:
        """The absolute error that rounding can cause in a value reached at this point."""


def _norm(M: Array) -> float:
    return float(np.linalg.norm(M, 2)) if np.isfinite(M).all() else math.inf


def _inverse(M: Array) -> Array:
    """Infinite where M is singular."""
    d = balancing(M)
    try:
        return np.asarray(np.linalg.inv(M * d / d[:, None]) * d[:, None] / d)
    except np.linalg.LinAlgError:
        return np.full(M.shape, math.inf)


class Kreiss(Objective):
    """t norm(C inv(zI - A) B) at distance t from the stable region, with its limits.

    B and C are the identity unless they are given.
    """

    def __init__(
        self, A: Array, discrete_time: bool, B: Array | None = None, C: Array | None = None
    ) -> None:
        self.A, self.geometry = A, geometry_of(discrete_time)
        self.B, self.C = (np.eye(len(A)) if M is None else M for M in (B, C))
        self.scales = balancing(A)
        self.balanced = A * self.scales / self.scales[:, None]
        self.near = EIGENVALUE_RESIDUAL * len(A) * (_norm(self.balanced) + discrete_time)

    def at(self, z: complex) -> float:
        """The objective; 0 in the closed stable region."""
        t = self.geometry.locate(z)[0]
        return t * self._gain(_inverse(shifted(self.A, z))) if t > 0 else 0.0

    def miss(self, value: float, point: complex) -> float:
        if cmath.isinf(point):
            return abs(value - _norm(self.C @ self.B))
        t = self.geometry.locate(point)[0]
        if value == math.inf:
            # Rounding scatters a defective eigenvalue to both sides of the boundary.
            foot = self.geometry.point(max(t, 0.0), self.geometry.locate(point)[1])
            return 0.0 if self._projector(foot).any() and self._projector(point).any() else math.inf
        limit = self._gain(self._projector(point)) if abs(t) <= self.near else 0.0
        return min(abs(value - self.at(point)), abs(value - limit))

    def rounding(self, value: float, point: complex) -> float:
        if cmath.isinf(point) or value == math.inf:
            return 0.0
        if self.geometry.locate(point)[0] <= self.near:
            gaps = np.linalg.svd(shifted(self.balanced, point), compute_uv=False)
            gaps = gaps[gaps > self.near]
            return value * ROUNDING * float(gaps[0] / gaps[-1]) if len(gaps) else 0.0
        R = _inverse(shifted(self.A, point))
        U, s, V_adjoint = np.linalg.svd(self.C @ R @ self.B)
        x, y = R @ self.B @ V_adjoint[0].conj(), U[:, 0].conj() @ self.C @ R
        sizes = abs(self.A) + abs(point) * np.eye(len(self.A))
        return value * ROUNDING * float(abs(y) / s[0] @ sizes @ abs(x)) if s[0] else 0.0

    def _gain(self, M: Array) -> float:
        return _norm(self.C @ M @ self.B)

    def _projector(self, z: complex) -> Array:
        """The spectral projector of z, which gives the limit there; zero if z is no eigenvalue."""
        U, s, V_adjoint = np.linalg.svd(shifted(self.balanced, z))
        null = s <= self.near
        if not null.any():
            return np.zeros(self.A.shape)
        right = V_adjoint[null].conj().T * self.scales[:, None]
        left = U[:, null].conj().T / self.scales
        return np.asarray(right @ _inverse(left @ right) @ left)


class Uncontrollability(Objective):
    """The smallest singular value of [A - zI, B]."""

    is_relative = False

    def __init__(self, A: Array, B: Array) -> None:
        self.A, self.B = A, B

    def miss(self, value: float, point: complex) -> float:
        if cmath.isinf(point):
            return math.inf
        wide = np.hstack([shifted(self.A, point), self.B])
        return abs(value - float(np.linalg.svd(wide, compute_uv=False)[-1]))

    def rounding(self, value: float, point: complex) -> float:
        return ROUNDING * len(self.A) * _norm(np.hstack([self.A, self.B]))


class Transfer(Objective):
    """A quantity of the transfer function C inv(zE - A) B + D. An empty B or C fits D."""

    def __init__(self, given: Mapping[str, Array], discrete_time: bool) -> None:
        self.A, self.discrete_time = given["A"], discrete_time
        n = len(self.A)
        stated = {name: M for name, M in given.items() if np.size(M)}
        outputs, inputs = stated["D"].shape if "D" in stated else (n, n)
        self.B, self.C = stated.get("B", np.eye(n, inputs)), stated.get("C", np.eye(outputs, n))
        self.D = stated.get("D", np.zeros((len(self.C), self.B.shape[1])))
        self.E = stated.get("E", np.eye(n))
        self.poles = scipy.linalg.eigvals(np.linalg.solve(self.E, self.A))

    def _response(self, z: complex) -> tuple[float, float, float]:
        """The norm of the transfer function, its slope, and its sensitivity to the entries."""
        R = _inverse(z * self.E - self.A)
        if not _norm(R) < 1 / math.sqrt(np.finfo(float).tiny):
            return math.inf, 0.0, 0.0
        U, s, V_adjoint = np.linalg.svd(self.C @ R @ self.B + self.D)
        x, y = R @ self.B @ V_adjoint[0].conj(), U[:, 0].conj() @ self.C @ R
        spread = abs(y) @ (abs(z * self.E) + abs(self.A)) @ abs(x) + s[0]
        return float(s[0]), float(abs(y @ self.E @ x)), float(spread)


class ValueSet(Transfer):
    """The set where norm(C inv(zE - A) B + D) >= 1 / epsilon, and the eigenvalues."""

    is_relative = False

    def __init__(self, given: Mapping[str, Array], discrete_time: bool) -> None:
        super().__init__(given, discrete_time)
        self.epsilon = float(given["epsilon"])

    def miss(self, value: float, point: complex) -> float:
        """The distance from the point to the set, by one Newton step on 1 / norm."""
        if point.imag or math.isinf(point.real):
            return math.inf
        z = self._place(value, point.real)
        to_pole = float(abs(self.poles - z).min())
        gain, slope, _ = self._response(z)
        if not slope:
            return to_pole
        return min(to_pole, max(1 - self.epsilon * gain, 0.0) * gain / slope)

    def rounding(self, value: float, point: complex) -> float:
        z = self._place(value, point.real)
        size = abs(z) + float(abs(self.poles).max())
        _, slope, spread = self._response(z)
        # At a defective eigenvalue the estimate has no bound; half the digits must still agree.
        return min(ROUNDING * max(size, spread / slope if slope else 0.0), math.sqrt(EPS) * size)

    def _place(self, eta: float, loc: float) -> complex:
        return cmath.rect(eta, loc) if self.discrete_time else complex(eta, loc)


class Radius(Transfer):
    """One over the norm of the transfer function at a frequency; 0 at an unstable eigenvalue."""

    def miss(self, value: float, point: complex) -> float:
        frequency = point.real
        if point.imag or (math.isinf(frequency) and (self.discrete_time or value == 0)):
            return math.inf
        if value == 0:
            return 0.0 if self._is_unstable_at(frequency) else math.inf
        gain = _norm(self.D) if math.isinf(frequency) else self._on_boundary(frequency)[0]
        return abs(value - 1 / gain) if gain else math.inf

    def rounding(self, value: float, point: complex) -> float:
        if not 0 < value < math.inf or cmath.isinf(point):
            return 0.0
        gain, _, spread = self._on_boundary(point.real)
        return value * ROUNDING * spread / gain if gain else 0.0

    def _on_boundary(self, frequency: float) -> tuple[float, float, float]:
        return self._response(geometry_of(self.discrete_time).point(0.0, frequency))

    def _is_unstable_at(self, frequency: float) -> bool:
        """Whether an eigenvalue of this frequency lies on or beyond the boundary, to rounding."""
        geometry, A = geometry_of(self.discrete_time), np.linalg.solve(self.E, self.A)
        d = balancing(A)
        A = A * d / d[:, None]
        near = EIGENVALUE_RESIDUAL * len(A) * (_norm(A) + self.discrete_time)
        distances = {0.0, *np.maximum(geometry.coordinates(self.poles)[0], 0.0)}
        places = (geometry.point(t, frequency) for t in distances)
        return any(scipy.linalg.svdvals(shifted(A, z))[-1] <= near for z in places)


class Growth(Objective):
    """The norm of expm(tA) or A^t. Python's curve stands in for the limit of large t."""

    def __init__(self, A: Array, discrete_time: bool, curve: Struct) -> None:
        self.A, self.discrete_time, self.curve = A, discrete_time, curve
        modes = np.linalg.eigvals(A)
        near = UNDAMPED * abs(modes).max()
        lasting = modes[abs(geometry_of(discrete_time).coordinates(modes)[0]) <= near]
        # Undamped modes of several frequencies beat, and may near their supremum for ever.
        self.is_polished = not (abs(lasting - lasting[:1]) > near).any()

    def miss(self, value: float, point: complex) -> float:
        t = point.real
        if point.imag or t < 0:
            return math.inf
        if value == math.inf:
            return 0.0 if t == math.inf else math.inf
        if t == math.inf and not self.is_polished:
            return 0.0  # no finite curve can tell
        if t == math.inf:
            times, norms = self.curve.times, self.curve.norms
            late = float(norms[times >= times[-1] / 2].max())
            return max(abs(value - late) - (self.curve.upper - self.curve.lower), 0.0)
        if self.discrete_time and not t.is_integer():
            return math.inf
        d = balancing(self.A)
        M = self.A * d / d[:, None]
        flow = np.linalg.matrix_power(M, int(t)) if self.discrete_time else scipy.linalg.expm(t * M)
        return max(abs(value - _norm(flow * d[:, None] / d)) - EXPONENTIAL_ROUNDING * value, 0.0)

    def rounding(self, value: float, point: complex) -> float:
        if math.isinf(value) or math.isinf(point.real):
            return 0.0
        d = balancing(self.A)
        return value * ROUNDING * point.real * _norm(self.A * d / d[:, None])
