"""A queue that drains: its spectrum says "fast", and its Kreiss constant says "not yet"."""

import matplotlib.pyplot as plt
import numpy as np

from rostapy import kreissConstant, transientGrowth


def queue(n, arrival=0.3):
    """Row i holds the chances of the next length, from length i."""
    P = arrival * np.eye(n, k=1) + (1 - arrival) * np.eye(n, k=-1)
    return P + np.diag(1 - P.sum(axis=1))


figure, axes = plt.subplots(figsize=(6.5, 3.8), layout="constrained")
for n in (10, 20, 40):
    # Without its stationary part, the chain is the error that is still to decay.
    P = queue(n)
    stationary = (0.3 / 0.7) ** np.arange(n)
    error = P - stationary / stationary.sum()

    K = kreissConstant(error, discrete_time=True)
    info = transientGrowth(error, discrete_time=True, nargout=3)[2]
    radius = abs(np.linalg.eigvals(error)).max()
    (curve,) = axes.plot(info.times, info.norms, label=f"n = {n}: radius {radius:.2f}, K = {K:.2f}")
    axes.axhline(K, color=curve.get_color(), linestyle="--", linewidth=1)
axes.set(xlabel="steps", ylabel="norm of the error's propagator", xlim=(0, 130), ylim=(0, None))
axes.legend()
plt.show()
