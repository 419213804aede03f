"""The Kreiss constant of a matrix, with bounds, behind MATLAB-shaped calls.

Start with `kreissConstant`. Each function is loaded when it is first used.
"""

from __future__ import annotations as _annotations

import importlib as _importlib
import typing as _typing

from ._errors import RostapyError, RostapyWarning
from ._struct import Struct

if _typing.TYPE_CHECKING:
    from . import gallery
    from ._crossvalidation import crossValidate
    from ._files import loadMatrix
    from ._toolbox.convert_dss import convertDSS
    from ._toolbox.kreiss_bound import kreissConstantBound, kreissConstantBoundOptions
    from ._toolbox.kreiss_constant import kreissConstant, kreissConstantOptions
    from ._toolbox.kreiss_derivatives import (
        kreissConstantDerivatives,
        kreissConstantDerivativesOptions,
    )
    from ._toolbox.kreiss_sweep import kreissConstantSweep, kreissConstantSweepOptions
    from ._toolbox.level_set_test import levelSetTest, levelSetTestOptions
    from ._toolbox.plot_kreiss import plotKreiss
    from ._toolbox.pseudospectra import (
        plotPseudospectra,
        plotPseudospectraOptions,
        pseudospectra,
        pseudospectraOptions,
    )
    from ._toolbox.spec_val_set import specValSet, specValSetOptions
    from ._toolbox.spec_val_set_bound import specValSetBound, specValSetBoundOptions
    from ._toolbox.stab_rad_bound import getStabRadBound, getStabRadBoundOptions
    from ._toolbox.stability_radius import stabilityRadius, stabilityRadiusOptions
    from ._toolbox.system_norm import kreissSystemNorm, kreissSystemNormOptions
    from ._toolbox.transient_growth import transientGrowth, transientGrowthOptions
    from ._toolbox.uncontrollability import (
        distanceToUncontrollability,
        distanceToUncontrollabilityOptions,
    )

__version__ = "0.1.0"

__all__ = [
    "RostapyError",
    "RostapyWarning",
    "Struct",
    "convertDSS",
    "crossValidate",
    "distanceToUncontrollability",
    "distanceToUncontrollabilityOptions",
    "gallery",
    "getStabRadBound",
    "getStabRadBoundOptions",
    "kreissConstant",
    "kreissConstantBound",
    "kreissConstantBoundOptions",
    "kreissConstantDerivatives",
    "kreissConstantDerivativesOptions",
    "kreissConstantOptions",
    "kreissConstantSweep",
    "kreissConstantSweepOptions",
    "kreissSystemNorm",
    "kreissSystemNormOptions",
    "levelSetTest",
    "levelSetTestOptions",
    "loadMatrix",
    "plotKreiss",
    "plotPseudospectra",
    "plotPseudospectraOptions",
    "pseudospectra",
    "pseudospectraOptions",
    "specValSet",
    "specValSetBound",
    "specValSetBoundOptions",
    "specValSetOptions",
    "stabilityRadius",
    "stabilityRadiusOptions",
    "transientGrowth",
    "transientGrowthOptions",
]

# Where each function lives, with its ...Options companion.
_HOMES = {
    "convertDSS": "_toolbox.convert_dss",
    "crossValidate": "_crossvalidation",
    "distanceToUncontrollability": "_toolbox.uncontrollability",
    "getStabRadBound": "_toolbox.stab_rad_bound",
    "kreissConstant": "_toolbox.kreiss_constant",
    "kreissConstantBound": "_toolbox.kreiss_bound",
    "kreissConstantDerivatives": "_toolbox.kreiss_derivatives",
    "kreissConstantSweep": "_toolbox.kreiss_sweep",
    "kreissSystemNorm": "_toolbox.system_norm",
    "levelSetTest": "_toolbox.level_set_test",
    "loadMatrix": "_files",
    "plotKreiss": "_toolbox.plot_kreiss",
    "plotPseudospectra": "_toolbox.pseudospectra",
    "pseudospectra": "_toolbox.pseudospectra",
    "specValSet": "_toolbox.spec_val_set",
    "specValSetBound": "_toolbox.spec_val_set_bound",
    "stabilityRadius": "_toolbox.stability_radius",
    "transientGrowth": "_toolbox.transient_growth",
}

if not _typing.TYPE_CHECKING:  # a type checker would take any misspelt name for a lazy one

    def __getattr__(name: str) -> _typing.Any:
        if name not in __all__:
            raise AttributeError(f"module 'rostapy' has no attribute {name!r}")
        if name == "gallery":
            return _importlib.import_module(".gallery", __name__)
        home = _importlib.import_module("." + _HOMES[name.removesuffix("Options")], __name__)
        globals()[name] = getattr(home, name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__all__, *globals()})
