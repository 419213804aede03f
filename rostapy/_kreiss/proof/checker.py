"""Prove that the Kreiss constant lies between two numbers, in ball arithmetic.

This file stands alone: it uses python-flint and nothing else of rostapy, NumPy or LAPACK. A claim
is only a list of places to look. If any of it is wrong, `check` refuses.

Let M = E^-1 A and R(z) = (zI - M)^-1, and let t be the distance of z from the stability boundary.
K is the supremum of f = t norm(R). In the norm of a weight W, the adjoint of X is X* = W^-1 X^H W.
Every step is reduced to one question: is a spectral radius below 1?

1. W is positive definite, and M is stable. So f is continuous, and 0 on the boundary.
2. f exceeds `lower` at the claimed point.
3. The numerical range of M is within omega of the stable region, so f <= t / (t - omega). Also
   f <= t / (|z| - norm(M)). One of these is at most `upper` outside a rectangle.
4. The cells cover that rectangle. If K > `upper`, one of them holds a point where f = K.
5. None does. The manual's page on the cell method proves the two tests that show this.

A comparison of balls is true only if it holds for all their points, and never for NaN. So each
conclusion is drawn from a comparison that is true. Doubles are only compared, or made into balls.
"""

from __future__ import annotations

import cmath
import functools
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from flint import acb, acb_mat, arb, ctx

Matrix = Sequence[Sequence[complex]]
# A question that the radii leave open is asked again at the next of these precisions.
CHECKER_BITS = (128, 256, 512, 1024, 2048, 4096)
# This many squarings tell a spectral radius of 1 - 1e-60 from 1.
MOST_DOUBLINGS = 200


class NotProved(Exception):
    """The text says which step failed."""


class Stored(NamedTuple):
    """The matrices as lists of rows. None stands for the identity."""

    A: Matrix
    E: Matrix | None
    W: Matrix | None
    discrete: bool


class Cell(NamedTuple):
    """A rectangle, and a point (t, y) at which to test it: z = t + iy, or (1 + t) exp(iy)."""

    least_t: float
    most_t: float
    least_y: float
    most_y: float
    t: float
    y: float
    terms: int  # of the Taylor series; 0 for the test by the width of a peak


@dataclass(frozen=True)
class Claim:
    lower: float
    upper: float
    z: complex  # where f exceeds `lower`
    omega: float
    cells: Sequence[Cell] = ()


class Balls:
    """The system at the working precision. Each method answers True, False or None for unknown."""

    def __init__(self, system: Stored, pause: Callable[[], None]) -> None:
        A, E, W, self.discrete = system
        self.pause, self.one = pause, acb_mat(len(A), len(A), 1)
        self.M = acb_mat(A) if E is None else acb_mat(E).solve(acb_mat(A))
        self.W: Any = None
        if W is not None:
            self.W = (acb_mat(W) + acb_mat(W).conjugate().transpose()) / 2
            self.W_inverse = self.W.inv()
        self.size = self.frobenius(self.M)

    def radius_below_one(self, G: Any, *, is_nonnegative: bool = False) -> bool | None:
        """Whether the spectral radius is below 1, or else above it.

        That of a power is at least |trace| / n. It is at most the Frobenius norm, and at most the
        trace if the eigenvalues are known to be nonnegative.
        """
        for _ in range(MOST_DOUBLINGS):
            self.pause()
            trace = G.trace()
            if abs(trace) > G.nrows():
                return False
            if (trace if is_nonnegative else (G * G.conjugate().transpose()).trace()).real < 1:
                return True
            if not trace.rad() < 1:
                return None
            G = G * G
        raise NotProved("an eigenvalue is on the stability boundary, or a bound is met exactly")

    def star(self, X: Any) -> Any:
        adjoint = X.conjugate().transpose()
        return adjoint if self.W is None else self.W_inverse * adjoint * self.W

    def frobenius(self, X: Any) -> Any:
        """An upper bound on the norm."""
        return abs((self.star(X) * X).trace()).upper().sqrt()

    def norm_below_one(self, X: Any) -> bool | None:
        return self.radius_below_one(self.star(X) * X, is_nonnegative=True)

    def is_positive(self, S: Any) -> bool | None:
        """For S with real eigenvalues: those of I - S / c are below 1 only if they are positive."""
        G = self.one - S / abs(S.trace()).upper()
        return self.radius_below_one(G * G, is_nonnegative=True)

    def is_norm(self) -> bool | None:
        if self.W is None:
            return True
        D = self.one * 0  # a congruence that takes the units out of W
        for i in range(D.nrows()):
            D[i, i] = abs(self.W[i, i]).rsqrt().mid()
        return self.is_positive(D * self.W * D)

    def is_stable(self) -> bool | None:
        """Cayley's transform takes the left half-plane to the unit disc."""
        shift = self.one * (2 * self.size.upper())
        return self.radius_below_one(
            self.M if self.discrete else (shift - self.M).solve(shift + self.M)
        )

    def range_within(self, omega: float) -> bool | None:
        if self.discrete:
            return omega > -1 and self.norm_below_one(self.M / (1 + arb(omega)))
        return self.is_positive(self.one * omega - (self.M + self.star(self.M)) / 2)

    def point(self, t: float, y: float) -> Any:
        return (1 + arb(t)) * acb(0, y).exp() if self.discrete else acb(t, y)

    def exceeds(self, z: complex, lower: float) -> bool | None:
        t = abs(acb(z)) - 1 if self.discrete else arb(z.real)
        is_below = self.norm_below_one((self.one * z - self.M).inv() * (t / lower))
        return None if is_below is None else t > 0 and not is_below

    def excludes(self, cell: Cell, upper: float) -> bool | None:
        """Whether the cell holds no global maximizer of f with a value above `upper`."""
        if min(cell.t, *cell[:2], cell.terms) < 0:
            return False
        R = (self.one * self.point(cell.t, cell.y) - self.M).inv()
        if cell.terms:
            return self.taylor_test(cell, R, upper)
        # Bonk: at the hyperbolic distance rho from a maximizer, f >= K b(rho). b decreases, and
        # a ball in that distance is convex, so the farthest point of the cell is a corner.
        height = arb.log1p if self.discrete else arb
        w = acb(height(arb(cell.t)), cell.y)
        corners = [acb(height(arb(t)), y) for t in cell[:2] for y in cell[2:4]]
        distances = [abs(w - c) / abs(w + c.conjugate()) for c in corners]
        if not (cell.t > 0 and all(3 * rho * rho < 1 for rho in distances)):
            return False
        rho, root = max(rho.upper() for rho in distances), arb(3).sqrt()
        b = (1 - rho * rho) * (1 - root * rho) / (1 - rho / root) ** 3
        return b > 0 and self.norm_below_one(R * (cell.t / (b * upper)))

    def taylor_test(self, cell: Cell, R: Any, upper: float) -> bool | None:
        """With S = r R and q = norm(S^m) < 1, R is at most (sum of m norms) / (1 - q) r nearby."""
        t, y = arb(cell.t), arb(cell.y)
        rise = max(abs(end - t).upper() for end in cell[:2])
        across = max(abs(end - y).upper() for end in cell[2:4])
        if self.discrete:  # |z - z'|^2 = (t - t')^2 + |z z'| |exp(iy) - exp(iy')|^2
            across *= ((1 + t) * (1 + arb(cell.most_t))).sqrt()
        r = (rise * rise + across * across).sqrt().upper()
        powers = itertools.accumulate(itertools.repeat(R * r, cell.terms), lambda X, S: X * S)
        norms = [self.frobenius(X) for X in powers]
        is_below = cell.most_t * sum(norms) < upper * r * (1 - norms[-1])
        return True if is_below else None

    def rectangle(self, claim: Claim, is_real: bool) -> tuple[float, float, float]:
        """The greatest t, and the least and greatest y. For real data f is even in y."""
        top = claim.omega / (1 - 1 / arb(claim.upper))
        side = arb.pi() if self.discrete else self.size + top
        most_t, most_y = (math.nextafter(float(x.upper()), math.inf) for x in (top, side))
        return most_t, 0.0 if is_real else -most_y, most_y


