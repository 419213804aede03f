"""From a matrix to its Kreiss constant: the special values, the starts, and the chosen search.

K of a block diagonal matrix is the largest of its blocks'. Every block is searched locally
before any is certified, so that each has only to be proved below the best value of all.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._errors import InputError
from .._linalg.graph import connected_sets
from .._linalg.types import Array
from .._resolvent.transfer import NO_GAIN
from .._search.newton import SEARCH_ACCURACY
from .._search.objective import Sample
from .._search.run import CONVERGED, Outcome, Run
from .._search.search import Search
from .._search.unbounded import UNDECIDED, hidden_outcome, infinite_outcome
from .._system.numerical_range import Excursion, closer_look
from .._system.stability import Kind, Stability, assume_no_growth
from .._system.standard_form import StandardForm
from .._system.survey import Survey, survey
from .._system.visibility import connected_states, is_unbounded_pole
from .boundary import boundary_limit
from .bracket.lines import floor_of_line
from .bracket.strip import with_slope
from .directions import Directions, at_boundary, at_eigenvalue, at_infinity, for_user
from .more_bits import LARGEST_IN_BITS
from .problem import BoundaryLimit, KreissProblem
from .starts import Scan, scan

AT_INFINITY = complex(math.inf)


@dataclass(frozen=True)
class Method:
    """`begin` makes the search of a block and finds its first minimizer, from a scan."""

    begin: Callable[[KreissProblem, Run, Scan], Search]
    splits: bool  # whether the blocks of a block diagonal matrix are searched one by one
    tol: float
    boundary_tol: float
    # The same for a search in more bits, from the one before it; None if that is not allowed.
    refine: Callable[[KreissProblem, Stability, Run, Search | None], Search] | None = None
    is_precise: bool = False  # whether more bits are used from the start, and at any order


@dataclass(frozen=True)
class Peak:
    """A value that K reaches, to a relative error of `noise`."""

    K: float
    z: complex
    noise: float = 0.0
    block: Block | None = None  # that has it, unless z is infinite
    sample: Sample | None = None  # at z, unless K is a limit


@dataclass
class Block:
    """A diagonal block and what is known of it; `upper` bounds its K where no search does."""

    problem: KreissProblem
    excursion: Excursion
    stability: Stability
    members: Array  # its states
    search: Search | None = None
    upper: float = math.inf
    is_precise: bool = False  # whether the search is in more bits
    risk: float = 0.0  # of `upper`

    @property
    def norm_error(self) -> float:
        is_exact = self.is_precise and not self.problem.boundary
        return 0.0 if is_exact else self.problem.form.norm_error

    def peak(self) -> Peak:
        problem, boundary = self.problem, self.problem.boundary
        peak = Peak(problem.at_infinity[0], AT_INFINITY, problem.at_infinity[1])
        if boundary and boundary.limit > peak.K:
            z = problem.geometry.point(0.0, boundary.y)
            z = complex(z.real) if boundary.y in problem.geometry.symmetry_axes else z
            peak = Peak(
                boundary.limit, problem.external_point(z), boundary.noise + self.norm_error, self
            )
        best = self.search.best if self.search else None
        is_unknown = peak.noise == math.inf
        if best and best.sigma and (is_unknown or best.ceiling * peak.K * (1 + peak.noise) < 1):
            return Peak(
                1 / best.value, problem.external(best), best.noise + self.norm_error, self, best
            )
        return peak

    def bound(self) -> float:
        if not self.stability.sure:
            return math.inf
        proved = self.problem.reported(self.search.floor()) if self.search else math.inf
        return min(proved, self.upper, self.stability.ceiling) * (1 + self.norm_error)


def kreiss_constant(form: StandardForm, method: Method, run: Run) -> Outcome:
    """K of the form's matrix, with its bounds."""
    if method.is_precise and form.is_reduced:
        raise InputError(
            "singularE",
            "with a singular E, precision cannot be a number of bits",
        )
    solver = _Solver(form, method, run)
    run.attempt(solver.solve)
    outcome = solver.outcome()
    directions = solver.directions(outcome.z)
    return replace(outcome, risk=outcome.risk + solver.verdict_risk, directions=directions)


