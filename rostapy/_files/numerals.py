"""Numbers as people and programs spell them, and which mark is the decimal one."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence

from .._errors import InputError
from .variable import cure, damaged, shown

UNSIGNED = r"(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[ed][+-]?[0-9]+)?|inf(?:inity)?|nan)"
UNIT = r"(?:im|[ij])"
_IMAGINARY = rf"(?:(?P<imag>{UNSIGNED})\s*\*?\s*)?{UNIT}"
REAL = re.compile(rf"[+-]?{UNSIGNED}")
# Old versions of NumPy write 1+-2j.
COMPLEX = re.compile(rf"(?:(?P<real>[+-]?{UNSIGNED})\s*(?=[+-]))?(?P<sign>\+?-?)\s*{_IMAGINARY}")
# A leading zero, as in 01/02, marks a date.
RATIO = re.compile(rf"([+-]?(?!0[0-9]){UNSIGNED})/((?!0[0-9]){UNSIGNED})")
CONSTANTS = {"true": 1.0, "false": 0.0, "na": math.nan}
MARKED = re.compile(r"[0-9]*(?:[.,][0-9]+)+")
GROUPS = {
    mark: re.compile(rf"(?<![0-9.,])[1-9][0-9]{{0,2}}(?:[{others}][0-9]{{3}})+(?![0-9])")
    for mark, others in ((".", ",'\u2019\xa0\u202f\u2009"), (",", ".'\u2019\xa0\u202f\u2009"))
}
# Minus signs, full-width forms and invisible characters that come with pasted text.
LOOKALIKES = {
    **dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013\ufe63"), "-"),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060")),
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
    ord("\u221e"): "Inf",
}


def plain(text: str) -> str:
    """The text with ASCII in place of its lookalikes."""
    return text if text.isascii() else text.translate(LOOKALIKES)


def number(cell: str, decimal: str = ".") -> float | complex | None:
    """The value of a cell, or None if it is no number or lies beyond the range of doubles."""
    cell = GROUPS[decimal].sub(lambda group: re.sub(r"\D", "", group[0]), cell.lower())
    if decimal == ",":
        if "." in cell or re.search(r",(?![0-9])|,.*/|/.*,", cell):
            return None
        cell = cell.replace(",", ".")
    try:
        return CONSTANTS[cell] if cell in CONSTANTS else _value(cell)
    except (OverflowError, ZeroDivisionError):
        return None


def _value(cell: str) -> float | complex | None:
    if REAL.fullmatch(cell):
        return _float(cell)
    if ratio := RATIO.fullmatch(cell):
        quotient = _float(ratio[1]) / _float(ratio[2])
        return quotient if math.isfinite(quotient) else None
    # Only a complex number may stand in parentheses: in accounts, (5) is negative.
    parts = COMPLEX.fullmatch(cell[1:-1].strip() if cell[:1] + cell[-1:] == "()" else cell)
    if not parts:
        return None
    imag = _float(parts["imag"] or "1")
    return complex(_float(parts["real"] or "0"), -imag if "-" in parts["sign"] else imag)


def _float(text: str) -> float:
    value = float(text.replace("d", "e"))
    if math.isinf(value) and "inf" not in text:
        raise OverflowError
    return value


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return number(cell) is not None or number(cell, ",") is not None


def decimal_mark(rows: Iterable[tuple[str, str]]) -> str:
    """The decimal mark of rows that are given as their place and their text.

    1,5 and 0,125 show a decimal comma, but 1,234 may be a thousand. A mark counts as a separator
    of thousands only if some number shows that too, as 1,234.5 and 1,234,567 do.
    """
    shows: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    grouped = False
    for place, text in rows:
        for digits in MARKED.findall(text):
            marks = re.findall("[.,]", digits)
            other = "." if marks[-1] == "," else ","
            could_group = GROUPS[other].fullmatch(digits)
            example = f"{place}: {shown(digits)}"
            grouped |= len(marks) > 1 and is_number(digits)
            if len(marks) == 1 and could_group:
                doubtful.setdefault(marks[0], example)
            elif len(marks) == 1 or is_number(digits):
                shows.setdefault(other if could_group else marks[-1], example)
    if len(shows) == 2:
        raise InputError(
            "mixedDecimalMarks",
            f"{shows[',']} has a decimal comma, but {shows['.']} has a point; use one mark",
        )
    mark = next(iter(shows), ".")
    doubt = doubtful.get("," if mark == "." else ".")
    if doubt and not grouped:
        raise InputError(
            "ambiguousNumber",
            f"{doubt} could have decimals or thousands; {cure('decimal', ',')} "
            f"or {cure('decimal', '.')}",
        )
    return mark


def check_ending(last: Sequence[str], place: str) -> None:
    """Refuse a final number, with no line end after it, that is a stump of its neighbours' form."""
    *before, final = (re.sub("[0-9]", "0", cell.lstrip("+-")).replace("-", "+") for cell in last)
    forms = set(before)
    if len(before) > 2 and len(forms) == 1:
        form = forms.pop()
        if "e+" in form.lower() and form != final and form.startswith(final):
            raise damaged(f"{place} ends in the middle of the number {shown(last[-1])}")
