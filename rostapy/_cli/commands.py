"""One function a subcommand: call the solver, and put its result into words."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .._errors import InputError
from .._options import (
    BOUND,
    KREISS,
    PSEUDOSPECTRA_PLOT,
    SPEC_VAL_SET,
    STABILITY_RADIUS,
    SYSTEM_NORM,
    TABLES,
    TRANSIENT,
    UNCONTROLLABILITY,
)
from .._plotting import draw_pseudospectra, draw_result, draw_value_sets
from .._search.run import INTERRUPTED, OUT_OF_BUDGET
from .._struct import Struct
from .._toolbox import (
    kreiss_bound,
    kreiss_constant,
    pseudospectra,
    spec_val_set,
    stability_radius,
    transient_growth,
    uncontrollability,
)
from .._toolbox.system import checked_system
from .._toolbox.system_norm import system_norm
from .inputs import Inputs
from .output import Result, enclosure, number


def kreiss(inputs: Inputs) -> Result:
    settings = inputs.settings(BOUND if inputs.args.bound else KREISS)
    A = inputs.matrix(settings)
    draw = None
    if inputs.args.bound:
        K, z, info = kreiss_bound.solve(A, settings, catches_interrupt=True)
    elif inputs.args.plot:
        form = checked_system(A, settings)
        K, z, info = kreiss_constant.solve(form, settings, catches_interrupt=True)
        draw = functools.partial(draw_result, form, K, z, info)
    else:
        K, z, info = kreiss_constant.solve_any(A, settings, catches_interrupt=True)

    flow = "A^k" if settings.discrete_time else "expm(tA)"
    return replace(_with_growth(K, z, info, A.shape[0], flow, settings), draw=draw)


def impulse_norm(inputs: Inputs) -> Result:
    settings = inputs.settings(SYSTEM_NORM)
    A, B, C = _ports(inputs, settings)
    K, z, info = system_norm(A, B, C, settings, catches_interrupt=True)
    flow = "the impulse response"
    return _with_growth(K, z, info, A.shape[0], flow, settings, has_ports=True)


def _with_growth(
    K: float,
    z: complex,
    info: Struct,
    n: int,
    flow: str,
    settings: Struct,
    *,
    has_ports: bool = False,
) -> Result:
    """With what the Kreiss matrix theorem says of `flow`. It holds in each of the norms."""
    result = _bounded({"K": K, "z": z}, info)
    size = f"the {'' if settings.norm == 2 else f'{settings.norm:g}-'}norm of {flow}"
    if math.inf == K:
        growth = f"{size} {'may grow' if has_ports and not info.certified else 'grows'}"
        growth += " without bound"
    elif info.upper == 1 and not has_ports:
        growth = (
            f"{size} stays below e n K = {math.e * n:.6g}" if settings.discrete_time else "none"
        )
    elif info.upper == math.inf:
        growth = f"{size} reaches at least {info.lower:.6g}"
    else:
        growth = (
            f"{size} peaks between K = {info.lower:.6g} and e n K = {math.e * n * info.upper:.6g}"
        )
    domain = "discrete" if settings.discrete_time else "continuous"
    rows = [*result.rows, ("transient growth", growth), ("system", f"order {n}, {domain} time")]
    summary = {**result.summary, "n": n, "discrete_time": settings.discrete_time}
    return replace(result, rows=rows, summary=summary)


def distance(inputs: Inputs) -> Result:
    settings = inputs.settings(UNCONTROLLABILITY)
    A, B = _pair(inputs, settings)
    tau, z, info = uncontrollability.solve(A, B, settings, catches_interrupt=True)
    return _bounded({"tau": tau, "z": z}, info)


def transient(inputs: Inputs) -> Result:
    settings = inputs.settings(TRANSIENT)
    A = inputs.matrix(settings)
    peak, t, info = transient_growth.solve(A, settings, catches_interrupt=True)
    draw = functools.partial(transient_growth.draw, A, settings)
    result = replace(_bounded({"peak": peak, "t": t}, info), draw=draw)
    if settings.times is None:
        return result
    curve = zip(info.times, info.norms, strict=True)
    rows = [(f"norm at {number(time)}", number(value)) for time, value in curve]
    summary = {**result.summary, "times": info.times, "norms": info.norms}
    return replace(result, rows=[*result.rows, *rows], summary=summary)


def value_set(inputs: Inputs) -> Result:
    settings = inputs.settings(SPEC_VAL_SET)
    A, *others, epsilon = _system(inputs, settings)
    given = dict(zip("BCDE", others, strict=False), epsilon=epsilon)
    sets: dict[float, Any] = {}
    eta, loc, info = spec_val_set.solve(A, given, settings, sets if inputs.args.plot else None)
    draw = functools.partial(draw_value_sets, sets)
    name, place = ("radius", "angle") if settings.discrete_time else ("abscissa", "imaginary part")

    def rows_of(eta: float, loc: float, info: Struct) -> list[tuple[str, str]]:
        rows = [("eta", f"{number(eta)} ({name})"), ("loc", f"{number(loc, 8)} ({place})")]
        return [*rows, ("status", info.message)]

    fields, saved = ("halt_status", "message"), {"eta": eta, "loc": loc, "info": info}
    if not isinstance(info, list):
        summary = {"eta": eta, "loc": loc, **{field: info[field] for field in fields}}
        return Result(rows_of(eta, loc, info), summary, saved, draw=draw)
    epsilons, rows = inputs.args.epsilon, []
    for epsilon, *result in zip(epsilons, eta, loc, info, strict=True):
        rows += [("epsilon", number(epsilon)), *rows_of(*result)]
    columns = {field: [each[field] for each in info] for field in fields}
    summary = {"epsilon": epsilons, "eta": eta, "loc": loc, **columns}
    return Result(rows, summary, {"epsilon": epsilons, **saved}, draw=draw)


def radius(inputs: Inputs) -> Result:
    settings = inputs.settings(STABILITY_RADIUS)
    A, given = inputs.matrix(settings), {flag: inputs.named(flag) for flag in "BCDE"}
    value, frequency, info = stability_radius.solve(A, given, settings, catches_interrupt=True)
    result = _bounded({"radius": value, "frequency": frequency}, info)
    rows = [*result.rows, ("H-infinity norm", number(info.hinf_norm))]
    return replace(result, rows=rows, summary={**result.summary, "hinf_norm": info.hinf_norm})


def grid(inputs: Inputs) -> Result:
    settings = inputs.settings(PSEUDOSPECTRA_PLOT)
    form = checked_system(inputs.matrix(settings), settings)
    found = pseudospectra.solve(form, settings)
    sigma, x, y = found.sigma, found.x, found.y
    rows = [
        (name, f"{len(values)} points from {number(values[0], 6)} to {number(values[-1], 6)}")
        for name, values in (("x", x), ("y", y))
    ]
    rows.append(("sigma", f"from {number(sigma.min(), 3)} to {number(sigma.max(), 3)}"))
    outputs = {"sigma": sigma, "x": x, "y": y}
    draw = functools.partial(draw_pseudospectra, form, found, settings.levels)
    return Result(rows, outputs, outputs, draw=draw)


def crosscheck(inputs: Inputs) -> Result:
    from .._crossvalidation import crossValidate

    args = inputs.args
    settings = inputs.settings(next(each for each in TABLES if each.function == args.function))
    read, flags = READERS.get(args.function, (lambda i, s: [i.matrix(s)], ()))
    for flag in ("B", "C", "D", "E", "epsilon"):
        if getattr(args, flag) is not None and flag not in flags and flag not in settings:
            raise InputError("badOption", f"--{flag} does not apply to {args.function}")
    arguments = read(inputs, settings)
    keywords = {name: getattr(args, name) for name in ("reference", "rtol", "timeout")}
    report = crossValidate(args.function, *arguments, inputs.given, **keywords)
    sides = {
        side: {name: value for name, value in report[side].items() if name != "info"}
        for side in ("python", "octave")
    }
    rows = [
        (side.capitalize(), ", ".join(f"{name} = {number(x, 16)}" for name, x in outputs.items()))
        for side, outputs in sides.items()
    ]
    rows.append(("difference", f"{report.difference:.2g} (tolerance {report.tolerance:.2g})"))
    rows.append(("verdict", f"{report.verdict}: {report.message}"))
    return Result(rows, {**report, **sides}, {"report": report}, status=0 if report.agree else 1)


def _pair(inputs: Inputs, settings: Struct) -> list[Any]:
    if inputs.args.B is None:
        raise InputError("noInput", "name the input matrix with --B NAME, a variable or a file")
    return [inputs.matrix(settings), inputs.named("B")]


def _ports(inputs: Inputs, settings: Struct) -> list[Any]:
    if inputs.args.C is None:
        raise InputError("noInput", "name the output matrix with --C NAME, a variable or a file")
    return [*_pair(inputs, settings), inputs.named("C")]


def _system(inputs: Inputs, settings: Struct) -> list[Any]:
    if inputs.args.epsilon is None:
        raise InputError("noInput", "specValSet needs --epsilon")
    return [*_state_space(inputs, settings), inputs.args.epsilon]


def _state_space(inputs: Inputs, settings: Struct) -> list[Any]:
    others = [inputs.named(flag) for flag in "BCDE"]
    is_plain = all(getattr(inputs.args, flag) is None for flag in "BCDE")
    return [inputs.matrix(settings), *([] if is_plain else others)]


def _bounded(outputs: dict[str, Any], info: Struct) -> Result:
    """The result of a search that has a value, a place, and bounds."""
    (name, value), (place_name, place) = outputs.items()
    verdict = "certified" if info.certified else "not certified"
    bounds = f"[{number(info.lower)}, {number(info.upper)}], {verdict}"
    if info.get("verified"):
        bounds = f"{enclosure(info.lower, info.upper)}, {verdict}, verified"
    rows = [
        (name, number(value)),
        ("bounds", bounds),
        (place_name, number(place, 8)),
        ("status", info.message),
    ]
    if info.assumes:
        rows.append(("assumes", info.assumes))
    if info.get("risk"):
        rows.append(("risk", f"{info.risk:.2g} (bounds the chance that the upper bound is wrong)"))
    fields = (
        "lower",
        "upper",
        "certified",
        "verified",
        "halt_status",
        "message",
        "assumes",
        "risk",
    )
    summary = {**outputs, **{field: info[field] for field in fields if field in info}}
    interrupted = info.halt_status == OUT_OF_BUDGET and INTERRUPTED in info.message
    return Result(rows, summary, {**outputs, "info": info}, was_interrupted=interrupted)


READERS: dict[str, tuple[Callable[[Inputs, Struct], list[Any]], tuple[str, ...]]] = {
    "distanceToUncontrollability": (_pair, ("B",)),
    "kreissSystemNorm": (_ports, ("B", "C")),
    "specValSet": (_system, ("B", "C", "D", "E", "epsilon")),
    "stabilityRadius": (_state_space, ("B", "C", "D", "E")),
}
COMMANDS: dict[str, Callable[[Inputs], Result]] = {
    "kreiss": kreiss,
    "systemnorm": impulse_norm,
    "uncontrollability": distance,
    "specvalset": value_set,
    "stabilityradius": radius,
    "transient": transient,
    "pseudospectra": grid,
    "crosscheck": crosscheck,
}
