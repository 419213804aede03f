"""The functions that can be cross-validated, and one call of them as each side needs it."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _options
from .._errors import InputError, InputTypeError
from .._options.checks import is_empty, real, scalar
from .._options.forms import fields_of
from .._options.table import Table
from .._struct import Struct
from .._toolbox.arguments import dense_matrix, is_sparse, is_vector
from .._toolbox.kreiss_constant import kreissConstant
from .._toolbox.level_set_test import levelSetTest
from .._toolbox.models import Model, model_of, options_after
from .._toolbox.spec_val_set import specValSet
from .._toolbox.stability_radius import stabilityRadius
from .._toolbox.system_norm import kreissSystemNorm
from .._toolbox.transient_growth import transientGrowth
from .._toolbox.uncontrollability import distanceToUncontrollability, pair_of

# These say how Python works or what it shows, not what is computed.
PYTHON_ONLY = frozenset({"executor", "workers", "progress", "plotting", "eig_solver"})
# These ask Python for more than double precision gives. Our reference answers with its plain run.
ARITHMETIC = frozenset({"precision", "verify"})
SCALARS = ("gamma", "eta", "epsilon")  # epsilon may also be a list
SYSTEM = ("B", "C", "D", "E")
# These take B, C, D and E as arguments, or A without them.
STATE_SPACE = ("specValSet", "stabilityRadius")
FIELD_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,62}")


@dataclass(frozen=True)
class Solver:
    """A public function, with the names of its arguments before opts and of its outputs."""

    function: Callable[..., Any]
    table: Table
    arguments: tuple[str, ...]
    outputs: tuple[str, ...]


SOLVERS = {
    solver.table.function: solver
    for solver in (
        Solver(kreissConstant, _options.KREISS, ("A",), ("K", "z", "info")),
        Solver(kreissSystemNorm, _options.SYSTEM_NORM, ("A", "B", "C"), ("K", "z", "info")),
        Solver(levelSetTest, _options.LEVEL_SET, ("A", "gamma", "eta"), ("points", "info")),
        Solver(
            distanceToUncontrollability,
            _options.UNCONTROLLABILITY,
            ("A", "B"),
            ("tau", "z", "info"),
        ),
        Solver(
            specValSet, _options.SPEC_VAL_SET, ("A", *SYSTEM, "epsilon"), ("eta", "loc", "info")
        ),
        Solver(
            stabilityRadius,
            _options.STABILITY_RADIUS,
            ("A", *SYSTEM),
            ("radius", "frequency", "info"),
        ),
        Solver(transientGrowth, _options.TRANSIENT, ("A",), ("peak", "t", "info")),
    )
}


@dataclass(frozen=True)
class Call:
    """One call, as the user wrote it."""

    name: str
    arguments: dict[str, Any]  # in the order of the call
    options: dict[Any, Any]
    settings: Struct  # every option, checked and filled in

    @property
    def solver(self) -> Solver:
        return SOLVERS[self.name]

    @property
    def mass(self) -> Any:
        """The option E as doubles; empty if it was not set."""
        return _matrix(self.settings.E, "E")

    def for_each_epsilon(self) -> list[Call]:
        """The calls that a list of epsilons stands for."""
        epsilons = np.ravel(_numbers(self.arguments["epsilon"])).tolist()
        return [replace(self, arguments=self.arguments | {"epsilon": each}) for each in epsilons]

    def in_python(self) -> Struct:
        """The outputs by name."""
        names = self.solver.outputs
        outputs = self.solver.function(*self.arguments.values(), self.settings, nargout=len(names))
        return Struct(zip(names, outputs, strict=True))

    def matlab_arguments(self) -> dict[str, Any]:
        """The arguments as doubles, with vectors turned as Python reads them."""
        given = self.arguments
        ready: dict[str, Any] = {
            name: _numbers(value) if name in SCALARS else _matrix(value, name)
            for name, value in given.items()
        }
        if np.size(ready.get("C", [])) and is_vector(given["C"]):
            ready["C"] = ready["C"].T
        if np.size(ready.get("D", [])):
            ready["D"] = _feedthrough(ready, is_1d=is_vector(given["D"]))
        return ready

    def matlab_options(self, *, for_matlab_ref: bool) -> dict[str, Any]:
        """The options that were set, so that the .m code keeps its own defaults for the rest.

        A user's code also gets the fields that the Python function lacks, since it may know them.
        Our own reference has no cells, so it answers that method with its lines.
        """
        opts = {}
        for name, value in self.options.items():
            if name in PYTHON_ONLY or is_empty(value) or (for_matlab_ref and name in ARITHMETIC):
                continue
            if name in ("E", "weight") and name in self.settings:
                opts[name] = _matrix(value, name)
            elif name in self.settings:
                opts[name] = self.settings[name]
            elif not for_matlab_ref:
                opts[_field_name(name)] = _foreign(name, value)
        if for_matlab_ref and opts.get("method") == "cells":
            del opts["method"]
        return opts


def bind(name: Any, args: tuple[Any, ...], keywords: Mapping[str, Any]) -> Call:
    """Sort what the user gave into arguments and options, and check the options."""
    if not (isinstance(name, str) and name in SOLVERS):
        shown = repr(name) if isinstance(name, str) else f"a {type(name).__name__}"
        raise InputError(
            "unknownFunction", f"name must be one of {', '.join(map(repr, SOLVERS))}, not {shown}"
        )
    names = _argument_names(name, len(args), keywords)
    if name == "stabilityRadius" and 1 < len(args) <= len(names) and isinstance(args[-1], Mapping):
        given = dict(zip(names, args[:-1], strict=False), opts=args[-1])
    else:
        given = dict(zip((*names, "opts"), args, strict=False))
    by_keyword = {each: keywords[each] for each in (*names, "opts") if each in keywords}
    optional = dict.fromkeys(SYSTEM) if name in STATE_SPACE else {}
    found = optional | given | by_keyword
    model = model_of(found.get("A"))
    if model and name in ("distanceToUncontrollability", "kreissSystemNorm"):
        places = {each: found.get(each) for each in names[1:]}
        found |= {**dict.fromkeys(places), "opts": options_after(found.get("opts"), **places)}
    if len(args) > len(given) or given.keys() & by_keyword.keys() or not found.keys() >= {*names}:
        raise InputTypeError(
            "badArguments",
            f"call crossValidate({name!r}, {', '.join(names)}, opts), with each argument once; "
            "opts may be left out",
        )
    options = fields_of(found.get("opts"))
    options |= {key: value for key, value in keywords.items() if key not in by_keyword}
    options.pop("nargout", None)  # a report holds every output
    settings = _options.resolve(SOLVERS[name].table, options, {})
    _refuse_unsupported(name, settings)
    arguments = {each: found[each] for each in names}
    if model:
        brought = model.options(settings, options)
        arguments, settings = _model_arguments(name, model, found), Struct(settings, **brought)
        options |= brought
    return Call(name, arguments, options, settings)


def _refuse_unsupported(name: str, settings: Struct) -> None:
    """Options for which neither the reference nor the check of a returned point is written."""
    if settings.get("norm", 2) != 2:
        raise InputError(
            "unsupportedNorm",
            f"only results in the 2-norm can be cross-validated, and norm is {settings.norm:g}: "
            f"drop the option, or call {name} itself",
        )
    if settings.get("horizon", math.inf) < math.inf or settings.get("times") is not None:
        raise InputError(
            "unsupportedTimes",
            "only the peak over all time can be cross-validated: drop the options horizon and "
            f"times, or call {name} itself",
        )


def _model_arguments(name: str, model: Model, found: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of the same call made with matrices, which is all that .m code takes."""
    brought = {"A": model.A}
    if name in STATE_SPACE:
        brought |= model.arguments(found)
    elif name == "distanceToUncontrollability":
        brought["B"] = pair_of(model)[1]
    elif name == "kreissSystemNorm":
        brought["B"], brought["C"] = model.matrices("BC")
    return {each: {**found, **brought}[each] for each in SOLVERS[name].arguments}


