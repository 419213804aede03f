"""Run one call in Python and in Octave, and judge whether the two answers agree."""

from .cross_validate import DEFAULT_TIMEOUT, REPORT_FIELDS, crossValidate
from .solvers import SOLVERS

__all__ = ["DEFAULT_TIMEOUT", "REPORT_FIELDS", "SOLVERS", "crossValidate"]
