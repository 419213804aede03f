"""Starts from the transfer function G(z) = C inv(zI - A) B + D.

If G(z) u = w and Delta w = u, then z is an eigenvalue of the perturbed matrix. So one solve at z
gives a perturbation that puts an eigenvalue exactly there, and it is small if u is near the first
singular vector. At a real z, this also holds among real perturbations: the search cannot miss a
crossing on the real axis, which no complex eigenvalue of A leads to.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._linalg.types import EPS, Array
from .low_rank import LowRank, outer, parts, unit_and_norm
from .maps import generic_block
from .spectra import Spectrum

# The singular vectors come from this many steps of subspace iteration on so many columns.
PROBE_STEPS, PROBE_COLUMNS = 2, 3
# The frequencies tried: those of so many outermost eigenvalues, and a grid of so many.
PROBED_POLES, PROBED_GRID = 60, 16
# The local minima over frequency that are kept, by each of the two sizes.
KEPT_PROBES = 3
# Bisection on a logarithmic scale: from sixteen decades to a quarter of a percent.
RAY_BISECTIONS = 14


class Probe(NamedTuple):
    """``size * direction`` makes z an eigenvalue. A complex perturbation needs only `floor`."""

    z: complex
    size: float
    floor: float
    direction: LowRank


def probe(spectrum: Spectrum, z: complex) -> Probe | None:
    """None at an eigenvalue of A, and where G is zero."""
    plant = spectrum.plant
    if (solves := spectrum.solves(z)) is None:
        return None

    def forward(X: Array) -> Array:
        return np.asarray(plant.C.times(solves.solve(plant.B.times(X) + 0j)) + plant.fed_through(X))

    def backward(Y: Array) -> Array:
        return np.asarray(
            plant.B.adjoint(solves.adjoint(plant.C.adjoint(Y) + 0j)) + plant.fed_back(Y)
        )

    m, is_real = plant.B.shape[1], plant.has_real_data and z.imag == 0
    columns = min(m, plant.C.shape[0], PROBE_COLUMNS if spectrum.has_factors else 1)
    with np.errstate(all="ignore"):
        W = forward(generic_block(m, columns))
        for _ in range(PROBE_STEPS):
            X = np.linalg.qr(backward(np.linalg.qr(W)[0]))[0]
            W = forward(X := X.real if is_real else X)
    if not (np.isfinite(W).all() and W.any()):
        return None
    left, gains, right = np.linalg.svd(W.real if is_real else W, full_matrices=False)
    u, v, gain = X @ right[0].conj(), left[:, 0], float(gains[0])
    direction, size = unit_and_norm(outer(u, v, plant.real), plant.rank)[0], 1 / gain
    if plant.real and not is_real:
        # Either Delta G u = u or Delta^T G^H v = v will do.
        first, second = _real_map(gain * v, u), _real_map(backward(v[:, None])[:, 0], v)
        choices = [first, second and LowRank(second.V, second.U)]
        sized = [unit_and_norm(each, plant.rank) for each in choices if each]
        direction, size = min(sized, key=lambda pair: pair[1], default=(direction, math.inf))
    return Probe(z, size, 1 / gain, direction)


def _real_map(source: Array, target: Array) -> LowRank | None:
    """The least real matrix that maps one complex vector to another, if that is well posed."""
    left, values, right = np.linalg.svd(parts(source), full_matrices=False)
    if len(values) < 2 or not values[1] > math.sqrt(EPS) * values[0]:
        return None
    return LowRank(parts(target) @ right.T / values, left)


def promising_probes(spectrum: Spectrum, excess: float) -> list[Probe]:
    """The best probes on the line or circle at this excess, the smallest first."""
    sizes: dict[complex, tuple[float, float]] = {}
    for frequency in _frequencies(spectrum):
        if found := probe(spectrum, spectrum.plant.point(excess, frequency)):
            sizes[found.z] = found.size, found.floor
    points, kept = list(sizes), {}
    for values in np.array(list(sizes.values())).T:
        padded = np.pad(values, 1, constant_values=math.inf)
        minima = np.flatnonzero((values <= padded[:-2]) & (values <= padded[2:]))
        kept.update(dict.fromkeys(minima[np.argsort(values[minima], kind="stable")][:KEPT_PROBES]))
    # Computed again, so that the vectors of all the others need not be stored.
    return [found for k in kept if (found := probe(spectrum, points[k]))]


def _frequencies(spectrum: Spectrum) -> list[float]:
    plant, poles = spectrum.plant, spectrum.poles
    chosen = set(plant.real_frequencies)
    if spectrum.has_factors:
        if plant.discrete:
            grid = np.linspace(0, math.pi, PROBED_GRID)
        else:
            slowest = max(float(abs(poles).min()), EPS * plant.scale)
            grid = np.geomspace(slowest / 8, 2 * max(plant.scale, slowest), PROBED_GRID)
        chosen.update(grid, () if plant.has_real_data else -grid)
        # ARPACK leaves a trace of an imaginary part on a real eigenvalue.
        is_complex = abs(poles.imag) > math.sqrt(EPS) * abs(poles)
        chosen.update(map(plant.frequency, poles[is_complex][:PROBED_POLES]))
    return sorted(map(float, chosen))


def probe_beyond(spectrum: Spectrum, z: complex, epsilon: float) -> Probe | None:
    """Outward from z, about as far as a perturbation of size epsilon can put an eigenvalue."""
    plant, inside = spectrum.plant, None
    reach = epsilon * plant.B.scale * plant.C.scale / (1 - epsilon / plant.limit)
    low, high = EPS * plant.scale, 4 * (plant.scale + reach)
    for _ in range(RAY_BISECTIONS):
        middle = math.sqrt(low) * math.sqrt(high)
        found = probe(spectrum, z + middle * plant.outward(z))
        if found and found.size <= epsilon:
            low, inside = middle, found
        else:
            high = middle
    return inside
