"""`kreissConstantSweep` and its options."""

from __future__ import annotations

import contextlib
import functools
import math
import operator
from collections.abc import Iterator, Mapping
from typing import Any, Literal, overload

import numpy as np

from .._errors import InputError, InputTypeError, RostapyError, public, warn
from .._linalg.types import Array
from .._options import SWEEP, resolve, warn_of_no_picture
from .._options.companion import companion_of
from .._options.forms import fields_of
from .._parallel.pool import Pool
from .._search.run import NOWHERE, Outcome, Run
from .._struct import Struct
from .arguments import checked_nargout, dense_matrix, first_outputs
from .foreign import has_full, is_exact_matrix, is_model, is_other_system
from .kreiss_constant import solve
from .models import model_of
from .monitor import progress_bar, report
from .recorded_warnings import recorded_warnings
from .system import checked_mass_and_weight, checked_system

Result = tuple[float, complex, Struct]
Job = tuple[Array, dict[str, Any]]  # a matrix, and the options that its model brings

FAILED = 0  # halt_status
# Options for the solve of one matrix. The sweep itself spreads the work and shows the progress.
ALONE = {"workers": 1, "executor": None, "print_level": 0, "progress": False, "plotting": False}
# Empirical: from this order on, one matrix takes about as long as a process takes to start.
LONG_ORDER = 150
# The summary warning lists this many positions, so that it stays readable; `info` has them all.
MOST_LISTED = 5


@overload
def kreissConstantSweep(
    matrices: Any, opts: Any = ..., *, nargout: Literal[1] = ..., **options: Any
) -> Array: ...
@overload
def kreissConstantSweep(
    matrices: Any, opts: Any = ..., *, nargout: Literal[2], **options: Any
) -> tuple[Array, Array]: ...
@overload
def kreissConstantSweep(
    matrices: Any, opts: Any = ..., *, nargout: Literal[3], **options: Any
) -> tuple[Array, Array, list[Struct]]: ...
@public
@SWEEP.lists_info
def kreissConstantSweep(
    matrices: Any, opts: Any = None, *, nargout: int = 1, **options: Any
) -> Any:
    """The Kreiss constants of many matrices, on all local cores or on a cluster.

    ::

        K = kreissConstantSweep(matrices)
        K = kreissConstantSweep(matrices, executor=client.get_executor(), progress=True)
        K, z, info = kreissConstantSweep(matrices, opts, nargout=3)

    Each result is that of `kreissConstant`. A matrix that fails gives NaN, and the rest are kept.

    Parameters
    ----------
    matrices : iterable
        Square matrices, dense or sparse, of any orders: a list, a generator, a cell array, or an
        array of shape ``(k, n, n)``. It is read only a few matrices ahead of the results. An item
        may be a model, which brings its own time domain and E.
    opts : struct, dict or object with attributes, optional
        Options, the same for every matrix; see `kreissConstantSweepOptions`.
    nargout : {1, 2, 3}
        How many outputs to return.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    K : ndarray of float
        The Kreiss constants, in the order of the matrices.
    z : ndarray of complex
        Where each is reached.
    info : list of Struct
        The fields of `kreissConstant`, and ``error``, ``identifier`` and ``warning``.

    Raises
    ------
    RostapyError
        If `matrices` is not a collection of matrices, or an option cannot be used.

    Warns
    -----
    RostapyWarning
        Once, at the end, if any matrix failed or gave a warning.

    Examples
    --------
    >>> from rostapy import kreissConstantSweep
    >>> kreissConstantSweep([[-1, b], [0, -1]] for b in (1, 4, 10))
    array([1.  , 1.25, 2.6 ])
    """
    count = checked_nargout(nargout, 3)
    given = {**fields_of(opts), **options}
    settings = resolve(SWEEP, given, {})
    if settings.plotting:
        warn_of_no_picture(SWEEP)
    alone = _settings_for_one(settings)
    results = _sweep(_iterator(matrices), operator.length_hint(matrices), settings, alone, given)
    K = np.array([result[0] for result in results], float)
    z = np.array([result[1] for result in results], complex)
    info = [result[2] for result in results]
    _summarize(info)
    return first_outputs(count, K, z, info)


kreissConstantSweepOptions = companion_of(SWEEP)


def _settings_for_one(settings: Struct) -> Struct:
    """The options of each solve, tried out so that a bad one does not fail every matrix."""
    alone = checked_mass_and_weight(Struct({**settings, **ALONE}))
    with recorded_warnings():
        solve(checked_system(-0.5, Struct(alone, E=None, weight=None)), alone)
    return alone


