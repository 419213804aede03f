"""The peak of the transient growth."""
