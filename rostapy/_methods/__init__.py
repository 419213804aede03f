"""The algorithms, written once against the interface of a problem."""
