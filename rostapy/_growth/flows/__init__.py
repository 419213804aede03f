"""The propagator, in each arithmetic that the search may need."""
