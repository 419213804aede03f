"""The distance to uncontrollability."""
