"""The matrix in a table of cells, from delimited text or a sheet."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import partial

import numpy as np

from .._errors import InputError
from . import triplets
from .layout import JOINT, SCALE_FACTOR, Row, layout, usual_width
from .numerals import decimal_mark, is_number, number
from .variable import Settings, Variable, cure, loaded, shown

PLAIN_ROW = re.compile(rf"[0-9eE+\-.{JOINT}]*")
# Totals are often sums of numbers that had more digits than the table shows.
TOTAL_TOLERANCE = 1e-2


def variable(rows: Iterable[Row], settings: Settings) -> Variable:
    """The matrix that a table holds or lists."""
    filled = [row for row in rows if row.text]
    for row in filled:
        if SCALE_FACTOR.search(row.text[-40:]):
            raise InputError(
                "scaleFactor",
                f"{row.place}: {shown(row.text.replace(JOINT, ' '))} looks like a factor of the "
                "numbers below; multiply them by it, or save the matrix in a MAT-file",
            )
    sparse = triplets.variable(
        filled, settings, partial(_numbers, settings=settings, advises=False)
    )
    return sparse or loaded(_matrix(filled, settings))


def _matrix(rows: list[Row], settings: Settings) -> np.ndarray:
    found = layout(rows, settings)
    values = _numbers(found.body, settings, advises=True)
    if found.total_row:
        values = _without_totals(values, f"the last row ({found.body[-1].place})")
    if found.total_column:
        values = _without_totals(values.T, "the last column").T
    return values


def _numbers(body: list[Row], settings: Settings, advises: bool) -> np.ndarray:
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
    hint = _advice(body) if advises else ""
    return np.array([_values(row, decimal, hint if row is body[0] else "") for row in body])


def _advice(body: list[Row]) -> str:
    """What to try if the first row cannot be read. A square table has no line to spare."""
    top, hint = body[0], ""
    if len(body) != top.width or not top.first:
        hint += f"; if this row only names the columns, {cure('header_rows', 1)} or more"
    if len(body) < top.width and top.first and not is_number(top.first):
        hint += f"; if this column only names the rows, {cure('label_columns', top.skipped + 1)}"
    return hint


def _decimal(body: list[Row]) -> str:
    if not any("," in row.text for row in body):
        return "."
    return decimal_mark((row.place, row.text) for row in body)


def _values(row: Row, decimal: str, hint: str) -> np.ndarray:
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
