"""Options of `kreissConstantSweep`: those of `kreissConstant`, some with a meaning of their own."""

from __future__ import annotations

from dataclasses import replace

from .kreiss import KREISS

_DOCS = {
    "max_time": "Seconds for each matrix, after which its best bounds so far are returned.",
    "workers": "Number of local cores to use, one matrix each; all of them by default. With "
    "``executor``, the number of matrices that it can work on at once, if not what it reports.",
    "print_level": "0 prints nothing, 1 a line for each matrix as it is finished.",
    "progress": "Show a progress bar on standard error.",
    "plotting": "Has no effect in a sweep.",
}

SWEEP = replace(
    KREISS,
    function="kreissConstantSweep",
    options=tuple(replace(each, doc=_DOCS.get(each.name, each.doc)) for each in KREISS.options),
    info={
        **KREISS.info,
        "halt_status": "0 if the matrix failed, and otherwise as for ``kreissConstant``.",
        "error": "Why the matrix failed, in words; empty if it did not.",
        "identifier": "That error's name, such as ``rostapy:kreissConstantSweep:notSquare``.",
        "warning": "The warnings that the matrix gave, one a line; empty if there were none.",
    },
)
