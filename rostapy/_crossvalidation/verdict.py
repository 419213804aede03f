"""Judge two answers to one call. Every test is written so that NaN fails it."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._struct import Struct
from .._toolbox.system import checked_system
from .objectives import Growth, Kreiss, Objective, Radius, Uncontrollability, ValueSet
from .solvers import Call

# Both sides refine their optimum to rounding level, so only an ill-conditioned problem misses this.
TOLERANCE = 1e-10
# The tolerance is widened for rounding up to this. A match within more would mean little.
MOST_ROUNDING = 1e-6
# Gu's method is right within a factor of two, either way, so one run is at least 1/4 of another.
GU_TOLERANCE = 1 - 1 / 4
# Points on a level set come straight from eigenvalues, which may have only half their digits.
LEVEL_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Verdict:
    agree: bool
    difference: float
    tolerance: float
    message: str


def judge(call: Call, python: Struct, octave: Struct, rtol: float | None) -> Verdict:
    """`octave` may lack outputs after the first, and may hold anything in them."""
    with np.errstate(all="ignore"):
        if call.name == "levelSetTest":
            return _judge_points(call, python, octave, LEVEL_TOLERANCE if rtol is None else rtol)
        if isinstance(python.info, list):
            return _judge_list(call, python, octave, rtol)
        return _judge_optimum(call, python, octave, rtol)


def _judge_list(call: Call, python: Struct, octave: Struct, rtol: float | None) -> Verdict:
    """The verdict on the worst of several epsilons."""
    calls = call.for_each_epsilon()
    theirs = {name: np.ravel(octave[name]) for name in ("eta", "loc") if _has(octave, name)}
    for name in ("eta", *theirs):
        if (count := len(theirs.get(name, ()))) != len(calls):
            message = f"Octave's {name} has {count} entries for {len(calls)} epsilons"
            return Verdict(False, math.nan, TOLERANCE if rtol is None else rtol, message)
    verdicts = []
    for k, each in enumerate(calls):
        ours = Struct(eta=float(python.eta[k]), loc=float(python.loc[k]), info=python.info[k])
        entry = Struct({name: values.tolist()[k] for name, values in theirs.items()})
        verdict = _judge_optimum(each, ours, entry, rtol)
        place = f"at epsilon = {each.arguments['epsilon']!r}, the worst of {len(calls)}"
        verdicts.append(replace(verdict, message=f"{place}, {verdict.message}"))
    return max(verdicts, key=lambda verdict: (not verdict.agree, verdict.difference))


def _judge_optimum(call: Call, python: Struct, octave: Struct, rtol: float | None) -> Verdict:
    name, place = call.solver.outputs[:2]
    objective = _objective(call, python)
    ours, theirs = python[name], _real(octave[name])
    rounding = objective.rounding(ours, complex(python[place]))
    excused = rounding / abs(ours) if 0 < abs(ours) < math.inf else 0.0
    precision = max(TOLERANCE, min(excused, MOST_ROUNDING if objective.is_relative else 0.5))
    default = max(
        precision, _promised(call), 0.0 if objective.is_polished else call.settings.boundary_tol
    )
    tolerance = default if rtol is None else rtol
    is_zero = not objective.is_relative and abs(ours) <= rounding and abs(theirs) <= rounding
    difference = 0.0 if is_zero else _relative(ours, theirs)
    values = f"{name} is {ours!r} in Python and {_shown(octave[name])} in Octave"
    if not difference <= tolerance:
        gap = f"a relative difference of {difference:.2g}, above the tolerance {tolerance:.2g}"
        reason = "which is not one real number" if math.isnan(theirs) else gap
        return Verdict(False, difference, tolerance, f"{values}, {reason}")

    slack = 0.0 if math.isinf(ours) else max(tolerance, default) * max(abs(ours), abs(theirs))
    slack += 0.0 if objective.is_relative else rounding
    fault = _point_fault(call, objective, python, octave, slack) or _bounds_fault(
        python, octave, theirs, max(precision, rtol or 0.0), rounding
    )
    if fault:
        return Verdict(False, difference, tolerance, f"{values}, which agree, but {fault}")
    checked = "holds on both sides" if _has(octave, place) else "was not returned by the .m code"
    message = f"{values}, equal within {tolerance:.2g}; {place} {checked}"
    return Verdict(True, difference, tolerance, message)


def _objective(call: Call, python: Struct) -> Objective:
    given, settings = call.matlab_arguments(), call.settings
    if call.name == "distanceToUncontrollability":
        return Uncontrollability(given["A"], given["B"])
    if call.name == "specValSet":
        return ValueSet(given, settings.discrete_time)
    if call.name == "stabilityRadius":
        return Radius(given, settings.discrete_time)
    if call.name == "kreissSystemNorm":
        E = call.mass if call.mass.size else np.eye(len(given["A"]))
        A, B = (np.linalg.solve(E, given[each]) for each in "AB")
        return Kreiss(A, settings.discrete_time, B, given["C"])
    A = checked_system(given["A"], settings).matrix
    if call.name == "transientGrowth":
        return Growth(A, settings.discrete_time, python.info)
    return Kreiss(A, settings.discrete_time)


def _promised(call: Call) -> float:
    """The accuracy of a method that does not polish, or of one told to stop early; else 0."""
    method, tol = call.settings.get("method"), call.settings.tol
    if method == "gu":
        return GU_TOLERANCE
    usual = next(each.default for each in call.solver.table.options if each.name == "tol")
    return float(tol) if method == "trisection" or tol > usual else 0.0


def _point_fault(
    call: Call, objective: Objective, python: Struct, octave: Struct, slack: float
) -> str:
    name, place = call.solver.outputs[:2]
    # A transfer function of zero has an infinite radius and no peak.
    if not _has(octave, place) or (name == "radius" and python.radius == math.inf):
        return ""
    ours, theirs = complex(python[place]), _number(octave[place])
    if _relative(ours, theirs) <= TOLERANCE:
        return ""
    for side, outputs, point in (("Octave", octave, theirs), ("Python", python, ours)):
        if cmath.isnan(point) or not objective.miss(_real(outputs[name]), point) <= slack:
            return f"{side}'s {place} = {_shown(outputs[place])} does not give that {name}"
    return ""


def _bounds_fault(python: Struct, octave: Struct, value: float, rtol: float, atol: float) -> str:
    """Fields of a user's info count as bounds only if they enclose the value beside them."""
    info = octave.get("info")
    if not isinstance(info, Struct) or "lower" not in python.info:
        return ""
    lower, upper = _real(info.get("lower")), _real(info.get("upper"))
    highest, lowest = max(lower, python.info.lower), min(upper, python.info.upper)
    if lower <= value <= upper and highest > lowest * (1 + rtol) + atol:
        return (
            f"the bounds [{python.info.lower!r}, {python.info.upper!r}] from Python and "
            f"[{lower!r}, {upper!r}] from Octave exclude each other"
        )
    return ""


