"""The system without E and D that has the same spectral value set.

E is divided out of A and B. As for a feedthrough D, let R = I - epsilon^2 D^H D = P^H P and
S = I - epsilon^2 D D^H = Q^H Q. Then Delta (I - D Delta)^-1 runs through a ball of matrices,

    epsilon^2 D^H S^-1 + P^-1 Delta Q^-H,

so the centre goes into A and the two radii into B and C. Both steps lose digits, where E is
ill-conditioned or epsilon is near 1 / norm(D). So they are done in extended precision, and a bound
on each entry's error travels with the result.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._errors import InputError
from .._linalg.basics import power_of_two
from .._linalg.extended import Extended, product
from .._linalg.refinement import SLICES, Factor, cholesky, is_accurate
from .._linalg.types import EPS, Array
from .._system.standard_form import Ports, StandardForm, invert_mass
from .._system.system import System
from .._system.visibility import connected_states

Triple = tuple[Extended, Extended, Extended]


@dataclass(frozen=True)
class Perturbed:
    """The form's A + B Delta C, for every Delta of norm at most epsilon."""

    form: StandardForm
    epsilon: float
    open_loop: Array | None = None  # A before a feedthrough was folded in, which can make it huge


def plain_system(system: System, D: Array | None, epsilon: float) -> Perturbed:
    """Refuses a singular E, and an epsilon that cannot be told from 1 / norm(D)."""
    return next(plain_systems(system, D, [epsilon]))


def plain_systems(
    system: System, D: Array | None, epsilons: Iterable[float]
) -> Iterator[Perturbed]:
    """The plain system for each epsilon in turn. E is divided out once for them all."""
    if system.B is None:
        yield from (Perturbed(StandardForm(system, system.A), epsilon) for epsilon in epsilons)
        return
    with np.errstate(over="ignore", invalid="ignore"):
        mass = None if system.E is None else invert_mass(system.E)

    @functools.cache
    def without_mass(slices: int) -> Triple:
        a, b, c = map(Extended.of, (system.A, system.B, system.C))
        return (a, b, c) if mass is None else (mass.solve(a, slices), mass.solve(b, slices), c)

    for epsilon in epsilons:
        with np.errstate(over="ignore", invalid="ignore"):
            for slices in SLICES:
                matrices, open_loop = without_mass(slices), None
                if D is not None and D.any() and epsilon:
                    open_loop = matrices[0].high
                    matrices = _without_feedthrough(matrices, D, epsilon, slices)
                if all(map(is_accurate, matrices)):
                    break
        yield _in_doubles(system, matrices, epsilon, open_loop)


def _in_doubles(
    system: System, matrices: Triple, epsilon: float, open_loop: Array | None
) -> Perturbed:
    with np.errstate(over="ignore", invalid="ignore"):
        a, b, c = (M.settled() for M in matrices)
        sizes = [(abs(M.high) + M.uncertainty).max() for M in (a, b, c)]
        if not math.isfinite(sizes[0] + epsilon * sizes[1] * sizes[2]):
            raise InputError("overflow", "the perturbed system overflows: rescale its matrices")
    A, B, C = (np.ascontiguousarray(M.high) for M in (a, b, c))
    if _is_scalar(b) and _is_scalar(c):
        level = float(epsilon * abs(B[0, 0]) * abs(C[0, 0]))
        return Perturbed(StandardForm(system, A, a.uncertainty), level, open_loop)
    ports = Ports(B, C, b.uncertainty, c.uncertainty)
    return Perturbed(StandardForm(system, A, a.uncertainty, ports=ports), epsilon, open_loop)


def connected_part(perturbed: Perturbed) -> Perturbed | None:
    """The part that an input reaches and that reaches an output; None if there is none."""
    if perturbed.form.ports is None:
        return perturbed
    states = connected_states(perturbed.form)
    return replace(perturbed, form=perturbed.form.part(states)) if len(states) else None


def _is_scalar(M: Extended) -> bool:
    """Whether M is a nonzero multiple of the identity, to the last place of that multiple."""
    first = M.high[0, 0]
    is_multiple = first != 0 and np.array_equal(M.high, first * np.eye(len(M.high)))
    return bool(is_multiple and M.uncertainty.sum(axis=1).max() <= EPS * abs(first))


def _without_feedthrough(system: Triple, D: Array, epsilon: float, slices: int) -> Triple:
    A, B, C = system
    loop = _times(epsilon, Extended.of(D))
    P, Q = _radius(loop, slices), _radius(loop.H, slices)
    C = _divided(C.H, Q, slices).H
    centre = product(_times(epsilon, B), _divided(loop.H, Q, slices), slices)
    return product(centre, C, slices, A), _divided(B, P, slices), C


def _times(factor: float, M: Extended) -> Extended:
    unit = power_of_two(factor)
    multiple = Extended.of(factor / unit * np.eye(M.high.shape[1]))
    return product(M.scaled(unit), multiple, SLICES[-1])


def _radius(loop: Extended, slices: int) -> Factor:
    """The Cholesky factor of I - loop^H loop."""
    identity = Extended.of(np.eye(loop.high.shape[1]))
    factor = cholesky(product(loop.H.scaled(-1.0), loop, slices, identity), slices)
    if factor is None:
        raise InputError(
            "badEpsilon",
            "epsilon must be below 1 / norm(D), where the set becomes unbounded, by more than "
            "rounding",
        )
    return factor


def _divided(M: Extended, factor: Factor, slices: int) -> Extended:
    """M times the inverse of the exact factor."""
    X = factor.divide(M, slices)
    return Extended(X.high, X.low, X.error + abs(X.high) @ factor.misfit)
