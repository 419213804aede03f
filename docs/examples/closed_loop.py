"""How far a knock moves a mass under PD control, bounded without a simulation."""

import control
import matplotlib.pyplot as plt
import numpy as np

from rostapy import kreissSystemNorm

s = control.tf("s")
plant = 1 / (s**2 + 0.1 * s + 1)
times = np.linspace(0, 8, 400)

figure, axes = plt.subplots(figsize=(6.5, 3.8), layout="constrained")
for gain in (0.5, 2, 8):
    controller = gain * (1 + 0.5 * s) / (1 + 0.05 * s)
    loop = control.ss(control.feedback(plant, controller))  # from a force to the position

    K = kreissSystemNorm(loop)
    response = control.impulse_response(loop, times).outputs
    (curve,) = axes.plot(times, abs(response), label=f"gain {gain}: K = {K:.3f}")
    axes.axhline(K, color=curve.get_color(), linestyle="--", linewidth=1)
axes.set(xlabel="t", ylabel="distance from rest", xlim=(0, 8), ylim=(0, None))
axes.legend()
plt.show()
