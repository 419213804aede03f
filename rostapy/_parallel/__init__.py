"""Work spread over threads, processes or an executor."""
