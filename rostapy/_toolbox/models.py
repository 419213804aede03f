"""State-space models in the place of A: their matrices, and the options that they bring.

A function of A alone starts with `unpack`. One that also takes B or C asks `model_of` first, and
then uses `options_after`, `settings_for` and `Model.matrices`.
"""

from __future__ import annotations

import contextlib
import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import InputError, InputTypeError
from .._options import resolve
from .._options.checks import is_empty, real
from .._options.forms import fields_of
from .._options.table import Table
from .._struct import Struct
from .arguments import dense_matrix, is_sparse
from .foreign import is_model


@dataclass(frozen=True, eq=False)
class Model:
    """The matrices as the user's object holds them, not yet checked. None stands for unstated."""

    A: Any
    B: Any
    C: Any
    D: Any
    E: Any
    discrete_time: bool | None

    def matrices(self, names: str) -> list[Any]:
        """The named matrices, such as "ABC". An n x 0 matrix B must not pass for ``[]``."""
        for name, what in (("B", "inputs"), ("C", "outputs")):
            shape = getattr(getattr(self, name), "shape", ())
            if name in names and len(shape) == 2 and min(shape) == 0 < max(shape):
                raise InputError("empty", f"the model has no {what}: its {name} is empty")
        return [getattr(self, name) for name in names]

    def arguments(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """B, C, D and E by name, for a function that takes them as arguments, which are `given`."""
        refuse_beside_model(**{name: given.get(name) for name in "BCD"})
        return dict(zip("BCD", self.matrices("BCD"), strict=True), E=self.mass(given.get("E")))

    def options(self, settings: Struct, given: Mapping[str, Any]) -> dict[str, Any]:
        """What the model changes in `settings`, which were resolved from the user's `given`."""
        brought: dict[str, Any] = {}
        if "discrete_time" in settings and self.discrete_time is not None:
            is_stated = not is_empty(given.get("discrete_time"))
            if is_stated and settings.discrete_time != self.discrete_time:
                domain = "discrete" if self.discrete_time else "continuous"
                raise InputError(
                    "timeDomainConflict",
                    f"the model's dt puts it in {domain} time, but discrete_time is "
                    f"{settings.discrete_time}: leave the option out, or set it to [] in a struct "
                    "from an Options function, which fills it in",
                )
            brought["discrete_time"] = self.discrete_time
        if "E" in settings and self.E is not None:
            brought["E"] = self.mass(settings.E)
        return brought

    def mass(self, E: Any) -> Any:
        """The model's E or the user's. If both are given, they must be equal."""
        if self.E is None:
            return E
        if not (is_empty(E) or _are_equal(self.E, E)):
            raise InputError(
                "massConflict",
                "the model has its own E, which differs from the E given: leave E out, or pass "
                "the model's matrices in place of the model",
            )
        return self.E

    def require_no_mass(self) -> None:
        """For a quantity that is defined only where E is the identity."""
        if self.E is None:
            return
        E = dense_matrix(self.E, "E", math.inf, square=True)
        if not np.array_equal(E, np.eye(len(E))):
            raise InputError(
                "descriptorModel",
                "the model has an E, which this function does not take: if E is invertible, pass "
                "the matrices solve(E, A) and solve(E, B)",
            )


def model_of(value: Any) -> Model | None:
    """The parts of anything with A, B, C and D; None for everything else."""
    if not is_model(value):
        return None
    E = getattr(value, "E", None)
    return Model(
        value.A, value.B, value.C, value.D, None if is_empty(E) else E, _is_discrete(value)
    )


def unpack(table: Table, A: Any, opts: Any, overrides: Mapping[str, Any]) -> tuple[Any, Struct]:
    """The matrix and the resolved options of a call whose A may be a model."""
    model = model_of(A)
    return (A if model is None else model.A), settings_for(table, model, opts, overrides)


def settings_for(
    table: Table, model: Model | None, opts: Any, overrides: Mapping[str, Any]
) -> Struct:
    """`resolve`, with the model's time domain and E where the table has those options."""
    given = {**fields_of(opts), **overrides}
    settings = resolve(table, given, {})
    return settings if model is None else Struct(settings, **model.options(settings, given))


def options_after(opts: Any, **places: Any) -> Any:
    """The opts of a call with a model: ``f(sys, opts)`` puts them in the place of B.

    `places` are the arguments between A and opts, in order. The model brings those matrices.
    """
    first = next(iter(places))
    if opts is None:
        with contextlib.suppress(InputTypeError):  # a matrix, which is refused below
            opts, places[first] = fields_of(places[first]), None
    refuse_beside_model(**places)
    return opts


def refuse_beside_model(**matrices: Any) -> None:
    """Refuse any of these matrices that was given, since the model has its own."""
    for name, value in matrices.items():
        if not is_empty(value):
            raise InputTypeError(
                "badArguments",
                f"the model brings its own {name}: leave {name} out, or pass the model's "
                "matrices in place of the model",
            )


def _is_discrete(model: Any) -> bool | None:
    """``dt = None`` means continuous time in SciPy, and leaves it open in python-control."""
    signal = sys.modules.get("scipy.signal")
    if signal is not None and isinstance(model, signal.lti | signal.dlti):
        return isinstance(model, signal.dlti)
    dt = getattr(model, "dt", None)
    if is_empty(dt):
        return None
    if not 0 <= real(dt) < math.inf:
        raise InputError(
            "badModel",
            "the model's dt must be 0 (continuous time), True or a positive number (discrete "
            f"time) or None, not {dt!r:.60}",
        )
    return real(dt) > 0


def _are_equal(*pair: Any) -> bool:
    first, second = (E if is_sparse(E) else dense_matrix(E, "E", math.inf) for E in pair)
    return bool(first.shape == second.shape and not (first != second).sum())
