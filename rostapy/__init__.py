"""The Kreiss constant of a matrix, with bounds, behind MATLAB-shaped calls."""

from . import gallery
from ._crossvalidation import crossValidate
from ._errors import RostapyError, RostapyWarning
from ._files import loadMatrix
from ._plotting import plotKreiss
from ._struct import Struct
from ._toolbox.kreiss_bound import kreissConstantBound, kreissConstantBoundOptions
from ._toolbox.kreiss_constant import kreissConstant, kreissConstantOptions
from ._toolbox.kreiss_derivatives import kreissConstantDerivatives, kreissConstantDerivativesOptions
from ._toolbox.kreiss_sweep import kreissConstantSweep, kreissConstantSweepOptions
from ._toolbox.level_set_test import levelSetTest, levelSetTestOptions
from ._toolbox.spec_val_set import specValSet, specValSetOptions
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
    "crossValidate",
    "distanceToUncontrollability",
    "distanceToUncontrollabilityOptions",
    "gallery",
    "kreissConstant",
    "kreissConstantBound",
    "kreissConstantBoundOptions",
    "kreissConstantDerivatives",
    "kreissConstantDerivativesOptions",
    "kreissConstantOptions",
    "kreissConstantSweep",
    "kreissConstantSweepOptions",
    "levelSetTest",
    "levelSetTestOptions",
    "loadMatrix",
    "plotKreiss",
    "specValSet",
    "specValSetOptions",
    "transientGrowth",
    "transientGrowthOptions",
]
