"""Excel workbooks. Each sheet is a variable, and a table like one of delimited text."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import closing
from decimal import Decimal
from functools import partial
from typing import Any

from .._errors import InputError
from . import table
from .layout import JOINT, Row
from .numerals import is_number, plain
from .variable import Opener, Settings, Variable, faulty

# A sheet of mostly words, with fewer numbers than a 2x2 matrix, is a cover or notes.
FEWEST_NUMBERS = 4


def variables(opener: Opener, settings: Settings) -> dict[str, Variable]:
    """The sheets of a workbook."""
    import openpyxl

    with opener() as stream, warnings.catch_warnings():
        # These warnings are about styles and extensions that saving the workbook would lose.
        warnings.filterwarnings("ignore", module="openpyxl")
        load = partial(openpyxl.load_workbook, stream, read_only=True, keep_links=False)
        with closing(load(data_only=True)) as values, closing(load()) as formulas:
            return {
                sheet.title: _variable(
                    sheet, formulas[sheet.title], settings, len(values.worksheets)
                )
                for sheet in values.worksheets
            }


def _variable(sheet: Any, formulas: Any, settings: Settings, sheets: int) -> Variable:
    rows = None
    try:
        settings.check_shape((sheet.max_row or 0, sheet.max_column or 0), "sheet")
        rows = list(_rows(sheet, formulas))
        return table.variable(rows, settings)
    except InputError as error:
        if sheets > 1 and rows is not None and _is_notes(rows):
            return Variable("sheet with no table of numbers")
        return faulty(error)


def _is_notes(rows: list[Row]) -> bool:
    numeric = [is_number(cell) for row in rows for cell in row.cells if cell]
    return sum(numeric) < FEWEST_NUMBERS and 2 * sum(numeric) <= len(numeric)


def _rows(sheet: Any, formulas: Any) -> Iterator[Row]:
    # Some programs declare too small a range, and openpyxl would stop at its edge.
    sheet.reset_dimensions()
    formulas.reset_dimensions()
    for index, (cells, sources) in enumerate(zip(sheet.rows, formulas.rows, strict=True), 1):
        yield Row.of(f"row {index}", map(_text, cells, sources))


def _text(cell: Any, source: Any) -> str:
    value = cell.value
    if value is None:
        if source.data_type == "f" and cell.data_type not in ("s", "str"):
            raise InputError(
                "formulaWithoutValue",
                f"cell {source.coordinate} has a formula but no value; "
                "open the workbook in a spreadsheet program and save it again",
            )
        return ""
    if isinstance(value, float):
        # With no decimal mark in it, a stored number is safe from the mark that text cells use.
        sign, digits, exponent = Decimal(repr(value)).as_tuple()
        return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
    if isinstance(value, str | int):
        return plain(str(value)).replace(JOINT, "?")
    return f"{value} (a date or time)"
