"""The one construction behind every 2D level-set test of the paper.

Give each point of line t a partner, on line stretch * t + offset and moved along it by
shear * t + rise. Both are on the level set only if the two lines' pencils share an eigenvalue on
the axis, and then a Sylvester equation has a solution W other than 0:

    M W + W K^H = 0          for Hamiltonian matrices M and K,
    M W K^H - N W L^H = 0    for symplectic pencils M - lambda N and K - lambda L.

Every matrix here is affine in t, so this is an eigenproblem for t of order 4n^2: linear in the
first case and quadratic in the second. The paper's tests differ only in the four numbers.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .._linalg.basics import balancing
from .._linalg.sylvester import generalized_sylvester_solver, sylvester_solver
from .._linalg.types import Array, Operator
from .._search.problem import Minimization


@dataclass(frozen=True)
class Pairs:
    """How partners are placed; `eta` is the paper's, in the problem's units."""

    eta: float
    stretch: float = 1.0
    offset: float = 0.0
    shear: float = 0.0
    rise: float = 0.0

    @property
    def is_fixed(self) -> bool:
        return self.stretch == 1 and self.shear == 0

    def radius(self, weight: float) -> float:
        """The radius of the least disc that holds a pair, over the weight at its centre."""
        if self.is_fixed:
            return self.eta / (2 * weight)
        return self.shear / 2 + (self.stretch - 1) / (self.stretch + 1)


def fixed_pairs(eta: float, angle: float) -> Pairs:
    """Points eta apart, at an angle to the outward normal."""
    cosine = 0.0 if abs(angle) == math.pi / 2 else math.cos(angle)
    return Pairs(eta, offset=eta * cosine, rise=eta * math.sin(angle))


def variable_pairs(eta: float, gamma: float, *, vertical: bool) -> Pairs:
    """Points t eta apart along the line, or t eta / (1 + gamma) apart along the normal."""
    return Pairs(eta, shear=eta) if vertical else Pairs(eta, stretch=1 + eta / (1 + gamma))


class PairPencil:
    """The eigenproblem T(centre + s) W = 0 for s, with T = T0 + s T1 + s^2 T2.

    It is balanced for lines near `focus`. One diagonal similarity on the matrices of order 2n,
    before any Kronecker product is taken, is what makes badly scaled input solvable at all.
    Each coefficient is a list of `terms`, in which (X, Y) stands for the map W -> X W Y^H.
    """

    def __init__(
        self, problem: Minimization, gamma: float, pairs: Pairs, centre: float, focus: float | None
    ) -> None:
        geometry, A = problem.geometry, problem.regular_matrix
        self.order = 2 * len(A)

        def line(t: float) -> list[Array]:
            both = geometry.pencil(A, t, *problem.blocks(gamma * problem.weight(t)))
            return [X for X in both if X is not None]

        # The pencil is affine, so with A = 0 a difference gives its slope without cancellation.
        rates = [
            after - before
            for after, before in zip(
                geometry.pencil(0 * A.real, 1.0, *problem.blocks(gamma * problem.weight(1.0))),
                geometry.pencil(0 * A.real, 0.0, *problem.blocks(gamma * problem.weight(0.0))),
                strict=True,
            )
            if after is not None and before is not None
        ]
        d = np.ones(self.order) if focus is None else balancing(np.abs(line(focus)).sum(axis=0))
        first, rates = ([X * d / d[:, None] for X in each] for each in (line(centre), rates))
        step = (pairs.stretch - 1) * centre + pairs.offset
        second = [X + step * rate for X, rate in zip(first, rates, strict=True)]
        self.first, self.second = first, second
        if len(first) == 1:
            identity = np.eye(self.order)
            second[0] = _turned(second[0], pairs.shear * centre + pairs.rise)
            slope = _turned(pairs.stretch * rates[0], pairs.shear)
            self.terms = [
                [(first[0], identity), (identity, second[0])],
                [(rates[0], identity), (identity, slope)],
            ]
        else:
            (M, N), (K, L), (dM, dN), beta = first, second, rates, pairs.stretch
            self.terms = [
                [(M, K), (-N, L)],
                [(dM, K), (beta * M, dM), (-dN, L), (-beta * N, dN)],
                [(beta * dM, dM), (-beta * dN, dN)],
            ]

    @property
    def degree(self) -> int:
        return len(self.terms) - 1

    def apply(self, power: int, W: Array) -> Array:
        """One coefficient of T on a matrix, in O(n^3)."""
        return np.asarray(sum(X @ W @ Y.conj().T for X, Y in self.terms[power]))

    def matrix(self, power: int) -> Array:
        """One coefficient of T as a matrix of order 4n^2, on the stacked columns of W."""
        return np.asarray(sum(np.kron(Y.conj(), X) for X, Y in self.terms[power]))

    def solver(self) -> Operator:
        """The inverse of T0, in O(n^3) an application."""
        if self.degree == 1:
            return sylvester_solver(self.first[0], self.second[0])
        return generalized_sylvester_solver(*self.first, *self.second)


def _turned(H: Array, distance: float) -> Array:
    """The matrix whose crossings are those of H, moved back along the line."""
    return H - 1j * distance * np.eye(len(H)) if distance else H