def _judge_points(call: Call, python: Struct, octave: Struct, tolerance: float) -> Verdict:
    """Any points at or below the level are a right answer, so they are not matched one by one."""
    given, theirs = call.matlab_arguments(), np.ravel(octave.points)
    if theirs.size and not (theirs.dtype.kind in "fc" and np.isfinite(theirs).all()):
        return Verdict(False, math.nan, tolerance, "Octave's points are not finite numbers")
    counts = f"Python found {len(python.points)} points and Octave {len(theirs)}"
    if bool(len(theirs)) != bool(len(python.points)):
        caveat = "both can be right only if eta is too large for a pair to fit in the level set"
        return Verdict(False, 1.0, tolerance, f"{counts}; {caveat}")
    objective = Kreiss(
        checked_system(given["A"], call.settings).matrix, call.settings.discrete_time
    )
    excess, side = 0.0, ""
    for owner, points in (("Python", python.points), ("Octave", theirs)):
        for z in map(complex, points):
            above = 1 - given["gamma"] * objective.at(z)
            if above > excess:
                excess, side = above, owner
    if excess > tolerance:
        fault = f"one of {side}'s lies above the level gamma by {excess:.2g}, relatively"
        return Verdict(False, excess, tolerance, f"{counts}, but {fault}")
    detail = ", all at or below the level gamma" if len(theirs) else ""
    return Verdict(True, excess, tolerance, counts + detail)


def _has(outputs: Struct, name: str) -> bool:
    return name in outputs and np.size(outputs[name]) > 0


def _number(value: Any) -> complex:
    """NaN for all but one number: a logical, text or an array is no answer."""
    return complex(value) if isinstance(value, float | complex) else complex(math.nan)


def _real(value: Any) -> float:
    number = _number(value)
    return math.nan if number.imag else number.real


def _relative(a: complex, b: complex) -> float:
    if cmath.isnan(a) or cmath.isnan(b):
        return math.nan
    if a == b:
        return 0.0
    return math.inf if cmath.isinf(a) or cmath.isinf(b) else abs(a - b) / max(abs(a), abs(b))


def _shown(value: Any) -> str:
    if isinstance(value, float | complex | bool | str):
        return repr(value)[:60]
    return "a struct" if isinstance(value, Struct) else f"an array of {len(value)} entries"
