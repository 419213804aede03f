"""A declining population that can first multiply. The rates are invented."""

import matplotlib.pyplot as plt
import numpy as np

from rostapy import kreissConstant

stages = ["seedlings", "juveniles", "young adults", "old adults"]
# Column j holds what one plant of stage j leaves a year later.
A = np.array([[0, 0, 1.5, 6], [0.1, 0.4, 0, 0], [0, 0.15, 0.6, 0], [0, 0, 0.15, 0.75]])

K, z, info = kreissConstant(A, discrete_time=True, norm=1, nargout=3)
worst = stages[np.argmax(info.forcing)]
rate = abs(np.linalg.eigvals(A)).max()

years = range(41)
totals = np.array([np.linalg.matrix_power(A, k).sum(axis=0) for k in years])
figure, axes = plt.subplots(figsize=(6.5, 3.8), layout="constrained")
axes.plot(years, totals, ".-", label=[f"from {stage}" for stage in stages])
axes.axhline(K, color="black", linestyle="--", linewidth=1, label=f"K = {K:.2f}, for {worst}")
axes.set(xlabel="years", ylabel="plants for each founder", title=f"Growth rate {rate:.2f} a year")
axes.legend()
plt.show()
