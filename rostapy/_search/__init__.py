"""What all searches share: the objective, local minimization, and the budget of a run."""
