"""The outermost point of a spectral value set."""
