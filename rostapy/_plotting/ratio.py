"""The paper's figure: how far the pseudospectrum leaves the stable region, over epsilon."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from .._linalg.types import Array, Counts
from .._search.run import Run
from .._system.standard_form import StandardForm
from .._value_sets.plain_system import Perturbed
from .._value_sets.problem import ValueSet
from .._value_sets.search import CrissCross
from .canvas import ACCENT, CURVE, add_legend, mark_lower_peaks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Each point costs an eigenproblem of order 2n, so a large matrix gets fewer.
MOST_POINTS, FEWEST_POINTS, POINTS_TIMES_ORDER = 120, 20, 4000
# The range of epsilon grows by a decade at a time. The limit ends that where the curve is flat.
WIDENING, MOST_WIDENINGS = 10.0, 6
# The range ends where the curve has fallen this fraction of the way from K to 1, so the peak shows.
FALLEN = 0.6
# For a smaller epsilon, rounding leaves fewer than three correct digits in (radius - 1) / epsilon.
LEAST_DISCRETE = 1e-12
# A bump lower than this fraction of K is less than a pixel high.
LEAST_PROMINENCE = 1e-3


@dataclass(frozen=True)
class Curve:
    """For each epsilon, the ratio, and the outermost point of the pseudospectrum."""

    epsilons: Array
    ratios: Array
    points: Array

    def lower_peaks(self, K: float) -> Array:
        """The indices of the local maxima that the eye can see, other than K's."""
        from scipy.signal import find_peaks

        if math.isinf(K):
            return np.empty(0, int)
        found = find_peaks(self.ratios, height=0, prominence=LEAST_PROMINENCE * K)[0]
        return np.asarray(found[found != np.argmax(self.ratios)])


def ratio_curve(form: StandardForm, K: float, peaks: Array) -> Curve:
    """`peaks` are the epsilons of known maxima."""
    A, discrete_time = form.matrix, form.geometry.is_discrete
    problem = ValueSet.of(Perturbed(replace(form, errors=None), 0.0), Counts())
    known: dict[float, float] = {}
    points: dict[float, complex] = {}

    def ratio(epsilon: float) -> float:
        if epsilon not in known:
            at_level = replace(problem, level=epsilon / problem.unit)
            search = CrissCross(at_level, Run(maxit=10), 1e-14)
            known[epsilon] = (search.solve(poles_only=False).eta - discrete_time) / epsilon
            points[epsilon] = search.path[-1]
        return known[epsilon]

    size = 1.0 if discrete_time else (problem.size * problem.unit / math.sqrt(len(A)) or 1.0)
    low, high = (peaks.min(), peaks.max()) if len(peaks) else (size / 100, size)
    low = _widen(low, 1 / WIDENING, lambda x: math.isinf(K) or not 0 < ratio(x) < 0.999 * K)
    high = _widen(high, WIDENING, lambda x: abs(ratio(x) - 1) <= max((1 - FALLEN) * (K - 1), 0.02))
    while 2 * low < high / WIDENING and ratio(2 * low) < 0:  # only positive ratios are shown
        low *= 2
    low = min(max(low, LEAST_DISCRETE), high / WIDENING) if discrete_time else low
    count = min(max(POINTS_TIMES_ORDER // len(A), FEWEST_POINTS), MOST_POINTS)
    epsilons = np.union1d(np.geomspace(low, high, count), peaks)
    epsilons = epsilons[np.append(np.diff(epsilons) > 1e-6 * epsilons[1:], True)]
    ratios = np.array([ratio(float(each)) for each in epsilons])
    return Curve(epsilons, ratios, np.array([points[float(each)] for each in epsilons]))


def _widen(epsilon: float, factor: float, is_enough: Callable[[float], bool]) -> float:
    for _ in range(MOST_WIDENINGS):
        epsilon *= factor
        if is_enough(epsilon):
            break
    return epsilon


def draw_ratio(axes: Axes, form: StandardForm, K: float, curve: Curve) -> None:
    from matplotlib.ticker import LogLocator

    discrete_time = form.geometry.is_discrete
    epsilons, ratios = curve.epsilons, curve.ratios
    reach = r"(\rho_\epsilon - 1)" if discrete_time else r"\alpha_\epsilon"
    label = rf"${reach} / \epsilon$"
    axes.plot(epsilons, ratios, color=CURVE, label=label)
    axes.set(xscale="log", xlabel=r"$\epsilon$", ylabel=label)
    axes.set_xlim(epsilons[0], epsilons[-1])
    if epsilons[-1] < 100 * epsilons[0]:  # matplotlib's own labels would run together
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.tick_params(axis="x", which="minor", labelbottom=False)
    if math.isfinite(K):
        axes.axhline(K, color=ACCENT, linestyle="--", linewidth=1, label="K")
        axes.set_ylim(0, 1.08 * K)
    else:
        axes.set_yscale("log")
    lower = curve.lower_peaks(K)
    mark_lower_peaks(axes, epsilons[lower], ratios[lower])
    quantity = "(Pseudospectral radius - 1)" if discrete_time else "Pseudospectral abscissa"
    axes.set_title(rf"{quantity} / $\epsilon$")
    add_legend(axes)
