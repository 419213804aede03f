"""Options of `kreissConstantBound`."""

from __future__ import annotations

from . import common
from .table import Table

BOUND = Table("kreissConstantBound", (common.DISCRETE_TIME,), {})
