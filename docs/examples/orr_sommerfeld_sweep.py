"""The Kreiss constant of plane Poiseuille flow over Reynolds number and wavenumber."""

import matplotlib.pyplot as plt
import numpy as np

from rostapy import gallery, kreissConstantSweep

reynolds = np.geomspace(500, 10000, 14)
wavenumbers = np.linspace(0.4, 2.0, 17)

matrices = (gallery.orrSommerfeld(40, Re, k) for k in wavenumbers for Re in reynolds)
K = kreissConstantSweep(matrices, tol=1e-3).reshape(len(wavenumbers), len(reynolds))

unstable = np.isinf(K)
print(f"{unstable.sum()} of {K.size} flows are unstable; elsewhere K <= {K[~unstable].max():.2f}")

figure, axes = plt.subplots(layout="constrained")
# Cell edges halfway between the grid points, on the logarithmic axis too.
half = np.sqrt(reynolds[1] / reynolds[0])
x = np.append(reynolds / half, reynolds[-1] * half)
y = np.append(wavenumbers - 0.05, wavenumbers[-1] + 0.05)
cells = axes.pcolormesh(x, y, np.ma.masked_invalid(K))
figure.colorbar(cells, label="Kreiss constant")
rows, columns = np.nonzero(unstable)
axes.plot(
    reynolds[columns], wavenumbers[rows], "x", color="tab:red", label="unstable: K is infinite"
)
axes.set(xscale="log", xlabel="Reynolds number", ylabel="wavenumber")
axes.legend(loc="upper left")
plt.show()
