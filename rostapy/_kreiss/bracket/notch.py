"""A sharper bound on flat stretches: divide one pole out of the resolvent.

Beside an eigenvalue on or near the boundary, d(t) grows like t over decades. Hadamard's theorem
must then allow for all the curvature of log t, and the lines pile up. So let

    phi(z) = (z - eigenvalue) / (z - pole),   F(z) = R(z) [phi(z) P + c(z) (I - P)],

with a stable pole farther in, P the orthogonal projector on the singular vector of the peak, and
c(z) = exp(alpha + beta z), or a power of z in discrete time. F is analytic and bounded, so the
theorem holds for it, and it has hardly any curvature left. With mu(t) the least |phi| on line t,

    d(t) >= min(mu(t), |c|) / sup |F|.

Only |c| matters to the norm, and it is set to HEADROOM mu(t) on each line that is tested. P keeps
phi from magnifying the other peaks. F is the transfer function of a system of order n + 1, so a
line costs what it did. For real A and a complex eigenvalue, phi has the conjugate factor as well
and P has rank two, which keeps the system real, of order n + 4.

The choice of eigenvalue, pole and P affects only whether a test passes, never what it proves.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np

from ..._linalg.axis import AxisSpectrum
from ..._linalg.types import EPS, Array
from ..._search.objective import Sample
from ..problem import KreissProblem

# |c| over mu. More allows longer strips, and magnifies the other peaks by as much.
HEADROOM = 1.25
# The pole goes this fraction of the way to where the rest of the resolvent makes itself felt.
REACH = 0.3
# The notch helps a line only if it weakens the peak by this factor; beyond the second, its own
# rounding takes over.
LEAST_DAMPING, MOST_DAMPING = 1.3, 1e5
# At the anchor there is no slack to absorb that rounding, so the damping is held to this.
ANCHOR_DAMPING = 200.0
# The peak's own pair is off the axis if mirrored this well; a crossing has a misfit of 2.
OFF_AXIS = 0.6
# Each cell of the chord that falls short of the goal is cut in this many, at most so often.
CELLS, MOST_CUTS, MOST_CELLS = 8, 8, 20000


@dataclass(frozen=True, eq=False)
class Notch:
    """F for one problem, focused on the line minimizer `anchor`."""

    problem: KreissProblem
    anchor: Sample
    zeros: tuple[complex, ...]
    poles: tuple[complex, ...]
    depth: float  # from the zero to the pole
    basis: Array  # of the range of P
    headroom: float

    def narrower(self) -> Notch | None:
        """A weaker notch, for when this one has magnified something above the level."""
        return focus(self.problem, self.anchor, self.depth / 4)

    def least(self, t: Array) -> Array:
        """mu(t). A Moebius map takes a line to a circle; a pair is such a map of a new variable."""
        zero, pole = self.zeros[0], self.poles[0]
        if self.problem.geometry.is_discrete:
            r = 1 + t
            if len(self.zeros) == 1:
                reach = abs(r * r - zero * pole.conjugate()) + r * abs(zero - pole)
                return np.asarray((r - abs(zero)) * (r + abs(zero)) / reach)
            a, b, gain = zero / r + r / zero, pole / r + r / pole, abs(zero / pole)  # in 2 cos(y)
        elif len(self.zeros) == 1:
            a, b, gain = 1j * (t - zero), 1j * (t - pole), 1.0
        else:
            a, b, gain = (t - zero) ** 2, (t - pole) ** 2, 1.0  # in -y^2
        return np.asarray(gain * 2 * abs(a.imag) / (abs(a - b) + abs(a - b.conj())))

    def estimate(self, low: Sample) -> tuple[float, float]:
        """A model of mu / sup |F| on the line of a minimizer of sigma, and a test's rounding."""
        mu = float(self.least(np.array(low.t)))
        if not 1 / MOST_DAMPING < mu < 1 / LEAST_DAMPING:
            return 0.0, 0.0
        size, slope, curvature = _along_line(self.problem, low, self.zeros, self.poles)
        slope, curvature = slope - low.dy, low.dyy - low.dy**2 - curvature
        if not curvature > max(mu * mu / 10, abs(slope) * mu):
            return 0.0, 0.0
        inside = min(float(np.linalg.norm(self.basis.conj().T @ low.singular.u)) ** 2, 1.0)
        gain = math.sqrt(inside * size**2 + (1 - inside) * (self.headroom * mu) ** 2)
        noise = low.noise + EPS * ((self.problem.size + low.t) / low.sigma + 1 / mu**2)
        return low.sigma * mu / gain * math.exp(-slope * slope / (2 * curvature)), noise

    def system(self, t: float, level: float) -> tuple[Array, Array, Array]:
        """A, G and Q of the pencil whose crossings are where mu / |F| equals `level`."""
        A, U = self.problem.A, self.basis
        n, k = U.shape
        mu = float(self.least(np.array(t)))
        S, feed, read = self._realization()
        identity = np.eye(k)
        state = np.block(
            [[A, U @ np.kron(identity, read)], [np.zeros((k * k, n)), np.kron(identity, S)]]
        )
        column = np.vstack([U, np.kron(identity, feed)]) / mu
        G = column @ column.conj().T
        G[:n, :n] += self.headroom**2 * (np.eye(n) - U @ U.conj().T)
        return state, level * G, level * np.diag(np.arange(n + k * k) < n)

    def _realization(self) -> tuple[Array, Array, Array]:
        """S, feed and read with phi(z) = 1 + read (z - S)^-1 feed."""
        pole = self.poles[0]
        residue = math.prod(pole - zero for zero in self.zeros)
        if len(self.poles) == 1:
            parts = np.array([[pole]]), np.ones((1, 1)), np.array([[residue]])
            return (parts[0].real, parts[1], parts[2].real) if self.problem.real else parts
        residue /= pole - self.poles[1]
        S = np.array([[pole.real, -pole.imag], [pole.imag, pole.real]])
        return S, np.array([[1.0], [0.0]]), 2 * np.array([[residue.real, -residue.imag]])

    def is_clear(self, low: Sample, level: float, spectrum: AxisSpectrum, tolerance: float) -> bool:
        """Whether a test showed |F| below its level. Any doubt counts as a failure."""
        problem, geometry = self.problem, self.problem.geometry
        width = self.depth / geometry.speed(low.t)
        if (spectrum.misfit > OFF_AXIS).any() or any(
            geometry.separation(problem.fold(y), low.y) > width
            for y in spectrum.near_axis(tolerance)
        ):
            return False
        if not geometry.is_discrete:
            return True
        # No crossing also fits a circle that is wholly above the level: show one point below it.
        points = geometry.points(low.t, low.y + np.array([0.25, 0.5, 0.75]) * geometry.period)
        sizes = abs(np.prod((points[:, None] - self.zeros) / (points[:, None] - self.poles), 1))
        needed = level * np.maximum(sizes / self.least(np.array(low.t)), self.headroom)
        return bool((problem.screen(points, float(needed.max())) > 1.01 * needed).any())

    def chord(self, a: float, floor_a: float, b: float, floor_b: float, goal: float) -> float:
        """A lower bound on d(t) / t between two lines tested through this notch.

        The bound on d is log-concave, as mu is, so on a cell of width h in log t it lies no more
        than h^2 / 8 below its values at the two ends.
        """
        if not (0 < a < b and floor_a > 0 and floor_b > 0):
            return 0.0
        height = np.log1p if self.problem.geometry.origin else np.positive
        mu_a, mu_b = self.least(np.array([a, b]))
        width = math.log(b / a)
        begins, bound = np.array([a]), math.inf
        for _ in range(MOST_CUTS):
            width /= CELLS
            t = begins[:, None] * np.exp(width * np.arange(CELLS + 1))
            w = (height(t) - height(a)) / (height(b) - height(a))
            share = np.minimum(self.least(t) / (mu_a * (mu_b / mu_a) ** w), self.headroom)
            values = floor_a * (floor_b / floor_a) ** w * share / t
            cells = np.minimum(values[:, :-1], values[:, 1:]) * math.exp(-width * width / 8)
            short = cells < goal
            if values.min() < goal or not 0 < short.sum() < MOST_CELLS:
                break
            bound, begins = min(bound, cells[~short].min(initial=math.inf)), t[:, :-1][short]
        return float(min(bound, cells.min()))


