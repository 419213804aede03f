"""Checks of single option values. Each returns the clean value or raises `Unfit`."""

from __future__ import annotations

import cmath
import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

Check = Callable[[Any], Any]


class Unfit(Exception):
    """The value is not what the option takes; the text says what it takes."""


def is_empty(value: Any) -> bool:
    """Whether this is MATLAB's ``[]`` in one of the forms in which it reaches Python."""
    if isinstance(value, np.ndarray):
        return value.size == 0
    return value is None or (isinstance(value, list | tuple | str) and len(value) == 0)


def scalar(value: Any) -> Any:
    """Unwrap the 1x1 arrays in which MATLAB files hold numbers and text."""
    while isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value, wrapped = value.item(), value
        if type(value) is type(wrapped) and isinstance(value, np.generic):  # long double
            return complex(value) if np.iscomplexobj(value) else float(value.real)
    return value


def real(value: Any) -> float:
    """The value as a float; NaN, which fails every range check, if it is not one real number."""
    value = scalar(value)
    return float(value) if isinstance(value, numbers.Real) else math.nan


def logical(value: Any) -> bool:
    if real(value) not in (0, 1):
        raise Unfit("true or false (1 or 0)")
    return bool(real(value))


def integer(least: int, most: float = math.inf) -> Check:
    def check(value: Any) -> int:
        number = real(value)
        if not (least <= number <= most and number.is_integer()):
            span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
            raise Unfit(f"an integer {span}")
        return int(number)

    return check


def limit(least: int) -> Check:
    """An integer, or infinity for no limit."""
    return lambda value: math.inf if real(value) == math.inf else integer(least)(value)


def between(low: float, high: float, *, closed: bool = False) -> Check:
    def check(value: Any) -> float:
        number = real(value)
        if not (low <= number <= high if closed else low < number < high):
            span = "from {:g} to {:g}" if closed else "above {:g} and below {:g}"
            raise Unfit("a number " + span.format(low, high))
        return number

    return check


def one_of(*choices: str) -> Check:
    def check(value: Any) -> str:
        text = scalar(value)
        if not (isinstance(text, str) and text.lower() in choices):
            raise Unfit("one of " + ", ".join(map(repr, choices)))
        return text.lower()

    return check


def point(value: Any) -> complex:
    number = scalar(value)
    if not (isinstance(number, numbers.Complex) and cmath.isfinite(number)):
        raise Unfit("one finite complex number")
    return complex(number)


def orientation(value: Any) -> str | float:
    if -math.pi / 2 <= real(value) <= math.pi / 2:
        return real(value)
    try:
        return str(one_of("vertical", "horizontal")(value))
    except Unfit:
        raise Unfit("'vertical', 'horizontal' or an angle from -pi/2 to pi/2") from None


def refused(expected: str) -> Check:
    """For an option that other functions have, and that must not be ignored in silence."""

    def check(value: Any) -> None:
        raise Unfit(expected)

    return check


def false(value: Any) -> bool:
    if logical(value):
        raise Unfit("false, as this function cannot honour it")
    return False


def norm(value: Any) -> float:
    text = scalar(value)
    number = math.inf if isinstance(text, str) and text.lower() == "inf" else real(value)
    if number not in (1, 2, math.inf):
        raise Unfit("1, 2 or inf")
    return number if number == math.inf else int(number)


def two_norm(value: Any) -> float:
    if norm(value) != 2:
        raise Unfit("2, the only norm that this function has")
    return 2


def precision(value: Any) -> str | int:
    try:
        return str(one_of("auto", "double")(value))
    except Unfit:
        if not (64 <= real(value) <= 8192 and real(value).is_integer()):
            raise Unfit("'auto', 'double' or a number of bits from 64 to 8192") from None
    return int(real(value))


def matrix(value: Any) -> Any:
    """Kept as given: a matrix is checked in full beside the A that it must fit."""
    is_function = callable(value) and not hasattr(value, "full")  # QuTiP's matrices are callable
    if isinstance(value, str | bytes | dict) or is_function:
        raise Unfit("a numeric matrix")
    return value


def executor(value: Any) -> Any:
    if not callable(getattr(value, "submit", None)):
        raise Unfit("a concurrent.futures.Executor, such as Dask's client.get_executor()")
    return value
