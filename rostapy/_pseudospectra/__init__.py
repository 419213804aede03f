"""Pseudospectra on a grid, with the window and the numerical range that frame them."""
