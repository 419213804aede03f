"""Running a command on one matrix, or on each matrix of a stack."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from .._errors import InputError, RostapyError
from .inputs import Inputs
from .output import BAD_INPUT, Result

# A sweep has a line for each matrix. These rows follow from the others, or are the same on all.
LEFT_OUT_OF_A_SWEEP = ("transient growth", "system")


def run(command: Callable[[Inputs], Result], inputs: Inputs) -> Result:
    """The command's result, with the name of the variable that it is for."""
    if inputs.members:
        return _sweep(command, inputs)
    result, name = command(inputs), inputs.variable
    if name is None:
        return result
    rows = [*result.rows, ("variable", name)]
    return replace(result, rows=rows, summary={**result.summary, "variable": name})


def _sweep(command: Callable[[Inputs], Result], inputs: Inputs) -> Result:
    """A matrix that is refused, or Ctrl-C, does not lose the results of the others."""
    if getattr(inputs.args, "plot", None):
        raise InputError(
            "badOption", f'--plot draws one matrix: name one, as in --var "{inputs.members[0]}"'
        )
    results: dict[str, Result] = {}
    errors: list[RostapyError] = []
    was_interrupted = False
    for index, name in enumerate(inputs.members):
        inputs.select(index)
        try:
            results[name] = command(inputs)
        except RostapyError as error:
            errors.append(error)
            results[name] = Result([("error", str(error))], {"error": str(error)}, {}, BAD_INPUT)
        except KeyboardInterrupt:
            if not results:
                raise
        if name not in results or results[name].was_interrupted:
            was_interrupted = True
            break
    if len(errors) == len(results):
        raise errors[0]
    outputs = dict.fromkeys(output for each in results.values() for output in each.saved)
    saved = {key: [each.saved.get(key, math.nan) for each in results.values()] for key in outputs}
    summaries = [{**each.summary, "variable": name} for name, each in results.items()]
    return Result(
        [(name, _line(each)) for name, each in results.items()],
        {"variable": inputs.variable, "sweep": summaries},
        {**saved, "variable": list(results)},
        max(each.status for each in results.values()),
        was_interrupted,
    )


def _line(result: Result) -> str:
    hidden = (*LEFT_OUT_OF_A_SWEEP, *(["status"] if result.summary.get("certified") else []))
    return "; ".join(f"{label} {text}" for label, text in result.rows if label not in hidden)
