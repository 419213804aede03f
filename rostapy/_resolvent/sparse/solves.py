"""The resolvent of B = F E^-1 A F^-1 as an operator, with W = F^H F.

    R(z) = (zI - B)^-1 = F (zE - A)^-1 E F^-1,

so B is never formed, and Lanczos on R^H R is Lanczos in the inner product of W. Nor is a product
with B needed: at a shift s far outside the spectrum, s R(s) - I is B / s to first order. That
gives the size of B from solves alone, so a matrix and a user's solver are treated alike.

With a singular E, F^-1 u stands for the consistent state whose image is nearest to u. Then R is the
resolvent on the images of the consistent states, and zero on their orthogonal complement.
"""

from __future__ import annotations

import copy
import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._linalg.basics import adjoint_times, generic_vector, norm, power_of_two
from ..._linalg.types import EPS, ULPS, Array, Operator
from ..._system.system import System
from .factors import Solves, diagonal
from .fixed import are_equal, by_columns
from .mass import IndexOne, SaddlePoint, equations_of, partition_of
from .nearest import Nearest
from .pencil import CallbackPencil, Pencil, SparsePencil
from .weight import Weight

# A shift is far when norm(B) / s is in this range: small, and yet well above rounding.
FAR = (1e-3, 0.2)
# The search for it rises by this factor a step, and stays inside the range of doubles.
LEAP, SHIFT_RANGE = 128.0, (1e-300, 1e307)
SIZE_STEPS = 3  # of the power method: only the order of magnitude of norm(B) is needed
# In discrete time a far shift must also be well outside the unit circle.
FAR_IN_RADII = 16.0
# An error that a few steps of the power method measure is taken to be up to this much larger.
MISFIT_MARGIN = 4.0


class Scale(NamedTuple):
    """What solves at a far shift tell of B."""

    size: float  # an estimate of its norm
    far: float  # a shift well beyond that
    real: bool


