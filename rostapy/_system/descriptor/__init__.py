"""Reduce a system with a singular E to a regular one on its consistent states.

`staircase` eliminates the algebraic equations, `rank` takes its decisions, and `transfer` carries
the inputs along. They work on the matrices of `tracked`, which know their own errors.
"""

from .staircase import Reduction, reduced

__all__ = ["Reduction", "reduced"]
