"""Options of `kreissConstantDerivatives`: those of `kreissConstant`. It returns no `info`."""

from __future__ import annotations

from dataclasses import replace

from .kreiss import KREISS

DERIVATIVES = replace(KREISS, function="kreissConstantDerivatives", info={})