class ShiftedSolves:
    """R(z) at one z at a time, so that one set of factors is held.

    It acts on images U = F X, of length `n`; the states X have the length `pencil.n`. Each method
    takes a vector, or an array of columns.
    """

    def __init__(self, system: System, n: int) -> None:
        """Refuses a structure of E that is not known, and a weight that is not definite."""
        A, E, W, self.geometry = system.A, system.E, system.W, system.geometry
        parts = None if E is None else partition_of(E)
        self.has_entries, self.has_algebraic_part = not callable(A), parts is not None
        self.equations = equations_of(A, E, parts) if parts and self.has_entries else None
        self.weight = None if W is None else Weight(W, may_vanish=self.has_algebraic_part)
        support = self.weight.support if self.weight else np.arange(n)
        self.n = len(support)
        self._is_energy = E is not None and W is not None and are_equal(E, W)
        self._nearest: Nearest | None = None  # not needed where F^-1 gives the same R
        self._orthogonal: SaddlePoint | None = None  # if its solves project orthogonally
        equations = self.equations
        is_differential = parts is None or np.array_equal(support, parts.columns[0])
        if isinstance(equations, SaddlePoint) and self._is_energy and equations.is_symmetric():
            self._orthogonal = equations
        elif equations and not (isinstance(equations, IndexOne) and is_differential):
            self._nearest = Nearest(*equations.constraints(support), self.weight, n)
        elif not is_differential:
            raise _needs_entries("weight must be zero exactly where E has a column of zeros")
        self.pencil: Pencil = CallbackPencil(A, n, E) if callable(A) else SparsePencil(A, E)
        self.factorizations = self.solves = 0
        self.z = complex(math.nan)
        self._factors: Solves | None = None
        self._far: float | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "z": complex(math.nan), "_factors": None}

    def fork(self) -> ShiftedSolves:
        """A copy for another thread, with no shift yet and its counters at zero."""
        other = copy.copy(self)
        other.factorizations = other.solves = 0
        return other

    def move_to(self, z: complex) -> bool:
        """Whether zE - A could be factored."""
        if z != self.z:
            self.z, self._factors = complex(z), None
            self.factorizations += 1
            self._factors = self.pencil.factor(self.z)
        return self._factors is not None

    def solve(self, U: Array) -> Array:
        return self.image(self.apply(0, self.source(U)))

    def adjoint(self, V: Array) -> Array:
        return self.source_adjoint(self.left(V))

    @property
    def _is_mass_factored(self) -> bool:
        """Whether F^H F is E, but for rounding."""
        is_own = self._is_energy and not self._nearest
        return bool(is_own and self.weight and self.weight.asymmetry <= ULPS * EPS)

    def source(self, U: Array) -> Array:
        """E times the state. Where the weight is E, that takes no solve."""
        if self._is_mass_factored:
            return self.coimage(U)
        X, E = self.state(U), self.pencil.E
        return X if E is None else np.asarray(E @ X)

    def source_adjoint(self, Y: Array) -> Array:
        if self._is_mass_factored:
            return self.image(Y)
        E = self.pencil.E
        return self.state_adjoint(Y if E is None else adjoint_times(E, Y))

    def state(self, U: Array) -> Array:
        """A state that `right` cannot tell from `consistent(U)`, at less cost."""
        if self._nearest:
            return self._nearest(self.coimage(U))
        return self.weight.solve(U) if self.weight else U

    def state_adjoint(self, Y: Array) -> Array:
        if self._nearest:
            return self.image(self._nearest(Y))
        return self.weight.adjoint(Y) if self.weight else Y

    def image(self, X: Array) -> Array:
        return self.weight.F @ X if self.weight else X

    def coimage(self, V: Array) -> Array:
        return adjoint_times(self.weight.F, V) if self.weight else V

    def project(self, U: Array) -> Array:
        """The orthogonal projector on the images of the consistent states."""
        if self._orthogonal:
            return self.image(self._orthogonal.constrained(self.state(U)))
        return self.image(self.state(U)) if self._nearest else U

    def consistent(self, U: Array) -> Array:
        """The consistent state whose image is nearest to U, with its algebraic part."""
        X, equations = self.state(U), self.equations
        if equations:
            return by_columns(lambda x: equations.completed(x)[0], X, self.pencil.n)
        if not self.has_algebraic_part:
            return X
        # Without entries it is the limit of s (sE - A)^-1 E X.
        z = self.z
        if self._far is None:
            self.calibrate()
        self.move_to(s := (self._far or 1.0) / EPS)
        X = s * self.right(X)
        if not math.isnan(z.real):
            self.move_to(z)
        return X

    def right(self, X: Array) -> Array:
        return self.apply(0, X if self.pencil.E is None else self.pencil.E @ X)

    def left(self, V: Array) -> Array:
        return self.apply(1, self.coimage(V))

    def apply(self, which: int, B: Array) -> Array:
        """(zE - A)^-1 B if `which` is 0, and with the adjoint if it is 1."""
        self.solves += B.size // len(B)
        if self._factors is None:
            return np.full(B.shape, complex(math.nan))
        solve = self._factors[which]
        return solve(B) if self.has_entries else by_columns(solve, B, len(B))

    @cached_property
    def norm_error(self) -> float:
        """An estimate of the relative error that F and the constraints put into a norm of R."""
        misfits: list[Operator] = [self.weight.misfit] if self.weight else []
        if self._nearest:
            misfits += [self._inconsistency, lambda u: self.project(u - self.project(u))]
        return MISFIT_MARGIN * sum(EPS + _largest_gain(each, self.n) for each in misfits)

    def _inconsistency(self, u: Array) -> Array:
        return self.image(self.consistent(u)) - self.project(u)

    def range_pair(self) -> tuple[Any, Any] | None:
        """Sparse G and M > 0, such that the values of x^H G x / x^H M x cover the numerical range.

        None where there is no cheap pair. A G that is a product has the rounding of one.
        """
        if not isinstance(self.pencil, SparsePencil):
            return None
        G, E = self.pencil.A, self.pencil.E
        M: Any = self.weight.W.M if self.weight else None
        if self._orthogonal:
            G, M = (self._orthogonal.parts.block(each, 1, 1) for each in (G, M))
        elif self.has_algebraic_part:
            return None
        elif not self._is_energy:
            if E is not None and E.count_nonzero() > np.count_nonzero(E.diagonal()):
                return None
            G = G if E is None else diagonal(1 / E.diagonal()) @ G
            G, M = (G, diagonal(np.ones(self.n))) if M is None else (M @ G, M)
        return G.tocsc(), (M / 2 + M.conj().T / 2).tocsc()

    def calibrate(self) -> Scale | None:
        """None if E and W are so ill-conditioned that rounding leaves nothing of a solve."""
        least = FAR_IN_RADII * self.geometry.origin
        guess = self.pencil.scale if isinstance(self.pencil, SparsePencil) else 1.0
        middle, floor = math.sqrt(FAR[0] * FAR[1]), max(least, SHIFT_RANGE[0])
        s, has_risen, is_noise = max(guess / middle, floor), False, False
        while s < SHIFT_RANGE[1]:
            s = power_of_two(s)
            ratio = self._departure(s)
            if not ratio <= FAR[1]:
                # Once A is below the rounding in s E, only noise can keep s R(s) from I.
                is_noise |= ratio < math.inf and EPS * s > guess
                s, floor, has_risen = s * LEAP, 2 * s, True
            elif ratio < FAR[0] and s > floor and not (has_risen and ratio > FAR[0] / LEAP):
                s = max(s * max(ratio / middle, LEAP**-2), floor)
            else:
                # Only B = 0 leaves no trace at the lowest shift, and any scale suits it.
                size, far = (ratio * s, s) if ratio > EPS or least else (middle, 1.0)
                image = self.solve(generic_vector(self.n).real + 0j)
                # A constraint on few of many variables stands out only at a much farther shift.
                is_hidden = self.has_algebraic_part and not self.has_entries
                if is_hidden and not self._departure(far / math.sqrt(EPS)) < FAR[0]:
                    break
                self._far = far
                return Scale(size, far, real=not image.imag.any())
        if self.has_entries and is_noise:
            return None
        if self.has_entries:
            raise InputError("overflow", "z*E - A overflows: rescale A, E and weight")
        if self.has_algebraic_part:
            raise _needs_entries(
                "the index must be 1, so that z * solve(E b) tends to b in the differential "
                "variables as z grows, but it does not"
            )
        raise InputError(
            "badSolver",
            "the shifted solver does not solve (z*E - A) x = b: z * solve(E b) must be finite "
            "and tend to b as z grows. Check the sign, and pass the option E if there is one",
        )

    def _departure(self, s: float) -> float:
        """The norm of s R(s) - I, by the power method; NaN where the solves fail."""
        self.move_to(s)
        x, size = generic_vector(self.n), math.nan
        steps: tuple[Operator, ...] = (self.solve, self.adjoint) * SIZE_STEPS
        for solve in steps:
            x = s * solve(x) - self.project(x)
            size = norm(x)
            if not EPS < size <= FAR[1]:
                break
            x /= size
        return size


def _largest_gain(error: Operator, n: int) -> float:
    """The most that a few steps of the power method see; infinite if they break down."""
    u, largest = generic_vector(n), 0.0
    for _ in range(SIZE_STEPS):
        u = error(u)
        if not 0 < (size := norm(u)) < math.inf:
            return math.inf if size else largest
        u, largest = u / size, max(largest, size)
    return largest


def _needs_entries(reason: str) -> InputError:
    return InputError(
        "singularE",
        f"with a singular E and a shifted solver, {reason}. For other cases pass A as a matrix",
    )
