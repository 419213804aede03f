"""Options of `distanceToUncontrollability`."""

from __future__ import annotations

from . import checks, common
from .table import Option, Table

UNCONTROLLABILITY = Table(
    "distanceToUncontrollability",
    (
        Option(
            "method",
            "bracket",
            checks.one_of("bracket", "gu", "restarts", "trisection"),
            "``'bracket'``, ``'gu'`` (within a factor of two), ``'restarts'`` or ``'trisection'``.",
        ),
        common.TOL,
        common.WARM_START,
        *common.SEARCH,
    ),
    common.search_info("tau"),
)
