"""A whole 2D level-set test, in the improved form of the paper's Key Remark.

The large eigenproblem only nominates lines. The 1D test and direct evaluation then decide, and
any point on or below the level counts, whether or not it has a partner. Lines are nominated
generously: eigenvalues well off the real axis, their partners' lines, and the middles between
them. Where a line only just misses the level set, a local descent settles whether the level is
reached nearby, so an eigenvalue needs no more than one correct digit.

An empty test proves something only if the eigenvalues have that digit. Two checks guard it: an
estimate of their rounding, and a known answer. A local minimizer at about the level of the test
must show as an eigenvalue, and if it does not, the spectrum is noise.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..._levelsets.line import LineTest, axis_tolerance, line_spectra, pencil_rounding, probes
from ..._levelsets.pairs import Pairs
from ..._levelsets.plane import PlaneSpectrum, plane_spectrum, ray_lines
from ..._linalg.types import Array
from ..._search.newton import SEARCH_ACCURACY, reach_level, valley
from ..._search.objective import Sample
from ..._search.problem import Minimization

# An eigenvalue nominates a line if its imaginary part is below this many local lengths. Empirical.
CONE = 0.5
# A line whose minimum is within this factor of the level is a near miss. The objective is so smooth
# that a line a quarter of a length away from a minimizer is still one. Empirical.
NEAR_MISS = 1.05
# Lines this many lengths apart are the same line, when it comes to near misses. Empirical.
SAME_LINE = 0.01
# The error that an eigenvalue may have, in local lengths. A nearly double one has the square root
# of the pencil's rounding, and that grows as the pairs shrink. Empirical.
EIGENVALUE_ERROR = 0.05
# A minimizer this near the level, relatively, must show as an eigenvalue. Empirical.
CHECK_RANGE = 1e-3
LINES_AT_ONCE = 32  # between two looks at the time limit


@dataclass(frozen=True)
class Verdict:
    """`lowest` is the lowest point that was met on or below the level."""

    spectrum: PlaneSpectrum
    lowest: Sample | None
    is_trusted: bool
    crossings: list[tuple[float, float]] = field(default_factory=list)  # (t, y), perhaps false


@dataclass(frozen=True)
class PairTester:
    """Runs 2D tests on one problem. `worst` is a point at which rounding is known to be worst."""

    problem: Minimization
    solver: str
    tick: Callable[[], None]
    worst: Sample | None = None

    def least_radius(self, known: Sample) -> float:
        """Pairs closer than twice this many local lengths give eigenvalues that are noise."""
        points = filter(None, (known, self.worst))
        return max(pencil_rounding(self.problem, each) for each in points) / EIGENVALUE_ERROR**2

    def run(self, gamma: float, pairs: Pairs, known: Sample, farthest: float = math.inf) -> Verdict:
        """Test for pairs on lines up to `farthest`; `known` is the best point so far."""
        problem = self.problem
        low, high = problem.zone(gamma)
        zone = low, min(high, farthest)
        focus = min(max(known.t, low), zone[1])
        spectrum = plane_spectrum(problem, gamma, pairs, self.solver, zone, focus, self.tick)
        values = spectrum.values
        if problem.geometry.is_discrete:
            on_ray = ray_lines(problem, gamma, known.y)
            values = np.append(values, on_ray[(on_ray.real >= low) & (on_ray.real <= high)])
        lines = self._lines(values, gamma, pairs)
        lowest, crossings = self._cross(lines, gamma)
        lowest = lowest or self._near_misses(lines, gamma)
        length = problem.length(max(zone), gamma)
        is_trusted = (
            spectrum.is_complete
            and pairs.radius(length) >= self.least_radius(known)
            and (focus != known.t or self._shows(spectrum, known, gamma, pairs))
        )
        return Verdict(spectrum, lowest, is_trusted, crossings)

    def _lines(self, values: Array, gamma: float, pairs: Pairs) -> Array:
        problem = self.problem
        reach = np.array([problem.nominating_length(t, gamma) for t in values.real])
        first = values.real[abs(values.imag) <= CONE * reach]
        lines = np.unique(np.concatenate([first, pairs.stretch * first + pairs.offset]))
        return np.unique(np.concatenate([lines, (lines[:-1] + lines[1:]) / 2]))

    def _probed(self, lines: Array, gamma: float) -> Iterator[tuple[float, Array, Array, Array]]:
        """For each line: t, its crossings of the level, places to look, and the objective there."""
        problem = self.problem
        for begin in range(0, len(lines), LINES_AT_ONCE):
            self.tick()
            batch = lines[begin : begin + LINES_AT_ONCE].tolist()
            tests = [LineTest.of(problem, t, gamma * problem.weight(t), 0.0) for t in batch]
            problem.counts.eigenproblems += len(tests)
            for t, spectrum in zip(batch, line_spectra(tests), strict=True):
                weight = problem.weight(t)
                crossings = spectrum.near_axis(axis_tolerance(problem, t, gamma * weight))
                places = probes(problem, crossings)
                if problem.geometry.is_discrete:  # a circle may lie wholly below the level
                    places = np.append(places, 0.0)
                if len(places):
                    points = problem.geometry.points(t, places)
                    yield t, crossings, places, problem.screen(points, gamma * weight) / weight

    def _cross(self, lines: Array, gamma: float) -> tuple[Sample | None, list[tuple[float, float]]]:
        crossings, lows = [], []
        for t, found, places, values in self._probed(lines, gamma):
            crossings += [(t, y) for y in found.tolist()]
            lows.append((float(values.min()), t, float(places[values.argmin()])))
        if not lows or min(lows)[0] > gamma * NEAR_MISS:
            return None, crossings
        lowest = self.problem.sample(*min(lows)[1:], SEARCH_ACCURACY)
        return (lowest if lowest.value <= gamma else None), crossings

    def _near_misses(self, lines: Array, gamma: float) -> Sample | None:
        problem = self.problem
        distinct: list[float] = []
        for t in lines.tolist():
            if not distinct or t - distinct[-1] > SAME_LINE * problem.length(t, gamma):
                distinct.append(t)
        for t, _, places, values in self._probed(np.array(distinct), NEAR_MISS * gamma):
            for y in places[values < NEAR_MISS * gamma * (1 - 1e-6)].tolist():
                found = reach_level(problem, problem.sample(t, y, SEARCH_ACCURACY), gamma)
                if found.value <= gamma:
                    return found
        return None

    def _shows(self, spectrum: PlaneSpectrum, known: Sample, gamma: float, pairs: Pairs) -> bool:
        """Whether the known minimizer shows as an eigenvalue, or cannot be expected to."""
        gap = abs(known.value / gamma - 1)
        local = self.problem.model(known)
        radius = pairs.radius(known.length)
        if max(gap, math.hypot(local.a, local.b)) > CHECK_RANGE or radius > EIGENVALUE_ERROR:
            return True
        if known.dyy < CHECK_RANGE * known.dtt:  # on a curve of minimizers it has no one place
            return True
        # Along a flat valley an eigenvalue may stray far, and no harm done.
        stiffness = math.sqrt(min(max(valley(known)[2], 0.0), 1.0))
        distance = float(abs(spectrum.values - known.t).min(initial=1e3 * known.length))
        allowed = EIGENVALUE_ERROR + 2 * math.sqrt(gap) + 2 * radius
        return distance / known.length * stiffness <= allowed
