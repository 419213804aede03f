"""Options of `transientGrowth`."""

from __future__ import annotations

from . import common
from .table import Table

TRANSIENT = Table("transientGrowth", (common.DISCRETE_TIME,), {})
