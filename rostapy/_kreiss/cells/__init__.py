"""The cell method: cover the unstable region with cells that hold no higher peak."""
