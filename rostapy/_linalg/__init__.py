"""Linear algebra that knows nothing of Kreiss constants."""
