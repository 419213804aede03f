"""The arguments and the outputs that `getStabRadBound` and `specValSetBound` share."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import InputError, InputTypeError
from .._options.checks import is_empty
from .._options.table import Table
from .._perturbations.arpack import Arpack
from .._perturbations.expansion import Expansion
from .._perturbations.iterate import Iterate
from .._perturbations.low_rank import LowRank, unit_and_norm
from .._perturbations.maps import Map
from .._perturbations.plant import Plant
from .._perturbations.spectra import spectrum_of
from .._perturbations.starts import Attempts, Start
from .._struct import Struct
from .arguments import checked_shape, dense_matrix, require_shape
from .convert_dss import convertDSS
from .models import model_of, settings_for
from .operators import map_of


def bind(function: str, tail: tuple[str, ...], args: Any, keywords: dict[str, Any]) -> Struct:
    """The arguments after A, by name: `tail`, alone or after B, C and D.

    Those given by keyword are taken out of `keywords`.
    """
    names = ("B", "C", "D", *tail)
    rest = ", ".join(tail)
    usage = f"call {function}(A, {rest}) or {function}(A, B, C, D, {rest})"
    given = Struct(zip(tail if len(args) <= len(tail) else names, args, strict=False))
    if len(args) > len(names):
        raise InputTypeError("badArguments", f"there are too many arguments: {usage}")
    for name in set(names) & set(keywords):
        if name in given:
            raise InputTypeError("badArguments", f"{name} is given twice: {usage}")
        given[name] = keywords.pop(name)
    if "epsilon" in tail and "epsilon" not in given:
        raise InputTypeError("badArguments", f"epsilon is missing: {usage}")
    return given


@dataclass(frozen=True)
class LocalProblem:
    settings: Struct
    plant: Plant
    start: Start
    expansion: Expansion

    @classmethod
    def of(cls, table: Table, A: Any, given: Struct, options: dict[str, Any]) -> LocalProblem:
        model, (B, C, D) = model_of(A), (given.get(name) for name in "BCD")
        settings = settings_for(table, model, given.get("opts"), options)
        if model:
            A, (B, C, D, E) = model.A, model.arguments(given).values()
            if E is not None:
                A, B = convertDSS(E, A, B, nargout=2)
        plant = _checked_plant(A, B, C, D, settings)
        solver, steps = settings.eig_solver_opts, settings.expansion_opts
        count, krylov_dim = solver.request_k_eigenvalues, solver.krylov_dim or None
        start = _checked_start(plant, settings.initial_perturbation)
        arpack = Arpack(solver.maxit, solver.tol, max(count, 2 * start.kth), krylov_dim)
        spectrum = spectrum_of(plant, arpack, settings.sparse_mode)
        return cls(settings, plant, start, Expansion(spectrum, steps.maxit, steps.rel_diff_tol))

    def witness(self, found: Iterate | None) -> dict[str, Any]:
        """The fields of the result that describe a perturbation and its eigenvalue."""
        plant, nothing = self.plant, np.zeros(0)
        if found is None:
            U, V = (np.zeros((rows, plant.rank)) for rows in (plant.B.shape[1], plant.C.shape[0]))
            fields = {"U": U, "V": V, "f": math.nan, "z": complex(math.nan, math.nan)}
            vectors = {"x": nothing, "y": nothing, "absyhx": math.nan}
        else:
            U, V = (np.pad(M, [(0, 0), (0, plant.rank - M.shape[1])]) for M in found.direction)
            z, x, y = found.mode
            if plant.has_real_data and z.imag < 0:
                U, V, z, x, y = U.conj(), V.conj(), z.conjugate(), x.conj(), y.conj()
            fields = {"U": U, "V": V, "f": found.f, "z": z}
            vectors = {"x": x, "y": y, "absyhx": float(abs(np.vdot(y, x)))}
        return fields | vectors if self.settings.left_eigenvector else fields

    def work(self, attempts: Attempts, message: str) -> dict[str, Any]:
        solves = self.expansion.spectrum.eigensolves
        return {
            "cost": Struct(eig_solves_right=solves, eig_solves_left=solves - 1),
            "starts": attempts.made,
            "eig_failures": attempts.failed,
            "message": message,
        }

    def extras(self, **paths: Iterable[tuple[float, complex, float]]) -> dict[str, Any]:
        """The fields of `info` that options ask for."""
        plant, extras = self.plant, dict[str, Any]()
        if self.settings.count_multiplies:
            maps = {"A": plant.A, "B": plant.B, "C": plant.C, "D": plant.D}
            extras["multiplies"] = Struct({k: M.products if M else 0 for k, M in maps.items()})
        if self.settings.record_level:
            pole = complex(self.expansion.spectrum.poles[0])
            extras["initialization"] = Struct(epsilon=0.0, z=pole, f=plant.excess(pole))
            for name, path in paths.items():
                extras[name] = [Struct(epsilon=epsilon, z=z, f=f) for epsilon, z, f in path]
        return extras


def require_admissible(plant: Plant, epsilon: float, name: str) -> None:
    if not epsilon < plant.limit:
        raise InputError(
            "badEpsilon",
            f"{name} must be below 1 / norm(D) = {plant.limit:.16g}, where the set becomes "
            f"unbounded, not {epsilon!r}",
        )


def _checked_plant(A: Any, B: Any, C: Any, D: Any, settings: Struct) -> Plant:
    A = map_of(A, "A")
    n = checked_shape(A.shape, "A", square=True)[0]
    B = Map.identity(n) if is_empty(B) else map_of(B, "B")
    C = Map.identity(n) if is_empty(C) else _as_rows(C, "C", n)
    require_shape(B, "B", (n, B.shape[1]), "to fit A")
    require_shape(C, "C", (C.shape[0], n), "to fit A")
    shape = C.shape[0], B.shape[1]
    D = None if is_empty(D) else _as_rows(D, "D", shape[1])
    if D and (D.shape != (1, 1) or D.scale):  # a single 0 fits any system, as in MATLAB's ss
        require_shape(D, "D", shape, "to fit C and B")
    D = D if D and D.scale else None
    if settings.real_frobenius_norm:
        maps = zip("ABCD", (A, B, C, D), strict=True)
        if names := [name for name, M in maps if M and not M.is_real]:
            raise InputError(
                "complexData", f"real_frobenius_norm needs real matrices, but {names[0]} is complex"
            )
        if shape == (1, 1):
            raise InputError(
                "scalarPerturbation",
                "real_frobenius_norm needs at least two inputs or two outputs: a real 1x1 "
                "perturbation has no direction to optimize",
            )
    return Plant(A, B, C, D, settings.discrete_time, settings.real_frobenius_norm)


def _as_rows(value: Any, name: str, columns: int) -> Map:
    """As `map_of`, but a vector of this length is a row."""
    found = map_of(value, name)
    is_column = isinstance(found.entries, np.ndarray) and found.shape == (columns, 1)
    return Map.of(found.entries.T) if is_column and np.ndim(value) == 1 else found


def _checked_start(plant: Plant, given: Struct) -> Start:
    epsilon, direction = given.get("epsilon") or None, None
    if epsilon:
        require_admissible(plant, epsilon, "initial_perturbation.epsilon")
    if not (is_empty(given.U) and is_empty(given.V)):
        if is_empty(given.U) or is_empty(given.V):
            raise InputError("badOption", "initial_perturbation needs both U and V, or neither")
        U, V = (dense_matrix(given[k], f"initial_perturbation.{k}", math.inf) for k in "UV")
        require_shape(U, "initial_perturbation.U", (plant.B.shape[1], U.shape[1]), "to fit B")
        require_shape(V, "initial_perturbation.V", (plant.C.shape[0], U.shape[1]), "to fit C and U")
        if plant.real and (np.iscomplexobj(U) or np.iscomplexobj(V)):
            raise InputError("complexData", "real_frobenius_norm needs a real initial_perturbation")
        direction, size = unit_and_norm(LowRank(U, V), plant.rank)
        if not size:
            raise InputError(
                "badOption", "initial_perturbation has U V^H = 0, which is no direction"
            )
    return Start(given.kth_eigenvalue, epsilon, direction)
