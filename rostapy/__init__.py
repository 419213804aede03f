"""The Kreiss constant of a matrix, with bounds, behind MATLAB-shaped calls."""

from ._errors import RostapyError, RostapyWarning
from ._struct import Struct

__version__ = "0.1.0"

__all__ = ["RostapyError", "RostapyWarning", "Struct"]
