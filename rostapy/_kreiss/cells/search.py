"""Branch and bound over cells, a round at a time.

A round evaluates the resolvent at the sample point of every open cell, side by side. A cell that no
test excludes is cut in four. A point above the best value is polished, and becomes the best.
Between rounds, whatever is decided without the resolvent is decided at once: cells in a cleared
ring, cells near the peak, and cells so near an eigenvalue that they are sure to be cut.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._linalg.basics import nearest_gaps, norm
from ..._linalg.lanczos_bound import RISK
from ..._linalg.types import EPS, Array
from ..._resolvent.batch import Projector, SolveBatcher
from ..._search.newton import SEARCH_ACCURACY
from ..._search.objective import Sample
from ..._search.run import Event, Run
from ..._search.search import Search
from ..problem import CoveredProblem
from .cover import Cells
from .jobs import examine, radial
from .near_peak import NearPeak
from .poles import Poles, Radial, Ring

# The goal is this share of the tolerance above the best value. The rest is left for rounding.
TOL_SHARE = 0.9
# Empirical: a Taylor disc may reach over this part of the distance to the spectrum.
TAYLOR_REACH = 0.6
# Empirical: this many open cells along the normal through one eigenvalue make a flat stretch.
CROWD = 40
# The most cells that are compared with the eigenvalues, or cut without a round, at one time.
CELLS_AT_ONCE = 4000
# More open cells than this, some hundred megabytes, mean a curve of maximizers.
MOST_OPEN = 2**21
# Once some cell is lost to rounding, the others are searched only for a peak this much higher.
AFTER_LOSS = 1.01


class CellSearch(Search):
    problem: CoveredProblem

    def __init__(self, problem: CoveredProblem, run: Run, tol: float) -> None:
        super().__init__(problem, run, tol)
        self._open: Cells | None = None
        far, noise = problem.at_infinity
        self.rival = 1 / far
        self._settled = 0.0  # the highest bound of a cell that is no longer open
        self._rings: list[Ring] = []
        self._tried: list[Ring] = []  # flat stretches, whether or not they were cleared
        self._model: tuple[Sample, NearPeak | None] | None = None
        self._seeds = itertools.count()
        self._chances = 1  # of a randomized bound to fail where the maximizer is
        self._work = 0.0
        # The highest value at a sample point, which may be no double.
        self._seen = far * (1 + noise)
        self.points = 0  # at which the resolvent was evaluated
        self.is_lost = False  # whether rounding has kept some cell from being excluded

    def floor(self) -> float:
        return 0.0 if self._open is None else 1 / max(self._settled, self._open.highest)

    def needs_bits(self) -> bool:
        return self.is_lost or self._open is None or self.working_tol > self.tol

    def method(self) -> str:
        return "cells"

    def risk(self) -> float:
        return 0.0 if self.problem.resolvent.finds_least else RISK * self._chances

    @property
    def goal(self) -> float:
        goal = (1 + TOL_SHARE * self.working_tol) * max(1 / self.target, self._seen)
        if limit := self.problem.boundary:
            goal = max(goal, limit.limit * (1 + 2 * limit.noise))
        return max(goal, min(self._settled, AFTER_LOSS * goal))

    def close(self, enough: float = 0.0) -> None:
        if enough > self.tol:
            self.close_within(MOST_OPEN / 16)
        if not self.is_within(enough):
            self.close_within(math.inf)

    def close_within(self, budget: float, *, despite_loss: bool = False) -> None:
        """With a finite budget of evaluations, it also gives up once rounding has spoilt a cell."""
        limit, best = self.problem.boundary, self.best
        if limit and best and 1 <= best.ceiling * limit.limit * (1 + limit.noise) < math.inf:
            # That search has only drifted toward an eigenvalue, where its values are noisy.
            self.best, self.least = None, min(self.rival, 1 / limit.limit)
        if not (self.working_tol < 1 and self.goal < math.inf and self.least > 0):
            self.is_lost = True
            return
        with np.errstate(all="ignore"):
            if self._open is None:
                self._clear_modes()
                self._open = self._region()
            while len(self._open):
                self.run.check()
                self._open = self._prepared(replace(self._open, goal=self.goal))
                is_spoilt = self.is_lost and budget < math.inf and not despite_loss
                if self._work + len(self._open) > budget or is_spoilt:
                    return
                if len(self._open) > MOST_OPEN:
                    self.run.stopped = "the objective is too flat for the cells to close"
                    return
                if len(self._open):
                    self._round(self._open)

    def _region(self) -> Cells:
        problem, goal = self.problem, self.goal
        farthest, side = problem.region(goal)
        self._settled = goal if farthest < math.inf else math.inf
        self.is_lost |= farthest == math.inf
        table = np.array([[0.0, farthest, 0.0 if problem.real else -side, side, math.inf]]).T
        return Cells(table[:, table[1] < math.inf], problem.geometry, goal, problem.gain is None)

    def _map(self, function: Any, count: int, *columns: Any) -> list[Array]:
        """Run `function` on slices of the columns. The slices do not depend on the workers."""
        problem, seed = self.problem, next(self._seeds)
        batcher = problem.resolvent.batcher
        pieces = 1 if count < batcher.size // 4 else 2 * math.ceil(count / (2 * batcher.size))
        ends = np.linspace(0, count, min(pieces, count) + 1, dtype=int)
        cuts = itertools.starmap(slice, itertools.pairwise(ends))
        jobs = ([None if x is None else x[cut] for x in columns] for cut in cuts)
        results = []
        with contextlib.closing(self.run.workers.map(function, jobs, batcher, seed)) as done:
            for result in done:
                results.append(result)
                self.run.check_time()
        self._work, self.points = self._work + count, self.points + count
        self._chances += 3 if problem.gain is not None else 2
        problem.counts.singular_values += count
        return list(np.hstack(results))

    def _round(self, cells: Cells) -> None:
        gain = self.problem.gain
        gains = None if gain is None else np.full(len(cells), gain)
        low, bounds, noise = self._examined(
            cells, self._suits_taylor(cells), self._moved(cells.t), gains
        )
        self.run.iters += 1
        self._open = self._children(cells, bounds, noise)
        top = int(np.argmax(low / (1 + noise)))
        t, y = float(cells.t[top]), float(cells.y[top])
        z = self.problem.external_point(self.problem.geometry.point(t, y))
        lower = max(self._seen, 1 / self.target, float(low[top] / (1 + noise[top])))
        upper = max(self.problem.reported(self.floor()), lower)
        outcome = f"{len(cells)} cells, and K is in [{lower:.9g}, {upper:.9g}]"
        self.run.record(Event("round", outcome, z, float(low[top]), 1 / cells.goal))
        self._climb(t, y, float(low[top] / (1 + noise[top])))

    def _examined(self, cells: Cells, *given: Any) -> Sequence[Array]:
        return self._map(examine, len(cells), cells, *given)

    def _climb(self, t: float, y: float, value: float) -> None:
        """Polish from a point whose value is surely above the best one."""
        if value * self.target > 1 + SEARCH_ACCURACY:
            self.descend(self.problem.sample(t, y, SEARCH_ACCURACY))
            self._seen = max(self._seen, value)

    def _children(self, cells: Cells, bounds: Array, noise: Array) -> Cells:
        """The quarters of the cells that are still open, unless smaller cells could not help."""
        cells = cells.bounded(bounds)
        is_open = ~(cells.table[4] <= cells.goal)
        is_lost = is_open & (~(noise < 0.5) | (1 - cells.limits / cells.goal < noise / 2))
        is_lost &= (cells.table[0] > 0) | ~(noise < 0.5)
        is_lost |= is_open & cells.is_unresolved
        self.is_lost |= bool(is_lost.any())
        self._settled = max(self._settled, cells.goal, cells[is_lost].highest)
        return cells[is_open & ~is_lost].halved().halved()

    def _moved(self, t: Array) -> Array:
        """The relative error from eigenvalues that are taken to be on the boundary."""
        return 2 * self.problem.boundary.error / t if self.problem.boundary else np.zeros(len(t))

    def _nearest(self, cells: Cells) -> tuple[Array, Array]:
        """The index of the eigenvalue nearest to each sample point, and its distance."""
        values, geometry = self.problem.poles, self.problem.geometry
        z = geometry.points(cells.t, cells.y)
        parts = np.array_split(z, len(z) // CELLS_AT_ONCE + 1)
        nearest = np.concatenate([abs(part[:, None] - values).argmin(axis=1) for part in parts])
        # Beside the unit circle, z itself has lost t.
        outward = cells.t - self.problem.pole_places[0, nearest]
        return nearest, np.maximum(abs(z - values[nearest]), outward)

    def _suits_taylor(self, cells: Cells) -> Array:
        suits = cells.table[0] == 0
        if suits.any():
            edge = cells[suits]
            suits[suits] = edge.radius < TAYLOR_REACH * self._nearest(edge)[1]
        return np.asarray(suits)

    def _prepared(self, cells: Cells) -> Cells:
        """The cells that need the resolvent."""
        ready = list(self._sorted_out(cells))
        cells = ready[0].joined(*ready[1:])
        if stretches := self._flat_stretches(cells):
            self._tried += stretches
            self._rings += self._poles().rings(stretches)
            cells = self._outside_rings(cells)
        return cells

    def _sorted_out(self, cells: Cells) -> Iterator[Cells]:
        while True:
            self.run.check_time()
            cells, is_sure_to_fail = self._by_model(self._outside_rings(cells))
            # norm(R) is at least the reciprocal of the distance to the spectrum.
            is_coarse = cells.limits <= 0 if self.problem.has_ports else cells.limits < 1
            is_coarse |= cells.table[0] == 0
            if is_coarse.any():
                coarse = cells[is_coarse]
                distances = self._nearest(coarse)[1]
                is_taylor = (coarse.table[0] == 0) & (coarse.radius < TAYLOR_REACH * distances)
                is_near = coarse.limits * distances < coarse.t
                is_sure_to_fail[is_coarse] = (is_sure_to_fail[is_coarse] | is_near) & ~is_taylor
            is_sure_to_fail &= ~cells.is_unresolved & (self._moved(cells.t) < 1)
            if is_sure_to_fail.sum() > CELLS_AT_ONCE:
                is_sure_to_fail[:] = False
            yield cells[~is_sure_to_fail]
            if not is_sure_to_fail.any():
                return
            cells = cells[is_sure_to_fail].halved()

    def _outside_rings(self, cells: Cells) -> Cells:
        for y, inner, outer in self._rings:
            if len(cells):
                near, far = cells.distances(y)
                cells = cells[(near < inner) | (far > outer)]
        return cells

    def _by_model(self, cells: Cells) -> tuple[Cells, Array]:
        """The cells that the model of the peak leaves open, and which of them need to be cut."""
        fails, model = np.zeros(len(cells), bool), self._near_peak()
        if model is None or self.best is None:
            return cells, fails
        steps = _steps(self.problem, self.best, cells)
        near = np.flatnonzero((abs(steps) < model.reach) & self._may_close(cells))
        if not len(near):
            return cells, fails
        try:
            low, high, noise = model.norms(steps[near])
        except np.linalg.LinAlgError:
            return cells, fails
        self._work += len(near) * model.cost
        chosen, bounds = cells[near], np.full(len(cells), np.inf)
        # On a circle, rounding has also moved the centre sideways, where f has a slope.
        sideways = self.problem.geometry.origin * 4 * EPS * abs(steps[near]) / chosen.t**2
        noise += self._moved(chosen.t) + sideways
        bounds[near] = chosen.bounds(np.where(noise < 0.5, chosen.t * high / (1 - noise), np.inf))
        # A cell above the goal is left to the next round, which then finds the higher peak.
        values = chosen.t * low
        is_sharp = chosen.t * (2 * high - low) * (1 + 2 * noise) < cells.goal
        fails[near] = is_sharp | (values > chosen.limits) & (values * (1 + 2 * noise) < cells.goal)
        cells = cells.bounded(bounds)
        is_open = ~(cells.table[4] <= cells.goal)
        self._settled = max(self._settled, cells.goal)
        return cells[is_open], fails[is_open]

    def _may_close(self, cells: Cells) -> Array:
        """Whether a bound on f at its sample point is all that a cell needs."""
        return np.ones(len(cells), bool)

    def _near_peak(self) -> NearPeak | None:
        best, limit = self.best, self.problem.boundary
        if best is None or self.problem.gain or not 0 < best.value <= AFTER_LOSS * self.target:
            return None
        if self._model is None or self._model[0] is not best:
            model, batcher = None, self.problem.resolvent.batcher
            if isinstance(batcher, SolveBatcher) and (not limit or best.t > 2 * limit.least_t):
                model = NearPeak(batcher, best, self.working_tol, next(self._seeds))
                self._chances += 1
            self._model = best, model
        return self._model[1]

    def _poles(self) -> Poles:
        self._settled = max(self._settled, self.goal)
        return Poles(self.problem.geometry, self._radial, self.goal, self.problem.gain or 1.0)

    def _radial(self, radii: Array, y: Array, projectors: Sequence[Projector] | None) -> Radial:
        steps = radii * np.array([self.problem.geometry.normal(each) for each in y])
        given = None if projectors is None else list(projectors)
        accuracy = np.full(len(y), self.working_tol / 50)
        floors = self.goal / 4 / radii * bool(self.problem.gain)
        low, size, departure, noise = self._map(
            radial, len(y), radii, y, steps, given, accuracy, floors
        )
        self._chances += 4 * len(np.unique(y))  # two norms at each end of a stretch
        noise += self._moved(radii)
        top = int(np.argmax(np.nan_to_num(low / (1 + noise))))
        self._climb(float(radii[top]), float(y[top]), float(low[top] / (1 + noise[top])))
        slack = noise * size * (1 if projectors else 1 + 2 * size)
        if self.problem.gain and projectors:  # their departures hold the rounding of R
            slack = self._moved(radii) * np.array([norm(X) * norm(Y) for X, Y in projectors])
        return Radial(size * (1 + noise), departure + slack, noise)

    def _clear_modes(self) -> None:
        """Clear a half-disc around each eigenvalue on the boundary."""
        problem, limit = self.problem, self.problem.boundary
        if limit is None:
            return
        places = np.array([problem.geometry.locate(mode.eigenvalue)[1] for mode in limit.modes])
        values = np.array([mode.eigenvalue for mode in limit.modes])
        gaps, left = np.minimum(nearest_gaps(values), limit.gap), np.arange(len(values))
        if problem.real:  # one of each conjugate pair will do
            left = left[(places >= -gaps / 4) | (places <= gaps / 4 - problem.geometry.period / 2)]
        while len(left):
            poles, modes = self._poles(), [limit.modes[k] for k in left]
            rings = poles.half_discs(modes, limit.ceilings[left], places[left], gaps[left] / 8)
            self._rings += rings
            if self.goal <= poles.goal:
                return
            left = left[~np.isin(places[left], [ring.y for ring in rings])]

    def _flat_stretches(self, cells: Cells) -> list[Ring]:
        """Where many cells crowd along the normal through an eigenvalue near the boundary."""
        if len(cells) < CROWD or self.problem.gain:
            return []
        stride = len(cells) // CELLS_AT_ONCE + 1
        cells = cells[::stride]
        nearest, distances = self._nearest(cells)
        depths, places = self.problem.pole_places[:, nearest]
        is_along = (abs(depths) < cells.t / 20) & (distances < 3 * cells.t)
        places = abs(places) if self.problem.real else places
        for y, inner, outer in self._tried:
            is_along &= (places != y) | (cells.t < inner) | (cells.t > outer)
        found, counts = np.unique(places[is_along], return_counts=True)
        crowded = ((y, cells.t[is_along & (places == y)]) for y in found[counts * stride >= CROWD])
        return [Ring(y, t.min() / 2, 2 * t.max()) for y, t in crowded]


def _steps(problem: CoveredProblem, centre: Sample, cells: Cells) -> Array:
    """From the centre, as it was rounded, to each sample point, with no cancellation."""
    t, turn = cells.t, cells.y - centre.y
    if not problem.geometry.is_discrete:
        return np.asarray(t - centre.t + 1j * turn)
    outward = t - centre.t - problem.geometry.drift(centre.t, centre.z)
    along = (1 + t) * np.expm1(1j * turn) + outward
    return np.asarray(along * problem.geometry.normal(centre.y))
