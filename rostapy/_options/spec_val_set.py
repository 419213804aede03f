"""Options of `specValSet`."""

from __future__ import annotations

from . import common
from .table import Table

SPEC_VAL_SET = Table("specValSet", (common.DISCRETE_TIME,), {})
