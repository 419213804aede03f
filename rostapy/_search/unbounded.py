"""The outcome for a system that grows without bound."""

from __future__ import annotations

import math
from dataclasses import replace

from .._system.stability import Kind
from .._system.survey import Survey
from .run import UNSTABLE, Outcome

UNDECIDED = (
    "rounding leaves stability in doubt, and exact arithmetic needs a smaller order and an "
    "invertible E"
)


def infinite_outcome(known: Survey) -> Outcome:
    form, stability = known.form, known.stability
    z = stability.eigenvalue * form.unit + form.shift
    if not stability.sure:
        message = f"not certified: the eigenvalue {z:.6g} seems unstable, but {UNDECIDED}"
        return Outcome(math.inf, z, 1.0, math.inf, UNSTABLE, message, certified=False)
    distance = form.geometry.locate(z)[0]
    message = f"unstable: the eigenvalue {z:.6g} lies {distance:.3g} beyond the boundary"
    if stability.kind is Kind.DEFECTIVE:
        message = f"unstable: the eigenvalue {z:.6g} on the boundary is defective"
    elif not distance > 0:
        message = "unstable: an eigenvalue lies beyond the boundary by less than rounding"
    message += stability.caution and f", but {stability.caution}"
    warns = bool(stability.caution)
    return Outcome(math.inf, z, math.inf, math.inf, UNSTABLE, message, True, warns=warns)


def hidden_outcome(outcome: Outcome) -> Outcome:
    """An infinite outcome for A, whose eigenvalue may be no pole of the transfer function."""
    message = (
        f"not certified: the eigenvalue {outcome.z:.6g} makes A unstable, but B and C may hide it; "
        "for the norm of the transfer function alone, pass a minimal realization"
    )
    return replace(outcome, lower=0.0, message=message, certified=False)
