"""Orr-Sommerfeld by collocation, with the wall conditions as algebraic equations."""

import matplotlib.pyplot as plt
import numpy as np
import scipy.special
from numpy.polynomial import chebyshev, legendre

from rostapy import gallery, kreissConstant, transientGrowth

n, reynolds, k = 60, 1000.0, 1.0


def derivative(order, y):
    """The matrix from the Chebyshev coefficients of v to a derivative of v at the points y."""
    return chebyshev.chebval(y, chebyshev.chebder(np.eye(n), order)).T


# The equation for the flow U = 1 - y^2, at n - 4 Gauss-Jacobi points.
y = scipy.special.roots_jacobi(n - 4, 2, 2)[0]
v, v2, v4 = (derivative(order, y) for order in (0, 2, 4))
E = v2 - k**2 * v
A = (v4 - 2 * k**2 * v2 + k**4 * v) / reynolds - 1j * k * ((1 - y**2)[:, None] * E + 2 * v)

# Four boundary rows: v = v' = 0 at both walls. They have no time derivative.
walls = np.array([-1.0, 1.0])
A = np.vstack([A, derivative(0, walls), derivative(1, walls)])
E = np.vstack([E, np.zeros((4, n))])

# The kinetic energy, the integral of |v'|^2 + k^2 |v|^2, by Gauss quadrature.
y, w = legendre.leggauss(n)
v, v1 = derivative(0, y), derivative(1, y)
W = (v1.T * w) @ v1 + k**2 * (v.T * w) @ v

K, z, info = kreissConstant(A, E=E, weight=W, nargout=3)
print(f"K = {K:.6f}, certified: {info.certified}")
print(f"a Galerkin method gives {kreissConstant(gallery.orrSommerfeld(n, reynolds, k)):.6f}")

peak, t, growth = transientGrowth(A, E=E, weight=W, nargout=3)
print(f"the energy grows by a factor of {peak**2:.2f}, at t = {t:.2f}")

y = np.linspace(-1, 1, 400)
worst = chebyshev.chebval(y, growth.initial_state)
figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.2), layout="constrained")
left.plot(growth.times, growth.norms, label="growth")
left.axhline(K, color="tab:red", linestyle="--", label="K")
left.set(xlabel="time", ylabel="energy norm")
left.legend()
right.plot(worst.real, y, label="real part")
right.plot(worst.imag, y, label="imaginary part")
right.set(xlabel="worst initial v", ylabel="y")
right.legend(loc="center left")
plt.show()
