"""From the solves of a large system to its Kreiss constant."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._linalg.basics import generic_vector, norm, normalized
from ..._linalg.lanczos_bound import RISK
from ..._linalg.types import EPS, ULPS, Array
from ..._resolvent.measure import vectors
from ..._resolvent.sparse.accuracy import CheckedSolves
from ..._resolvent.sparse.pencil import SparsePencil
from ..._resolvent.sparse.solves import ShiftedSolves
from ..._search.newton import SEARCH_ACCURACY
from ..._search.run import CONVERGED, UNSTABLE, Outcome, Run
from ..._search.unbounded import hidden_outcome
from ..._system.stability import NO_GROWTH, Mode, on_boundary_text
from ..directions import Directions, of_product, presented
from ..local_bound.instability import Unstable, check_exposed, iterate
from ..problem import BoundaryLimit
from .eigenvalues import boundary_mode, is_positive
from .extent import extent_of
from .ports import WIDEST_WITH_PORTS, large_ports
from .problem import LargeProblem, LargeResolvent
from .search import LargeSearch, OnBoundary

# The search begins again for each eigenvalue that it meets on the boundary, up to this many.
MOST_MODES = 16
# Where no upper bound can be had, about half a cover is spent on a lower one.
POINTS_FOR_LOWER_BOUND = 150
# With ports, the first value is the best of those at distances this factor apart.
FIRST_RATIO_WITH_PORTS, FIRST_POINTS_WITH_PORTS = 16.0, 8
# Empirical: the share of the budget for more digits than `boundary_tol` asks.
LARGE_SHARE_FOR_DIGITS = 0.02
# Beyond this norm of A, the squares of the entries of a solve underflow.
LARGEST_SIZE = 1e152


@dataclass(frozen=True)
class Request:
    """`budget` is the number of points at which the search gives up."""

    tol: float
    boundary_tol: float
    warm_start: complex | None
    budget: float
    ports: tuple[Array, Array] | None = None  # B and C


class _Peak(NamedTuple):
    value: float
    lower: float  # what K is sure to reach
    z: complex
    directions: Directions | None = None


def large_kreiss_constant(operator: ShiftedSolves, request: Request, run: Run) -> Outcome:
    solver = _LargeSolver(operator, request, run)
    with np.errstate(all="ignore"):  # overflow is expected near a pole, and is tested for
        try:
            run.attempt(solver.solve)
            outcome = solver.outcome()
        except Unstable as found:
            outcome = solver.unbounded(found.eigenvalue)
    if operator.has_entries:  # the cells have counted their own factorizations
        run.counts.singular_values = solver.points + operator.factorizations
    else:
        run.counts.singular_values = operator.factorizations
    return replace(outcome, method="cells")


def _require_range(size: float, *, has_ports: bool) -> None:
    lowest, highest = (1 / WIDEST_WITH_PORTS, WIDEST_WITH_PORTS) if has_ports else (0, LARGEST_SIZE)
    if size and not lowest < size < highest:
        raise InputError(
            "overflow" if size > 1 else "underflow",
            f"A has a norm of about {size:.0e}, too {'large' if size > 1 else 'small'} for the "
            "sparse path. In continuous time, rescale the unit of time, which leaves K as it is",
        )


class _LargeSolver:
    def __init__(self, operator: ShiftedSolves, request: Request, run: Run) -> None:
        self.operator, self.request, self.run = operator, request, run
        self.problem: LargeProblem | None = None
        self.searches: list[LargeSearch] = []
        self.obstacle = ""  # why there is no upper bound

    @property
    def points(self) -> int:
        return sum(search.points for search in self.searches)

    def solve(self) -> None:
        operator, request, geometry = self.operator, self.request, self.operator.geometry
        pencil = operator.pencil
        if isinstance(pencil, SparsePencil):
            check_exposed(pencil, geometry)
        self.run.check()
        scale = operator.calibrate()
        extent = scale and extent_of(operator, scale)
        if not (scale and extent and extent.size < math.inf):
            self.obstacle = "E and weight are too ill-conditioned for solves in double precision"
            return
        given = request.ports or ()
        _require_range(max(extent.size, geometry.origin), has_ports=bool(given))
        ports = large_ports(operator, *request.ports, extent.size) if request.ports else None
        resolvent = LargeResolvent(CheckedSolves(operator, scale), extent, ports)
        # A complex E can make the inputs complex where E^-1 A is real.
        coupled = (ports.coupling.B, ports.coupling.C) if ports else ()
        real = scale.real and not any(M.imag.any() for M in (*given, *coupled))
        positive = (
            isinstance(pencil, SparsePencil)
            and pencil.E is None
            and operator.weight is None
            and is_positive(pencil, geometry.is_discrete)
            and real
            and not any((M.real < 0).any() for M in given)
        )
        frame = geometry, self.run.counts, real, resolvent.size, 1.0, 0j
        self.problem = LargeProblem(resolvent, *frame, positive)
        while extent.omega or ports:
            try:
                self._search(self.problem)
                return
            except OnBoundary as found:
                self._add_mode(self.problem, found)

    def _search(self, problem: LargeProblem) -> None:
        request, search = self.request, LargeSearch(problem, self.run, self.request.tol)
        search.stops_at_boundary = not self.obstacle
        self.searches.append(search)
        if not self.obstacle:
            self._meet_exposed(problem)
        if problem.boundary:
            search.rival = min(search.rival, 1 / problem.boundary.limit)
        elif problem.is_positive and not self.obstacle:
            # Its outermost eigenvalue is real, and often on the boundary.
            search.follow(complex(problem.geometry.origin + EPS**0.75 * problem.size))
        if request.warm_start is not None:
            t, y = problem.locate(request.warm_start)
            search.start_at(max(t, problem.least_t), y)
        if problem.has_ports:
            heights = problem.size * FIRST_RATIO_WITH_PORTS ** -np.arange(FIRST_POINTS_WITH_PORTS)
            for t in heights.tolist():
                search.note(t, 0.0, 1 / problem.sample(t, 0.0, 1.0).ceiling)
        if self.obstacle:  # only a lower bound is left to be had
            search.close_within(POINTS_FOR_LOWER_BOUND)
            return
        if problem.boundary and request.boundary_tol > request.tol:
            search.close_within(LARGE_SHARE_FOR_DIGITS * request.budget)
        if not (problem.boundary and search.is_within(request.boundary_tol)):
            search.close_within(request.budget)
        if search.is_lost:
            search.close_within(request.budget, despite_loss=True)
        elif not search.is_within(request.boundary_tol if problem.boundary else search.working_tol):
            self.run.stopped = (
                f"the cells did not close in {request.budget:.0f} factorizations, as happens along "
                "a curve of maximizers"
            )

    def _meet_exposed(self, problem: LargeProblem) -> None:
        """Raise `OnBoundary` for a new eigenvalue that the diagonal shows to be exactly there.

        If it is defective, no iteration would settle on it.
        """
        if not isinstance(pencil := self.operator.pencil, SparsePencil):
            return
        values = pencil.exposed_eigenvalues()
        known = [mode.eigenvalue for mode in problem.boundary.modes] if problem.boundary else []
        for z in np.unique(values[problem.geometry.coordinates(values)[0] == 0]).tolist():
            if all(abs(z - other) > ULPS * EPS * abs(z) for other in known):
                raise OnBoundary(z, boundary_mode(problem.resolvent.checked, z, EPS * problem.size))

    def _add_mode(self, problem: LargeProblem, found: OnBoundary) -> None:
        mode, geometry = found.mode, problem.geometry
        modes = problem.boundary.modes if problem.boundary else ()
        where = f"the eigenvalue {found.eigenvalue:.6g} is within rounding of the boundary"
        if mode is None or len(modes) == MOST_MODES:
            cause = f"is one of over {MOST_MODES}" if mode else "is defective or too near to others"
            self.obstacle = f"{where}, and {cause}"
            return
        modes = (*modes, mode)
        sizes, errors = np.array([self._limit_at(each) for each in modes]).T
        y = problem.fold(geometry.locate(modes[sizes.argmax()].eigenvalue)[1])
        error = max(each.error for each in modes)
        boundary = BoundaryLimit.of(modes, sizes, errors, y, error, problem.size)
        problem.guides.append((0.0, problem.fold(geometry.locate(mode.eigenvalue)[1])))
        self.problem = replace(problem, boundary=boundary)

    def _limit_at(self, mode: Mode) -> tuple[float, float]:
        """The limit of f at a mode, and its error."""
        assert self.problem
        size, ports = mode.projector_norm, self.problem.resolvent.ports
        if ports is None:
            return max(size, 1.0), size * mode.noise
        residue, error = ports.measure.product(mode.X, mode.Y)
        return ports.measure.size(residue), error + ports.measure.gain * size * mode.noise

    def _peaks(self, problem: LargeProblem) -> Iterator[_Peak]:
        """The limit at infinity, that at the boundary, and the highest points that were met."""
        (far, noise), ports, limit = problem.at_infinity, problem.resolvent.ports, problem.boundary
        if ports:
            found = vectors(ports.expansion.P, 2)[:2]
        else:
            found = (self.operator.project(generic_vector(self.operator.n).real + 0j),) * 2
        yield _Peak(far, far / (1 + noise) if noise < 1 else 0.0, complex(math.inf), found)
        above = far
        if limit and limit.noise < math.inf:
            mode = limit.modes[int(limit.ceilings.argmax())]
            found, above = self._of_mode(mode.X, mode.Y), limit.limit * (1 + limit.noise)
            yield _Peak(limit.limit, limit.limit * max(1 - limit.noise, 0), mode.eigenvalue, found)
        for search in self.searches[-1:]:
            if (best := search.best) and best.sigma and best.ceiling * above < 1:
                found, above = (best.singular.u, best.singular.v), 1 / best.value
                yield _Peak(above, 1 / best.ceiling, problem.external(best), found)
            if search.witness and search.witness[0] > above * (1 + self.request.tol / 10):
                value, t, y = search.witness
                yield _Peak(value, value, problem.geometry.point(t, y))

    def _of_mode(self, X: Array, Y: Array) -> Directions:
        ports = self.problem and self.problem.resolvent.ports
        return of_product(*((ports.coupling.C @ X, Y @ ports.coupling.B) if ports else (X, Y)))

    def _presented(self, found: Directions | None, z: complex) -> Directions | None:
        if found is None or self.problem is None:
            return None
        states = None if self.request.ports else self.operator.consistent
        return presented(
            (normalized(found[0]), normalized(found[1])), z, 2, states, is_real=self.problem.real
        )

    def outcome(self) -> Outcome:
        problem, request, one = self.problem, self.request, float(not self.request.ports)
        peaks = self._peaks(problem) if problem else [_Peak(one, one, complex(math.inf))]
        value, lower, z, directions = max(peaks, key=lambda peak: peak.value)
        upper, assumes, tol = math.inf, "", request.tol
        if problem and self.searches and not self.obstacle:
            upper = problem.reported(self.searches[-1].floor())
        elif problem and not (problem.resolvent.extent.omega or request.ports):
            upper, assumes = 1.0, NO_GROWTH * problem.resolvent.extent.is_rounding
        if limit := problem and problem.boundary:
            assumes = on_boundary_text(limit.modes, 1.0)
            if upper > lower * (1 + min(tol, request.boundary_tol)):
                tol = request.boundary_tol
        outcome = self.run.conclude(value, z, lower, upper, tol)
        if self.obstacle:
            outcome = replace(outcome, message=f"{outcome.message}; {self.obstacle}")
        elif limit and outcome.status == CONVERGED:
            outcome = replace(outcome, message=f"{outcome.message} (eigenvalues on the boundary)")
        risk = RISK + sum(search.risk() for search in self.searches[-1:])
        return replace(
            outcome, assumes=assumes, risk=risk, directions=self._presented(directions, z)
        )

    def unbounded(self, z: complex) -> Outcome:
        problem, distance = self.problem, self.operator.geometry.locate(z)[0]
        z = complex(z.real, abs(z.imag)) if problem and problem.real else z
        message = f"unstable: the eigenvalue {z:.6g} lies {distance:.3g} beyond the boundary"
        outcome = Outcome(math.inf, z, math.inf, math.inf, UNSTABLE, message, certified=True)
        start = generic_vector(self.operator.n)
        found = problem and iterate(
            problem.resolvent.checked, z + SEARCH_ACCURACY**0.75 * distance, start, start
        )
        if not (problem and found):
            return hidden_outcome(outcome) if self.request.ports else outcome
        x, y, _, rounding, residual = found
        if ports := problem.resolvent.ports:
            B, C = ports.coupling.B, ports.coupling.C
            blur = ULPS * (EPS + (rounding + residual) / distance) + math.sqrt(EPS)
            if not (norm(C @ x) > blur * norm(C) and norm(y.conj() @ B) > blur * norm(B)):
                return hidden_outcome(outcome)
        return replace(
            outcome, directions=self._presented(self._of_mode(x[:, None], y.conj()[None]), z)
        )