def _argument_names(name: str, count: int, keywords: Mapping[str, Any]) -> tuple[str, ...]:
    most = 1 if "epsilon" in keywords else 3
    if name == "specValSet" and count <= most and keywords.keys().isdisjoint(SYSTEM):
        return ("A", "epsilon")
    if name == "stabilityRadius" and count <= 2 and keywords.keys().isdisjoint(SYSTEM):
        return ("A",)
    return SOLVERS[name].arguments


def _numbers(value: Any) -> Any:
    """One double, or a row of several."""
    entries = [real(each) for each in np.ravel(np.asarray(scalar(value), dtype=object))]
    return entries[0] if len(entries) == 1 else np.array([entries])


def _feedthrough(matrices: Mapping[str, Any], *, is_1d: bool) -> Any:
    """D in full. It keeps its shape where that is what gives an empty B or C its size."""
    A, B, C, D = (matrices[name] for name in "ABCD")
    outputs, inputs = len(C), B.shape[1]
    if D.size == 1 and not D.any() and max(outputs, inputs) > 1:
        return np.zeros((outputs or len(A), inputs or len(A)))
    is_row = outputs == 1 or (outputs == 0 and inputs == D.size)
    return D.T if is_1d and is_row else D


def _matrix(value: Any, name: str) -> Any:
    return np.zeros((0, 0)) if is_empty(value) else dense_matrix(value, name, math.inf)


def _field_name(name: Any) -> str:
    if not (isinstance(name, str) and FIELD_NAME.fullmatch(name)):
        raise InputError(
            "badOption", f"option {name!r} cannot be a field of a MATLAB struct: rename or drop it"
        )
    return name


def _foreign(name: Any, value: Any) -> Any:
    value = scalar(value)
    if isinstance(value, Mapping):
        return {_field_name(key): _foreign(name, each) for key, each in value.items()}
    if isinstance(value, str | bool):
        return value
    if isinstance(value, numbers.Complex):
        return float(value) if isinstance(value, numbers.Real) else complex(value)
    try:
        array = np.asarray(value.toarray() if is_sparse(value) else [] if value is None else value)
    except ValueError:
        array = np.empty(0, object)
    if array.dtype.kind not in "biufc":
        raise InputTypeError(
            "badOption",
            f"option {name!r} cannot be sent to Octave: give text, numbers or a dict of them",
        )
    return array
