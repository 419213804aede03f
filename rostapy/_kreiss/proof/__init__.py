"""Turn the bounds of a search into an enclosure: `planner` proposes, and `checker` decides."""
