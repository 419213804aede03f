"""Eigenvalues that are on the boundary but for rounding, as those of a computed unitary matrix are.

Each eigenvalue near the boundary gets a first-order error bound, from the residual of its
eigenvectors and from a few units in the last place of each entry of the data. Eigenvalues whose
bounds overlap are judged together. The nearby matrix has the invariant subspaces of A, and each
such group moved to one point of the boundary.

The rules here decide only whether that matrix is what the user meant. The result says that it was
assumed, and holds for it in any case.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from ..._linalg.basics import norm, shifted
from ..._linalg.extended import row_scales
from ..._linalg.graph import connected_sets
from ..._linalg.schur import solve_with_pivots
from ..._linalg.types import EPS, ULPS, Array
from ..standard_form import StandardForm
from .separation import separates
from .verdict import Mode

# An ill-conditioned eigenvalue is moved by at most this part of the gap to its neighbour. A move
# changes K by about the square root of that part.
LONGEST_MOVE = 1e-6


@dataclass(frozen=True)
class Group:
    """Eigenvalues that rounding cannot tell apart. A acts on the range of X as S, and Y X = I."""

    members: Array  # places on the diagonal of the Schur form
    S: Array
    X: Array
    Y: Array
    error: float

    @property
    def centre(self) -> complex:
        return complex(self.S.diagonal().mean())


def schur_rounding(form: StandardForm, entries: Array | None = None) -> float:
    """How far the Schur form may be from A, if A may also be off by `entries`."""
    schur = form.schur
    total = 2 * ULPS * EPS * (norm(schur.T) + form.geometry.origin)
    d = np.ones(len(schur.T)) if schur.scaling is None else schur.scaling
    sizes = (each for each in (form.uncertainty, entries) if each is not None)
    return total + sum(norm(each * d / d[:, None]) for each in sizes)


def data_rounding(form: StandardForm) -> Array:
    """How far the rounding in the user's own data can move each entry of the form's matrix."""
    A, E = form.system.A, form.system.E
    sizes = abs(A) if form.sensitivity is None else form.sensitivity
    if E is not None:
        sizes = sizes + abs(E) @ abs(form.E_inverse @ A)
    return ULPS * EPS * form.magnified(sizes) / form.unit


def modes_within_rounding(form: StandardForm, allowance: Array) -> list[Mode] | None:
    """The modes to put on the boundary, if that leaves all other eigenvalues provably stable.

    `allowance` bounds the change of each entry that the user's rounding can explain.
    """
    geometry, values, delta = form.geometry, form.eigenvalues, schur_rounding(form)
    t = geometry.coordinates(values)[0]
    longest = max(2 * LONGEST_MOVE * float(abs(values).max()), delta)
    if t.max() > longest:
        return None
    with np.errstate(all="ignore"):
        groups = groups_of(form, np.flatnonzero(t >= -longest), allowance)
        moved, is_moved = [], np.zeros(len(values), bool)
        for group in groups:
            distance, y = geometry.locate(group.centre)
            if distance < -group.error:
                continue
            place = geometry.point(0.0, y)
            gap = abs(np.delete(values, group.members) - place).min(initial=math.inf)
            move = float(np.linalg.norm(np.nan_to_num(shifted(group.S, place)), 2))
            if not move <= min(group.error, max(LONGEST_MOVE * gap, delta)):
                return None
            moved.append((group, place))
            is_moved[group.members] = True
        if not is_moved.all():
            # A line nearer to the boundary is safer from the others, and less safe from these.
            depth = -float(t[~is_moved].max())
            reach = max([0.0, *(max(group.error, delta) for group, _ in moved)])
            line = -math.sqrt(reach) * math.sqrt(max(depth, 0.0))
            if not (depth > reach and separates(form.schur, geometry, line, delta)):
                return None
        return _with_noise(form, moved) if moved else []


def data_allows(form: StandardForm, mode: Mode) -> bool:
    """False if the last digits of the user's A and E cannot give them this mode.

    The error of a mode includes our own rounding, which beside a fast part can exceed all the slow
    eigenvalues. The data are free of that. However its rows and columns are scaled, zE - A must be
    within rounding of losing one rank for each eigenvector. That takes a decomposition, which is
    spared where the residual of the eigenvector already shows the change (Oettli and Prager).
    """
    place = mode.eigenvalue * form.unit + form.shift
    error = mode.error * form.unit
    system = form.unreduced or form.system
    A, E = system.A, np.eye(len(system.A)) if system.E is None else system.E
    if len(mode.Y) == 1:
        x = form.users_states(mode.X)[:, 0]
        with np.errstate(all="ignore"):
            sizes = abs(A) @ abs(x) + abs(place) * (abs(E) @ abs(x))
            if (abs(A @ x - place * (E @ x)) / sizes <= ULPS**2 * EPS).all():
                return True
    for z in {place, place.real if abs(place.imag) <= error else place}:
        sizes = abs(A) / 2 + abs(z) * abs(E) / 2
        if not np.isfinite(sizes).all():
            continue
        rows = row_scales(sizes)
        columns = row_scales((sizes / rows).T).T
        values = np.linalg.svd((A / 2 - z * E / 2) / rows / columns, compute_uv=False)
        if values[-len(mode.Y)] <= ULPS**2 * EPS * norm(sizes / rows / columns):
            return True
    return False


def groups_of(form: StandardForm, chosen: Array, allowance: Array) -> list[Group]:
    """The chosen eigenvalues, in groups whose error bounds do not overlap."""
    values = form.eigenvalues[chosen]
    close = abs(values[:, None] - values) <= schur_rounding(form)
    sets = [chosen[members] for members in connected_sets(close)]
    while sets:
        groups = _analyse(form, sets, allowance)
        centres, errors = (
            np.array(x) for x in zip(*((g.centre, g.error) for g in groups), strict=True)
        )
        merged = connected_sets(abs(centres[:, None] - centres) <= errors[:, None] + errors)
        if len(merged) == len(sets):
            return groups
        sets = [np.concatenate([sets[k] for k in each]) for each in merged]
    return []


def _pivots(form: StandardForm, sets: list[Array]) -> tuple[Array, list[slice]]:
    """For each member, those of a solve at its group's centre that skips the group's equations."""
    values = form.eigenvalues
    ends = list(itertools.accumulate(map(len, sets), initial=0))
    columns = list(itertools.starmap(slice, itertools.pairwise(ends)))
    pivots = np.empty((len(values), ends[-1]), complex)
    for members, part in zip(sets, columns, strict=True):
        pivots[:, part] = 1 / (values[members].mean() - values[:, None])
        pivots[members, part] = 0
    return pivots, columns


def _solve_transposed(T: Array, pivots: Array, B: Array) -> Array:
    return solve_with_pivots(T.T[::-1, ::-1].copy(), pivots[::-1], B[::-1])[::-1]


def _analyse(form: StandardForm, sets: list[Array], allowance: Array) -> list[Group]:
    schur, T, every = form.schur, form.schur.T, np.concatenate(sets)
    pivots, columns = _pivots(form, sets)
    units = np.zeros(pivots.shape)
    units[every, np.arange(len(every))] = pivots[every, np.arange(len(every))] = 1
    right, left = solve_with_pivots(T, pivots, units), _solve_transposed(T, pivots, units).T
    X, Y, image = schur.right @ right, left @ schur.left, T @ right
    if form.uncertainty is not None:
        allowance = allowance + form.uncertainty
    defect = ULPS * abs(form.A @ X - schur.right @ image) + allowance @ abs(X)
    groups = []
    for members, part in zip(sets, columns, strict=True):
        overlap = np.nan_to_num(left[part] @ right[:, part])
        inverse = 1 / overlap if len(members) == 1 else np.linalg.pinv(overlap, 0.0)
        rows, S = inverse @ Y[part], inverse @ (left[part] @ image[:, part])
        error = float(np.linalg.norm(np.nan_to_num(abs(rows) @ defect[:, part], nan=1e300), 2))
        groups.append(Group(members, S, X[:, part], rows, error))
    return groups


def _with_noise(form: StandardForm, moved: list[tuple[Group, complex]]) -> list[Mode]:
    """The modes, each with the first-order error in the norm of its projector P.

    With D the reduced resolvent, residuals U = A X - X S and V = Y A - S Y change P by
    D U Y + X V D. Only the part of that between the singular vectors of P changes its norm.
    """
    schur, A, groups = form.schur, form.A, [group for group, _ in moved]
    pivots, columns = _pivots(form, [group.members for group in groups])
    X, Y = np.hstack([g.X for g in groups]), np.vstack([g.Y for g in groups])
    outputs = np.hstack([np.linalg.qr(g.X)[0] for g in groups]).conj().T
    inputs = np.hstack([np.linalg.qr(g.Y.conj().T)[0] for g in groups])

    def off_projector(rows: Array, vectors: Array) -> tuple[Array, Array]:
        pairs = list(zip(groups, columns, strict=True))
        return (
            np.vstack([rows[part] - (rows[part] @ g.X) @ g.Y for g, part in pairs]),
            np.hstack([vectors[:, part] - g.X @ (g.Y @ vectors[:, part]) for g, part in pairs]),
        )

    rows, vectors = off_projector(outputs, inputs)
    rows, vectors = off_projector(
        _solve_transposed(schur.T, pivots, (rows @ schur.right).T).T @ schur.left,
        schur.right @ solve_with_pivots(schur.T, pivots, schur.left @ vectors),
    )
    rounding = EPS * abs(A) + (0.0 if form.uncertainty is None else form.uncertainty)
    U = abs(A @ X - np.hstack([g.X @ g.S for g in groups])) + rounding @ abs(X)
    V = abs(Y @ A - np.vstack([g.S @ g.Y for g in groups])) + abs(Y) @ rounding
    modes = []
    for (group, place), part in zip(moved, columns, strict=True):
        change = abs(rows[part]) @ U[:, part] @ abs(group.Y @ inputs[:, part])
        change += abs(outputs[part] @ group.X) @ (V[part] @ abs(vectors[:, part]))
        mode = Mode(place, group.error, group.X, group.Y)
        size = mode.projector_norm
        # Y X = I holds only to the rounding in that product, which cancels if P is large.
        noise = 2 * norm(change) / size + ULPS * EPS * norm(abs(group.Y) @ abs(group.X))
        modes.append(replace(mode, noise=noise if noise < 0.5 else math.inf))
    return modes
