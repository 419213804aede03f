"""How far the numerical range of A leaves the stable region.

That distance, omega, is the numerical abscissa, or the numerical radius less 1. K = 1 exactly
when omega <= 0. Otherwise d(t) >= t - omega bounds the far tail, and the vector at which the
range leaves the region gives a point where the objective is below 1.
"""

from __future__ import annotations

import cmath
import functools
import math
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from .._linalg.axis import axis_spectra
from .._linalg.basics import is_positive_definite, norm, shifted
from .._linalg.types import EPS, ULPS, Array, Counts
from .geometry import two_by_two
from .standard_form import StandardForm

# Generous on purpose: a false crossing costs one Hermitian eigenproblem.
CIRCLE_TOLERANCE = 1e-6
MOST_LEVELS = 30  # a cap: the iteration on levels converges quadratically


@dataclass(frozen=True)
class Excursion:
    """An upper bound on omega, and where known, a point (t, y) with objective below 1."""

    omega: float
    start: tuple[float, float] | None = None
    is_rounding: bool = False  # omega may be 0: it is positive at most by rounding


def first_look(form: StandardForm) -> Excursion:
    """What one Hermitian eigenproblem shows: omega itself, or in discrete time norm(A) - 1."""
    A = form.A
    if form.system.norm != 2:
        return _by_sums(form)
    if form.geometry.is_discrete:
        scale = max(float(abs(A).max()), 1.0)
        stretch = math.sqrt(max(top_eigenpair((A / scale).conj().T @ (A / scale))[0], 0)) * scale
        return _bounded(form, stretch - 1, None)
    H = (A + A.conj().T) / 2
    if form.uncertainty is None and np.array_equal(A, -A.conj().T):
        return Excursion(0.0)
    omega, v = top_eigenpair(H)
    if omega <= _rounding(form):
        # Entry by entry, the sign of omega can be plain far below the rounding of the norm.
        slack = ULPS * EPS * abs(H).sum(axis=1)
        if form.uncertainty is not None:
            slack = slack + (form.uncertainty + form.uncertainty.T).sum(axis=1)
        if is_positive_definite(-H - np.diag(slack)):
            return Excursion(0.0)
    return _bounded(form, omega, v)


def _by_sums(form: StandardForm) -> Excursion:
    """In the 1-norm or the inf-norm: the logarithmic norm, or in discrete time norm(A) - 1."""
    sizes, inherited = abs(form.A), 0.0 if form.uncertainty is None else form.uncertainty
    if float(sizes.max()) * len(sizes) == math.inf:  # the sums may overflow
        return Excursion(math.inf)
    errors = inherited + (0.0 if form.real else EPS) * sizes
    if not form.geometry.is_discrete:
        np.fill_diagonal(sizes, form.A.diagonal().real)
        np.fill_diagonal(errors, np.broadcast_to(inherited, sizes.shape).diagonal())
    sizes, errors = (M.T if form.system.norm == 1 else M for M in (sizes, errors))
    sums = np.array([math.fsum([-form.geometry.origin, *row]) for row in sizes.tolist()])
    omega = float((sums + errors.sum(axis=1)).max())
    # The user's sum of k terms is off by about sqrt(k) roundings.
    slack = (ULPS + np.sqrt(np.count_nonzero(sizes, axis=1))) * EPS * abs(sizes).sum(axis=1)
    is_rounding = omega > 0 and bool((sums + errors.sum(axis=1) <= slack).all())
    return Excursion(max(omega * (1 + 4 * EPS), 0.0), is_rounding=is_rounding)


def is_nearly_dissipative(form: StandardForm) -> bool:
    """Whether a change in the last digits of A can keep every state from growing.

    In discrete time that change is a scaling. In continuous time the rounding of a fast part may
    exceed the whole growth of a slow one, so each row is allowed only its own.
    """
    A, uncertainty = form.A, form.uncertainty
    if uncertainty is not None and norm(uncertainty) > ULPS**2 * EPS * form.size:
        return False
    if form.geometry.is_discrete:
        return first_look(form).omega <= 2 * _rounding(form)
    sizes = ULPS * EPS * abs(A) + (0.0 if uncertainty is None else uncertainty)
    slack = (sizes + sizes.T).sum(axis=1)
    used = np.ix_(slack > 0, slack > 0)
    return not slack.any() or is_positive_definite((np.diag(slack) - A - A.conj().T)[used])


def closer_look(form: StandardForm, omega: float, counts: Counts) -> Excursion:
    """The numerical radius, as far as it takes to tell on which side of 1 it is.

    `omega` is the bound that is known so far.
    """
    if not form.geometry.is_discrete:
        return first_look(form)
    A, rounding = form.A, _rounding(form)
    angles = np.array([cmath.phase(max(form.eigenvalues, key=abs))])
    radius = -math.inf
    for _ in range(MOST_LEVELS):
        reach, v = max((_support(A, angle) for angle in angles), key=lambda pair: pair[0])
        if reach > 1 + 2 * rounding:
            return Excursion(omega, _start(form, v))
        if reach <= radius + rounding / 2:
            break
        radius = reach
        level = (1 + radius) / 2 if radius < 1 - 4 * rounding else max(radius, 1) + rounding
        pencil = functools.partial(_support_pencil, A, level)
        counts.eigenproblems += 1
        found = axis_spectra([pencil], [float(angles[0])])[0].near_axis(CIRCLE_TOLERANCE)
        if not len(found):
            break
        angles = (found + np.append(found[1:], found[0] + 2 * math.pi)) / 2
    else:
        return Excursion(omega)
    return Excursion(max(level - 1, 0.0), is_rounding=level > 1)


def _support_pencil(A: Array, level: float) -> tuple[Array, Array]:
    """The level is crossed where (A - 2 level lambda + lambda^2 A^H) v = 0 with |lambda| = 1."""
    n = len(A)
    return two_by_two(n, A, 0.0, 0.0, 1.0), two_by_two(n, 2 * level, -A.conj().T, 1.0, 0.0)


def _rounding(form: StandardForm) -> float:
    inherited = 0.0 if form.uncertainty is None else norm(form.uncertainty)
    return ULPS * EPS * form.size + inherited


def _bounded(form: StandardForm, omega: float, v: Array | None) -> Excursion:
    rounding = _rounding(form)
    if omega <= rounding:
        return Excursion(max(omega + rounding, 0.0), is_rounding=omega > -rounding)
    return Excursion(omega + rounding, None if v is None else _start(form, v))


def top_eigenpair(H: Array) -> tuple[float, Array]:
    last = len(H) - 1
    values, vectors = scipy.linalg.eigh(H, subset_by_index=(last, last), check_finite=False)
    if not len(values):  # LAPACK's bisection can fail on a tight cluster
        values, vectors = np.linalg.eigh(H)
    return float(values[-1]), vectors[:, -1]


def _support(A: Array, angle: float) -> tuple[float, Array]:
    """How far the numerical range reaches in one direction, and the vector that does it."""
    turned = cmath.rect(0.5, -angle) * A
    return top_eigenpair(turned + turned.conj().T)


def _start(form: StandardForm, v: Array) -> tuple[float, float] | None:
    """Where |(zI - A) v| / t is least: its square is 1 - 2 omega / t + |(b - A) v|^2 / t^2."""
    omega, y = form.geometry.locate(complex(np.vdot(v, form.A @ v)))
    residual = norm(shifted(form.A, form.geometry.point(0, y)) @ v)
    return (residual * (residual / omega), y) if omega > 0 else None