def focus(problem: KreissProblem, anchor: Sample, most_depth: float = math.inf) -> Notch | None:
    """The notch for the eigenvalue nearest to a line's minimizer, if one would help."""
    geometry = problem.geometry
    nearest = complex(problem.form.eigenvalues[np.argmin(abs(problem.form.eigenvalues - anchor.z))])
    t, y = geometry.locate(nearest)
    t, y = min(t, 0.0), problem.fold(y, anchor.t)
    is_pair = problem.real and y not in geometry.symmetry_axes

    def roots(t: float, y: float) -> tuple[complex, ...]:
        z = geometry.point(t, y)
        return (z, z.conjugate()) if is_pair else (z,)

    zeros = roots(t, y)
    _, slope, curvature = _along_line(problem, anchor, zeros[:1], ())
    outward = (anchor.length * geometry.normal(anchor.y) / (anchor.z - zeros[0])).real
    rest = max(
        math.hypot(anchor.dt - outward, anchor.dy - slope),
        math.sqrt(abs(anchor.dyy - anchor.dy**2 - curvature)),
        REACH / ANCHOR_DAMPING,
    )
    depth = min(REACH * anchor.length / rest, most_depth)
    depth = min(depth, REACH * abs(zeros[0]) if geometry.origin else depth)
    depth = min(depth, REACH * abs(zeros[0].imag) if is_pair else depth)
    if depth < 2 * (anchor.t - t):
        return None

    # Move the pole along the line until |phi| is stationary where sigma is.
    pole_y = y
    for _ in range(0 if problem.real and not is_pair else 12):
        tilt = _along_line(problem, anchor, zeros, roots(t - depth, pole_y))[1] - anchor.dy
        distance = anchor.t - t + depth
        pole_y -= tilt * distance**2 / anchor.length / geometry.speed(t - depth)
        if not abs(pole_y - y) * geometry.speed(t - depth) < depth / 2:
            return None

    u = anchor.singular.u[:, None]
    if problem.real:
        u = np.linalg.svd(np.hstack([u.real, u.imag]), full_matrices=False)[0][:, : len(zeros)]
    headroom = min(HEADROOM, 1 / math.sqrt(min(anchor.value, 1.0)))
    return Notch(problem, anchor, zeros, roots(t - depth, pole_y), depth, u, headroom)


def _along_line(
    problem: KreissProblem, at: Sample, zeros: tuple[complex, ...], poles: tuple[complex, ...]
) -> tuple[float, float, float]:
    """|phi| at a sample, and two derivatives of its log along the line, in the sample's units."""
    geometry = problem.geometry
    first = 1j * geometry.normal(at.y) * at.length
    second = 1j * first * geometry.origin * at.length / geometry.speed(at.t)
    logarithm = slope = curvature = 0j
    for sign, roots in ((1, zeros), (-1, poles)):
        for root in roots:
            logarithm += sign * cmath.log(at.z - root)
            slope += sign * first / (at.z - root)
            curvature += sign * (second / (at.z - root) - (first / (at.z - root)) ** 2)
    return math.exp(logarithm.real), slope.real, curvature.real
