"""The back end for sparse matrices, and for a user's own solver."""
