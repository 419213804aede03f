"""Local searches for a low-rank perturbation that moves an eigenvalue outward."""
