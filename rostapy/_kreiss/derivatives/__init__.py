"""The gradient and the Hessian of K."""
