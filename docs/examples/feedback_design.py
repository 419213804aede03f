"""Lower the transient growth of A + B F C by static output feedback."""

import matplotlib.pyplot as plt
import numpy as np
import scipy.linalg
import scipy.optimize

from rostapy import kreissConstant, kreissConstantDerivatives

# A chain of six stages, each of which amplifies the next; two are driven and two are measured.
A = np.diag([-1.0, -1.2, -1.4, -1.6, -1.8, -2.0]) + 4 * np.eye(6, k=1)
B = np.eye(6)[:, [1, 4]]
C = np.eye(6)[[0, 3]]
PRICE = 0.05  # of the feedback gains


def closed_loop(gains):
    return A + B @ gains.reshape(2, 2) @ C


def cost(gains):
    M = closed_loop(gains)
    if np.linalg.eigvals(M).real.max() >= 0:
        return np.inf, np.zeros(4)  # the line search steps back
    K, grad = kreissConstantDerivatives(M, nargout=2)
    return np.log(K) + PRICE * gains @ gains, (B.T @ grad @ C.T).ravel() / K + 2 * PRICE * gains


path = [np.zeros(4)]
result = scipy.optimize.minimize(cost, path[0], jac=True, method="BFGS", callback=path.append)
K = [kreissConstant(closed_loop(gains)) for gains in path]
print(result.message)
print(f"K falls from {K[0]:.2f} to {K[-1]:.2f} with F =\n{result.x.reshape(2, 2).round(3)}")

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.4), sharey=True, layout="constrained")
left.semilogy(K, "k.-")
left.set(xlabel="BFGS iteration", ylabel="Kreiss constant")
times = np.linspace(0, 8, 200)
for name, step in (("open loop", 0), ("closed loop", -1)):
    M = closed_loop(path[step])
    growth = [np.linalg.norm(scipy.linalg.expm(t * M), 2) for t in times]
    (curve,) = right.plot(times, growth, label=name)
    right.axhline(K[step], color=curve.get_color(), linestyle=":", label=f"K = {K[step]:.2f}")
right.set(xlabel="t", ylabel="norm of expm(t M)", ylim=(0.1, None))
right.legend(loc="lower left", ncols=1, fontsize="small")
plt.show()