class _Solver:
    def __init__(self, form: StandardForm, method: Method, run: Run) -> None:
        self.form, self.method, self.run = form, method, run
        self.blocks: list[Block] = []  # those that may have K > 1
        self.unbounded: Outcome | None = None
        self.is_surveyed = False
        self.verdict_risk = 0.0
        self.settled: list[Stability] = []  # of the blocks in which no state grows
        self.one = 0.0 if form.ports else 1.0  # K is at least this

    def solve(self) -> None:
        parts = [(survey(part), members) for part, members in self._parts()]
        self.settled = [each.stability for each, _ in parts if not each.excursion.omega]
        parts = [(each, members) for each, members in parts if each.excursion.omega > 0]
        self.verdict_risk = sum(each.risk for each, _ in parts)
        if infinite := [_infinite(each) for each, _ in parts if each.stability.is_unbounded]:
            # The surest, and then the most unstable.
            distance = self.form.geometry.locate
            self.unbounded = max(infinite, key=lambda each: (each.certified, distance(each.z)[0]))
            return
        for each, members in parts:
            if not each.form.ports or len(connected_states(each.form)) or not each.stability.sure:
                problem = KreissProblem.of(each.form, self.run.counts, each.excursion.omega)
                self.blocks.append(Block(problem, each.excursion, each.stability, members))
        self.is_surveyed = True
        for block in self.blocks:
            self._begin(block)
        self._close(self.blocks)
        lower = self._lower()
        is_short = [block.bound() > lower * (1 + self.method.tol) for block in self.blocks]
        if blocks := list(filter(self._may_refine, itertools.compress(self.blocks, is_short))):
            self.run.stopped = ""
            for block in blocks:
                self._refine(block)
            self._close(blocks)

    def _close(self, blocks: list[Block]) -> None:
        """Bound each block, the highest first. None is tried in doubles that cannot succeed."""
        peak = self._peak()
        for block in sorted(blocks, key=lambda block: -block.peak().K):
            if search := block.search:
                enough = self.method.boundary_tol if block.problem.boundary else 0.0
                is_hopeless = search.working_tol > 4 * max(self.method.tol, enough)
                if not (is_hopeless and block.peak().K >= peak.K and self._may_refine(block)):
                    search.close_with(1 / peak.K, enough)
                peak = max(peak, block.peak(), key=lambda each: each.K)

    def _may_refine(self, block: Block) -> bool:
        is_open = block.search and block.search.needs_bits() and block.stability.sure
        is_open = is_open and not (block.is_precise or self.form.is_reduced)
        return bool(self.method.refine and is_open and len(block.problem.A) <= LARGEST_IN_BITS)

    def _refine(self, block: Block) -> None:
        assert self.method.refine
        self.run.check()
        search = self.method.refine(block.problem, block.stability, self.run, block.search)
        block.upper, block.risk = block.bound(), block.search.risk() if block.search else 0.0
        block.search, block.is_precise = search, True

    def _parts(self) -> list[tuple[StandardForm, Array]]:
        form = self.form
        if not self.method.splits or form.ports or form.matrix[0].all():
            return [(form, np.arange(len(form.A)))]
        matrices = form.matrix, form.errors, form.system.A, form.system.E, form.system.W
        linked = np.any([M != 0 for M in matrices if M is not None], axis=0)
        return [(form.part(members), members) for members in connected_sets(linked | linked.T)]

    def _begin(self, block: Block) -> None:
        """Settle a block whose K is 1 to rounding, and find the first minimizer of any other."""
        if block.excursion.is_rounding and self._is_one(block):
            return
        boundary, ceiling = self._find_boundary(block), block.stability.ceiling
        near = 1 + self.method.tol / 100
        if boundary and ceiling * (1 + boundary.noise) <= boundary.limit * near:
            return
        coarse = scan(block.problem)
        is_in_doubt = self.form.is_plain and block.excursion.start is None
        if is_in_doubt and not _plainly_above_one(block.problem, coarse):
            problem = block.problem
            block.excursion = closer_look(problem.form, problem.omega, self.run.counts)
            block.problem = replace(problem, omega=min(problem.omega, block.excursion.omega))
            if (block.problem.omega == 0 or block.excursion.is_rounding) and self._is_one(block):
                return
        coarse = replace(coarse, below_one=block.excursion.start)
        if self.method.is_precise:
            self._refine(block)
        else:
            block.search = self.method.begin(block.problem, self.run, coarse)

    def _find_boundary(self, block: Block) -> BoundaryLimit | None:
        if block.stability.modes and block.problem.boundary is None:
            limit = boundary_limit(block.problem, block.stability)
            block.problem = replace(block.problem, boundary=limit)
        return block.problem.boundary

    def _is_one(self, block: Block) -> bool:
        """Bound K where omega is positive at most by rounding, and say if that settles it.

        d(t) >= max(d(0), t - omega) does that for a strictly stable matrix. Modes on the boundary
        must first be seen to stand orthogonal to the rest.
        """
        problem, stability = block.problem, block.stability
        is_stable = stability.kind is Kind.STABLE
        room = 1 + (self.method.tol if is_stable else self.method.boundary_tol) / 2
        if problem.omega == 0 or stability.ceiling == 1:
            upper = 1.0
        elif boundary := self._find_boundary(block):
            upper = math.inf
            if boundary.is_orthogonal:
                block.problem = with_slope(block.problem)
                assert block.problem.boundary
                upper = boundary.limit * (1 + problem.omega * block.problem.boundary.slope)
            upper = min(upper, stability.ceiling)
            if boundary.is_orthogonal and upper > room:
                block.stability = assume_no_growth(problem.form, stability)
                upper = block.stability.ceiling
        else:
            y = problem.geometry.locate(stability.eigenvalue)[1]
            floor = floor_of_line(problem, 0.0, y).floor
            upper = 1 + problem.omega / floor if floor else math.inf
        if upper <= room:
            block.upper, block.problem = upper, replace(block.problem, boundary=None)
        return upper <= room

    def _peak(self) -> Peak:
        peaks = [Peak(self.one, AT_INFINITY), *(block.peak() for block in self.blocks)]
        return max(peaks, key=lambda peak: peak.K)

    def _lower(self) -> float:
        peak = self._peak()
        if self.form.ports:  # C R B can cancel, so that its error exceeds its value
            return peak.K * max(1 - peak.noise, 0.0) * (peak.K > 2 / NO_GAIN)
        return max(peak.K / (1 + peak.noise), self.one)

    def directions(self, z: complex) -> Directions:
        """The forcing and the response at the outcome's z."""
        form, peak = self.form, self._peak()
        members = peak.block.members if peak.block else np.arange(len(form.A))
        if self.unbounded:
            found = at_eigenvalue(form, (z - form.shift) / form.unit)
        elif peak.sample:
            found = peak.sample.singular.u, peak.sample.singular.v
        elif peak.block:
            part = peak.block.problem.form
            found = at_boundary(part, peak.block.stability.modes, (z - part.shift) / part.unit)
        else:
            found = at_infinity(form)
        return for_user(form, found, members, z)

    def outcome(self) -> Outcome:
        if self.unbounded:
            return self.unbounded
        peak, lower = self._peak(), self._lower()
        peak = peak if peak.K > 2 / NO_GAIN else Peak(0.0, AT_INFINITY)
        upper = max((block.bound() for block in self.blocks), default=self.one)
        verdicts = [block.stability for block in self.blocks] + self.settled
        on_boundary = any(each.kind is Kind.BOUNDARY for each in verdicts)
        tol = self.method.tol
        if on_boundary and upper > lower * (1 + min(tol, self.method.boundary_tol)):
            tol = self.method.boundary_tol
        outcome = self.run.conclude(
            peak.K, peak.z, lower, upper if self.is_surveyed else math.inf, tol
        )
        assumed = dict.fromkeys(each.assumes for each in verdicts)
        outcome = replace(
            outcome, assumes="; ".join(filter(None, assumed)), on_boundary=on_boundary
        )
        searched = [(block.peak().K, block.search) for block in self.blocks if block.search]
        if searched:
            top = max(searched, key=lambda pair: pair[0])[1]
            risk = sum(each.risk() for _, each in searched) + sum(b.risk for b in self.blocks)
            outcome = replace(outcome, method=top.method(), risk=min(risk, 1.0))
        if not all(block.stability.sure for block in self.blocks):
            return replace(outcome, message=f"{outcome.message}; {UNDECIDED}")
        if outcome.status == CONVERGED and on_boundary:
            return replace(outcome, message=f"{outcome.message} (eigenvalues on the boundary)")
        return outcome


def _infinite(known: Survey) -> Outcome:
    outcome = infinite_outcome(known)
    if not known.form.ports or is_unbounded_pole(known.form, known.stability.eigenvalue):
        return outcome
    return hidden_outcome(outcome)


def _plainly_above_one(problem: KreissProblem, coarse: Scan) -> bool:
    """Whether K > 1 is evident, so that the numerical radius need not be computed."""
    if problem.boundary and problem.boundary.limit > 1 + 1e-6:
        return True
    return any(problem.sample(*at, SEARCH_ACCURACY).ceiling < 0.999 for at in coarse.starts[:1])