def covers(cells: Sequence[Cell], top: float, least_y: float, most_y: float) -> bool:
    """Whether the cells cover the rectangle. It only compares doubles, which is exact."""
    ends = sorted({0.0, top, *(t for cell in cells for t in cell[:2] if 0 < t < top)})
    by_y = sorted(cells, key=lambda cell: cell.least_y)
    for low, high in itertools.pairwise(ends):
        reached = least_y
        for cell in by_y:
            if cell.least_t <= low and high <= cell.most_t and cell.least_y <= reached:
                reached = max(reached, cell.most_y)
        if not reached >= most_y:
            return False
    return True


class Checker:
    """`pause` is called often, and may raise to end the work."""

    def __init__(self, system: Stored, pause: Callable[[], None] = lambda: None) -> None:
        self._balls = functools.cache(lambda bits: Balls(system, pause))
        entries = [x for M in system[:3] for row in M or () for x in row]
        if not all(map(cmath.isfinite, entries)):
            raise NotProved("an entry is not finite")
        self._is_real = not any(x.imag for x in entries)

    def _answer(self, question: Callable[[Balls], Any]) -> Any:
        before = ctx.prec
        for bits in CHECKER_BITS:
            try:
                ctx.prec = bits
                if (answer := question(self._balls(bits))) is not None:
                    return answer
            except ZeroDivisionError:  # the radii hide whether some matrix is singular
                continue
            finally:
                ctx.prec = before
        return None

    def _require(self, question: Callable[..., bool | None], *given: Any, text: str) -> None:
        if self._answer(lambda balls: question(balls, *given)) is not True:
            raise NotProved(f"it could not be shown that {text}")

    def rectangle(self, claim: Claim) -> tuple[float, float, float]:
        return self._answer(lambda balls: balls.rectangle(claim, self._is_real)) or (math.nan,) * 3

    def check_unstable(self) -> None:
        """Return only if an eigenvalue lies beyond the boundary, which makes K infinite."""
        if self._answer(Balls.is_stable) is not False:
            raise NotProved("it could not be shown that A is unstable")

    def check(self, claim: Claim, after_cell: Callable[[], None] = lambda: None) -> None:
        """Return only if claim.lower <= K <= claim.upper."""
        if not (claim.upper > 1 or (claim.upper == 1 and claim.omega <= 0)):
            raise NotProved("the upper bound is too low")
        self._require(Balls.is_norm, text="the weight is positive definite")
        self._require(Balls.is_stable, text="A is stable")
        if not claim.lower <= 1:  # f tends to 1 at infinity
            self._require(Balls.exceeds, claim.z, claim.lower, text="K reaches the lower bound")
        self._require(Balls.range_within, claim.omega, text="the numerical range is as claimed")
        if claim.omega <= 0:
            return
        top, least_y, most_y = self.rectangle(claim)
        is_finite = all(map(math.isfinite, itertools.chain([top, most_y], *claim.cells)))
        if not (is_finite and covers(claim.cells, top, least_y, most_y)):
            raise NotProved("the cells leave a hole")
        for cell in claim.cells:
            self._require(Balls.excludes, cell, claim.upper, text="no cell holds a higher peak")
            after_cell()
