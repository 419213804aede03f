"""`crossValidate` and its report."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import Any

from .._errors import InputTypeError, MissingFileError, public
from .._options import checked_argument, checks
from .._options.table import lists_fields
from .._struct import Struct
from .._toolbox.recorded_warnings import recorded_warnings
from .solvers import bind
from .verdict import judge

# Seconds. Long enough for slow .m code, and yet a call that hangs comes to an end.
DEFAULT_TIMEOUT = 600.0

REPORT_FIELDS = {
    "function": "The name of the function that was run.",
    "agree": "True when the main values agree and the points and bounds bear them out.",
    "verdict": "``'match'`` or ``'mismatch'``, as ``agree`` says.",
    "message": "Both values and the reason for the verdict, in words.",
    "python": "Python's outputs by name, such as ``K``, ``z`` and ``info``.",
    "octave": "The outputs of the ``.m`` code by the same names, as far as it has them.",
    "difference": "The difference of the main values over the larger of them; NaN if one is no "
    "number. For ``levelSetTest``, how far the highest point lies above gamma, relatively, or 1 "
    "if only one side found points.",
    "tolerance": "The largest ``difference`` that counts as a match.",
    "reference": "The folder of the ``.m`` code.",
    "warnings": "What the two solvers warned of, one line each; of Octave's only the last. They "
    "are kept here and not shown.",
}


@public
@lists_fields("The fields of the report:", REPORT_FIELDS)
def crossValidate(
    name: str,
    *args: Any,
    reference: str | os.PathLike[str] | None = None,
    rtol: float | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    **options: Any,
) -> Struct:
    """Run one call in Python and in Octave, and report whether the answers agree.

    ::

        report = crossValidate("kreissConstant", A)
        report = crossValidate("kreissConstant", A, opts, reference="my_matlab_code")
        report = crossValidate("specValSet", A, epsilon, discrete_time=True)

    The main values must agree, and each side's point must give its value: the points themselves
    may differ, as conjugate or tied optimizers do. It needs GNU Octave and the extra ``octave``.
    Octave is started for the call and ended with it.

    rostapy's reference code has no method ``'cells'``. With ``method='cells'``, Python's cells are
    compared against the reference's level-set lines (``'bracket'``), which it also runs for
    ``'auto'``. Each side's ``info.method`` names its method. With ``precision`` or ``verify``, the
    reference does its plain run in double precision. Only the 2-norm can be cross-validated.

    Parameters
    ----------
    name : str
        ``'kreissConstant'``, ``'kreissSystemNorm'``, ``'levelSetTest'``,
        ``'distanceToUncontrollability'``, ``'specValSet'``, ``'stabilityRadius'`` or
        ``'transientGrowth'``.
    *args
        The arguments of that function, with or without its opts. A model reaches the ``.m`` code
        as its matrices, with its time domain in opts.
    reference : str or path, optional
        A folder that holds your own ``<name>.m``, to run in place of rostapy's reference code.
        It may have fewer outputs, take no opts, and have its own `info`.
    rtol : float, optional
        The largest relative difference of the main values that is a match. By default it is
        1e-10, widened to what rounding allows, and to the accuracy of the methods
        ``'trisection'`` and ``'gu'`` or of a loosened ``tol``.
    timeout : float, optional
        Seconds that the ``.m`` code may take: 600 by default, ``inf`` for no limit.
    **options
        Options of that function, by keyword. They override its opts.

    Returns
    -------
    Struct
        The report. A mismatch is no error.

    Raises
    ------
    RostapyError
        If an argument cannot be used, Octave or oct2py is missing, or the ``.m`` code is
        missing, fails or times out.

    Examples
    --------
    >>> from rostapy import crossValidate
    >>> report = crossValidate("kreissConstant", [[-1, 10], [0, -1]])
    >>> report.verdict, round(report.python.K, 10), round(report.octave.K, 10)
    ('match', 2.6, 2.6)
    """
    from . import session

    call = bind(name, args, options)
    if rtol is not None:
        rtol = checked_argument("rtol", rtol, checks.between(0, 1, closed=True))
    seconds = DEFAULT_TIMEOUT if timeout is None else timeout
    if checks.real(seconds) != math.inf:
        seconds = checked_argument("timeout", seconds, checks.between(0, math.inf))
    folder = reference_folder(name, reference)
    opts = call.matlab_options(for_matlab_ref=reference is None)
    session.require_octave()  # before Python's run, which may be long
    with recorded_warnings() as warned:
        python = call.in_python()
    arguments = list(call.matlab_arguments().values())
    with session.Session() as process:
        reply = process.call(
            folder, name, arguments, opts, count=len(python), timeout=checks.real(seconds)
        )
    notes = [f"Python: {text}" for text in warned]
    if reply.warning:
        notes.append(f"Octave: {reply.warning}")
    if opts and not reply.took_opts:
        notes.append(f"Octave: {name}.m takes no opts, so it was not given {', '.join(opts)}")
    octave = Struct(zip(python, reply.outputs, strict=False))
    verdict = judge(call, python, octave, rtol)
    # A side that stopped early, or never saw the options, is the likeliest cause of a mismatch.
    reasons = [verdict.message, *([] if verdict.agree else notes)]
    return Struct(
        function=call.name,
        agree=verdict.agree,
        verdict="match" if verdict.agree else "mismatch",
        message=". ".join(reason.rstrip(".") for reason in reasons),
        python=python,
        octave=octave,
        difference=float(verdict.difference),
        tolerance=float(verdict.tolerance),
        reference=str(folder),
        warnings="\n".join(notes),
    )


def reference_folder(name: str, reference: Any = None) -> Path:
    """The folder whose `name`.m is to run. Ours is in the package, or in a checkout beside it."""
    if reference is None:
        package = Path(__file__).resolve().parents[1]
        for folder in (package / "matlab_ref", package.parent / "matlab_ref"):
            if (folder / f"{name}.m").is_file():
                return folder
        raise MissingFileError(
            "noReference", f"matlab_ref/{name}.m is missing from {package}: reinstall rostapy"
        )
    if not isinstance(reference, str | os.PathLike) or reference == "":
        raise InputTypeError(
            "badReference", f"reference must be the path of a folder, not {reference!r:.60}"
        )
    folder = Path(os.path.expanduser(os.fsdecode(reference))).absolute()
    if not os.path.isfile(folder / f"{name}.m"):
        fault = f"has no {name}.m" if os.path.isdir(folder) else "is not a folder"
        raise MissingFileError(
            "noReference", f"reference {str(folder)!r} {fault}: name the folder that holds {name}.m"
        )
    return folder.resolve()
