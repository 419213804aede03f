"""The forcing that is magnified most at the point of the result, and the response to it."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from .._linalg.basics import generic_vector, shifted
from .._linalg.types import EPS, Array
from .._resolvent.measure import vectors
from .._system.stability import Mode
from .._system.standard_form import StandardForm

Directions = tuple[Array, Array]


def at_infinity(form: StandardForm) -> Directions:
    """There R is a multiple of the identity, so without ports any state will do."""
    if form.ports:
        return vectors(form.ports.C @ form.ports.B, form.system.norm)[:2]
    first = np.eye(len(form.A), 1)[:, 0]
    return first, first


def at_mode(form: StandardForm, X: Array, Y: Array) -> Directions:
    """Those of X Y, which is a spectral projector or a multiple of one."""
    X, Y = (form.ports.C @ X, Y @ form.ports.B) if form.ports else (X, Y)
    if form.system.norm != 2:
        return vectors(X @ Y, form.system.norm)[:2]
    return of_product(X, Y)


def of_product(X: Array, Y: Array) -> Directions:
    """In the 2-norm, without forming X Y."""
    (left, L), (right, R) = np.linalg.qr(X), np.linalg.qr(Y.conj().T)
    forcing, response, _ = vectors(L @ R.conj().T, 2)
    return right @ forcing, left @ response


def at_boundary(form: StandardForm, modes: tuple[Mode, ...], z: complex) -> Directions:
    mode = min(modes, key=lambda mode: abs(mode.eigenvalue - z))
    return at_mode(form, mode.X, mode.Y)


def at_eigenvalue(form: StandardForm, z: complex) -> Directions:
    """By inverse iteration, from just beside it."""
    M = shifted(form.A, complex(z) + EPS**0.75 * (form.size or 1.0))
    lu, pivots, _ = lapack.zgetrf(M, overwrite_a=True)
    sides = []
    for trans in (0, 2):
        x = generic_vector(len(M))
        for _ in range(2):
            with np.errstate(all="ignore"):
                solved = lapack.zgetrs(lu, pivots, x, trans=trans)[0]
                x = solved / abs(solved).max() if np.isfinite(solved).all() else x
        sides.append(x)
    right, left = sides
    turn = np.exp(-1j * np.angle(np.vdot(left, right)))  # to a positive multiple of the projector
    return at_mode(form, turn * right[:, None], left.conj()[None])


def for_user(form: StandardForm, found: Directions, members: Array, z: complex) -> Directions:
    """In the user's coordinates, turned so that the largest entry of the forcing is positive.

    `members` are the states of `form` that the directions have.
    """
    if not form.ports:
        whole = np.zeros((len(form.A), 2), complex)
        whole[members] = np.column_stack(found)
        found = whole[:, 0], whole[:, 1]
    states = None if form.ports else form.users_states
    return presented(found, z, form.system.norm, states, is_real=form.real)


def presented(
    found: Directions,
    z: complex,
    norm: float,
    states: Callable[[Array], Array] | None,
    *,
    is_real: bool,
) -> Directions:
    """Real where the data and z are, and taken by `states` to the user's coordinates."""
    if is_real and (z.imag == 0 or not math.isfinite(z.real)):
        # The response gives the phase: in the inf-norm, idle entries of the forcing have any.
        b, a = (x.real / (np.linalg.norm(x.real, norm) or 1.0) for x in _turned(found[::-1]))
        found = a, b
    return _turned((states(found[0]), states(found[1])) if states else found)


def _turned(found: Directions) -> Directions:
    forcing, response = found
    largest = forcing[np.argmax(abs(forcing))]
    phase = abs(largest) / largest if largest else 1.0
    return forcing * phase, response * phase
