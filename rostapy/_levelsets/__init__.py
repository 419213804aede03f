"""Level-set tests: along one line, and over the whole plane."""
