"""A lower bound on the Kreiss constant of a large sparse matrix, by local search."""
