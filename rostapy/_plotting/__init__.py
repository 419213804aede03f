"""Pictures. matplotlib is imported only when one is drawn, and pyplot only when asked for."""

from .canvas import require_matplotlib
from .growth import draw_transient
from .kreiss import draw_result
from .pseudospectra import draw_pseudospectra
from .value_set import draw_value_sets

__all__ = [
    "draw_pseudospectra",
    "draw_result",
    "draw_transient",
    "draw_value_sets",
    "require_matplotlib",
]