def _iterator(matrices: Any) -> Iterator[Any]:
    if any(test(matrices) for test in (is_model, is_other_system, has_full, is_exact_matrix)):
        raise InputError(
            "notMatrices",
            f"matrices is a single {type(matrices).__name__}: put it in a list, or use "
            "kreissConstant",
        )
    shape = tuple(getattr(matrices, "shape", ()))
    is_cells = isinstance(matrices, np.ndarray) and matrices.dtype == object
    if is_cells and matrices.size in shape and len(shape) < 3:
        return iter(matrices.flat)
    if shape[:1] == (0,):
        return iter(())
    if len(shape) == 2 or len(shape) > 3 or (len(shape) == 3 and shape[1] != shape[2]):
        cure = {
            2: "flatten a grid of cells" if is_cells else "for one matrix, use kreissConstant",
            3: "for MATLAB's A(:,:,k), pass np.moveaxis(A, 2, 0)",
        }.get(len(shape), "for a grid, pass A.reshape(-1, n, n)")
        raise InputError(
            "notMatrices", f"an array of matrices must have shape (k, n, n), not {shape}: {cure}"
        )
    if not isinstance(matrices, str | bytes | Mapping):
        with contextlib.suppress(TypeError):
            return iter(matrices)
    raise InputTypeError(
        "notMatrices",
        "matrices must be a list, a generator or another iterable of matrices, "
        f"not {type(matrices).__name__}",
    )


def _job(item: Any, settings: Struct, given: Mapping[str, Any]) -> Job:
    """Plain arrays, so that a worker needs none of the user's packages."""
    model = model_of(item)
    brought = model.options(settings, given) if model else {}
    if "E" in brought:
        brought["E"] = dense_matrix(brought["E"], "E", settings.max_order, square=True)
    return dense_matrix(model.A if model else item, "A", settings.max_order, square=True), brought


def _sweep(
    matrices: Iterator[Any], total: int, settings: Struct, alone: Struct, given: Mapping[str, Any]
) -> list[Result]:
    from .._parallel.processes import Processes

    results: dict[int, Result] = {}

    def finish(index: int, result: Result) -> None:
        K, _, info = results[index] = result
        if settings.print_level:
            (print if bar is None else bar.write)(f"matrix {index}: {K:.16g}, {info.message}")
        if bar is not None:
            bar.update()

    def jobs() -> Iterator[tuple[int, Job]]:
        """Each matrix is copied when read: a generator may refill and yield the same array."""
        for index, matrix in enumerate(matrices):
            try:
                job = _job(matrix, alone, given)
            except Exception as error:
                finish(index, _failure(error, alone))
            else:
                yield index, job

    with contextlib.ExitStack() as stack:
        bar = progress_bar(stack, settings, total=total or None, unit="matrix")
        local = functools.partial(
            Processes, total=total, is_long=lambda job: len(job[0]) >= LONG_ORDER
        )
        pool = stack.enter_context(Pool(settings.workers, settings.executor, local))
        done = stack.enter_context(contextlib.closing(pool.as_finished(_solve_one, jobs(), alone)))
        for index, future in done:
            try:
                result = future.result()
            except Exception as error:  # the executor failed the job, or cancelled it
                result = _failure(error, alone)
            finish(index, result)
    return [results[index] for index in range(len(results))]


def _solve_one(settings: Struct, job: Job) -> Result:
    """Ignores the caller's warning filters and `seterr`, so every process gives the same result."""
    A, brought = job
    settings = Struct(settings, **brought)
    try:
        with recorded_warnings() as given, np.errstate(all="warn", under="ignore"):
            K, z, info = solve(checked_system(A, settings), settings)
    except Exception as error:
        return _failure(error, settings)
    warning = "\n".join(dict.fromkeys(given))
    return K, z, SWEEP.make_info(**info, error="", identifier="", warning=warning)


def _failure(error: Exception, settings: Struct) -> Result:
    if isinstance(error, RostapyError):
        message, mnemonic = str(error), error.identifier.rpartition(":")[2]
    else:
        message, mnemonic = f"{type(error).__name__}: {error}", "failed"
    outcome = Outcome(math.nan, NOWHERE, math.nan, math.nan, FAILED, message, certified=False)
    own = {"error": message, "identifier": f"rostapy:{SWEEP.function}:{mnemonic}", "warning": ""}
    with recorded_warnings():  # the sweep gives one warning for all matrices, at the end
        info = report(SWEEP, settings, Run(), outcome, **own)
    return math.nan, NOWHERE, info


def _summarize(info: list[Struct]) -> None:
    parts = []
    for field, event in (("error", "failed and gave NaN"), ("warning", "gave warnings")):
        if places := [index for index, each in enumerate(info) if each[field]]:
            listed = ", ".join(map(str, places[:MOST_LISTED]))
            more = ", ..." if len(places) > MOST_LISTED else ""
            parts.append(
                f"{len(places)} of {len(info)} matrices {event} (at index {listed}{more}); "
                f"info[{places[0]}].{field} is: {info[places[0]][field]}"
            )
    if parts:
        warn(f"{SWEEP.function}: " + "\n".join(parts))
