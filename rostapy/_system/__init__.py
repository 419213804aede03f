"""A linear system: its time domain, its standard form, and its stability."""
