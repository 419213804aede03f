"""The paper's methods, each a way of using the 2D level-set test."""
