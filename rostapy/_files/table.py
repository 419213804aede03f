"""The matrix in a table of cells, from delimited text or a sheet."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from .._errors import InputError
from .layout import JOINT, Row, layout, usual_width
from .numerals import decimal_mark, number
from .variable import Settings, cure, shown

PLAIN_ROW = re.compile(rf"[0-9eE+\-.{JOINT}]*")
# Totals are often sums of numbers that had more digits than the table shows.
TOTAL_TOLERANCE = 1e-2


def matrix(rows: Iterable[Row], settings: Settings) -> np.ndarray:
    """The numbers of a table."""
    found = layout([row for row in rows if row.text], settings)
    body = found.body
    width = usual_width(body)
    settings.check_shape((len(body), width))
    for row in body:
        if row.width != width:
            usual = next(other for other in body if other.width == width)
            raise InputError(
                "raggedRows",
                f"the rows differ in length: {usual.place} has {width} entries, but {row.place} "
                f"has {row.width}: {shown(row.text.replace(JOINT, ' '))}",
            )
    decimal = settings.decimal or _decimal(body)
    values = np.array([_values(row, decimal, row is body[0]) for row in body])
    if found.total_row:
        values = _without_totals(values, f"the last row ({body[-1].place})")
    if found.total_column:
        values = _without_totals(values.T, "the last column").T
    return values


def _decimal(body: list[Row]) -> str:
    if not any("," in row.text for row in body):
        return "."
    return decimal_mark((row.place, row.text) for row in body)


def _values(row: Row, decimal: str, topmost: bool) -> np.ndarray:
    if decimal == "." and PLAIN_ROW.fullmatch(row.text):
        try:
            if np.isfinite(quick := np.array(row.cells, float)).all():
                return quick
        except ValueError:
            pass  # The cell at fault is found below.
    values = [number(cell, decimal) for cell in row.cells]
    if None in values:
        column = values.index(None)
        cell = row.cells[column]
        fault = f"{shown(cell)} is not a number in double precision" if cell else "it is empty"
        hint = f"; below a header, {cure('header_rows', 1)} or more" if topmost else ""
        if topmost and cell and not column:
            hint += f"; beside labels, {cure('label_columns', row.skipped + 1)}"
        raise InputError(
            "notNumber", f"{row.place}, column {row.skipped + column + 1}: {fault}{hint}"
        )
    return np.array(values)


def _without_totals(values: np.ndarray, line: str) -> np.ndarray:
    rest = values[:-1]
    with np.errstate(all="ignore"):
        adds_up = abs(rest.sum(0) - values[-1]) <= TOTAL_TOLERANCE * abs(rest).sum(0)
    if not (rest.size and adds_up.all()):
        raise InputError(
            "ambiguousTotal",
            f"{line} is called a total, but is not the sum of the others; delete or rename it",
        )
    return rest
