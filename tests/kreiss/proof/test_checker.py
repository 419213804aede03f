"""The checker accepts true claims, and refuses each way in which a claim can be false."""

import ast
import functools
import math
import sys
from dataclasses import replace
from pathlib import Path
from unittest import mock

import flint
import numpy as np
import pytest
import scipy.linalg

from rostapy import kreissConstant
from rostapy._kreiss.proof import checker
from rostapy._kreiss.proof.checker import Balls, Cell, Checker, Claim, NotProved, Stored, covers
from rostapy._linalg.multiprecision import working_precision
from tests.known_peaks import coordinates, jordan

both_domains = pytest.mark.parametrize("discrete", [False, True])
HIGHER, LESSER = 3.003, 3.0


def stored(A, discrete=False, E=None, W=None):
    return Stored(*(M if M is None else np.asarray(M).tolist() for M in (A, E, W)), discrete)


def claim_for(A, discrete, **options):
    with mock.patch.object(Checker, "check") as check:
        kreissConstant(A, discrete_time=discrete, verify=True, tol=1e-4, **options)
    return check.call_args.args[0]


@functools.cache
def two_peaks(discrete):
    """A checker and a true claim. The higher peak is at y = -1, and the lesser one at y = 1."""
    A = scipy.linalg.block_diag(jordan(HIGHER, 0.1, -1, discrete), jordan(LESSER, 0.1, 1, discrete))
    return Checker(stored(A, discrete)), claim_for(A, discrete)


def holds(cell, t, y):
    return cell.least_t <= t <= cell.most_t and cell.least_y <= y <= cell.most_y


def test_it_imports_only_flint_and_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))))
    names = [each.name for node in nodes if isinstance(node, ast.Import) for each in node.names]
    names += ["." * n.level + (n.module or "") for n in nodes if isinstance(n, ast.ImportFrom)]
    assert {name.partition(".")[0] for name in names} - sys.stdlib_module_names == {"flint"}


@both_domains
def test_a_true_claim_is_accepted(discrete):
    judge, claim = two_peaks(discrete)
    before, proved = flint.ctx.prec, []
    judge.check(claim, lambda: proved.append(flint.ctx.prec))
    assert proved == [before] * len(claim.cells)
    assert claim.lower < HIGHER < claim.upper < claim.lower * (1 + 1e-4)


@both_domains
def test_a_lesser_peak_is_refused(discrete):
    judge, true = two_peaks(discrete)
    lesser = claim_for(jordan(LESSER, 0.1, 1, discrete), discrete)
    claim = replace(lesser, omega=true.omega / 1.0005, cells=true.cells)
    assert claim.lower < LESSER < claim.upper < HIGHER
    with pytest.raises(NotProved, match="higher peak"):
        judge.check(claim)


@both_domains
def test_a_cover_without_any_one_of_its_cells_is_refused(discrete):
    judge, claim = two_peaks(discrete)
    peak = coordinates(claim.z, discrete)
    at_peak = [cell for cell in claim.cells if holds(cell, *peak)]
    for lost in [*at_peak, *claim.cells[:: len(claim.cells) // 8]]:
        with pytest.raises(NotProved, match="hole"):
            judge.check(replace(claim, cells=[cell for cell in claim.cells if cell is not lost]))


@pytest.mark.parametrize("side", range(4))
@pytest.mark.parametrize("which", range(4))
def test_a_gap_of_one_ulp_is_a_hole(which, side):
    cells = [Cell(t, t + 1, y, y + 1, 0, 0, 0) for t in (0.0, 1.0) for y in (-1.0, 0.0)]
    assert covers(cells, 2.0, -1.0, 1.0)
    inward = math.nextafter(cells[which][side], -math.inf if side % 2 else math.inf)
    cells[which] = cells[which]._replace(**{Cell._fields[side]: inward})
    assert not covers(cells, 2.0, -1.0, 1.0)


@pytest.mark.parametrize("name", ["A", "E", "W"])
def test_half_a_cover_serves_only_if_all_data_are_real(name):
    data = {"A": np.array([[-1.0, 10], [0, -1]]), "E": np.eye(2), "W": np.eye(2)}
    claim = claim_for(data["A"], False)
    Checker(stored(**data)).check(claim)
    data[name] = data[name] + 1e-30j * np.array([[0, 1], [-1, 0]])
    with pytest.raises(NotProved, match="hole"):
        Checker(stored(**data)).check(claim)


@both_domains
@pytest.mark.parametrize("terms", [0, 1, 4, 30])
def test_no_cell_that_holds_the_maximizer_is_excluded(discrete, terms):
    """The system is a Jordan block with K = 3 in the coordinates F x, and E is a permutation."""
    F, E = np.array([[4, 1j], [0, 0.25]]), np.array([[0, 1], [1, 0]])
    A = E @ np.linalg.solve(F, jordan(3, 0.5, 0.7, discrete) @ F)
    t, y = 0.5 * 3 / math.sqrt(8), 0.7
    rng, generous = np.random.default_rng(terms), 0
    with working_precision(128):
        balls = Balls(stored(A, discrete, E, F.conj().T @ F), lambda: None)
        assert balls.exceeds(complex(balls.point(t, y)), 3 - 1e-9)
        for _ in range(150):
            below, above, left, right = t * 10 ** rng.uniform(-4, 0) * rng.random(4) ** 3
            ends = t - below, t + above, y - left, y + right
            cell = Cell(*ends, rng.uniform(*ends[:2]), rng.uniform(*ends[2:]), terms)
            assert not balls.excludes(cell, 3 - 1e-9)
            generous += bool(balls.excludes(cell, 4.0))
    assert generous > 50


@pytest.mark.parametrize(
    ("A", "discrete", "E"),
    [
        ([[1e-20, 1], [0, -1]], False, None),
        ([[-1, 1], [1, -1 + 2**-53]], False, None),
        ([[-1, 0], [0, -1]], False, [[1, 0], [0, -1]]),
        ([[0, 1 + 2**-52], [-1, 0]], True, None),
        ([[0.6 + 0.8j]], True, None),  # as stored, its modulus is 1 + 2e-17
    ],
)
def test_an_unstable_matrix_is_refused_and_proved_unstable(A, discrete, E):
    judge = Checker(stored(A, discrete, E))
    with pytest.raises(NotProved, match="A is stable"):
        judge.check(Claim(1.0, 1e300, 2, 0.0))
    judge.check_unstable()


@pytest.mark.parametrize(
    ("A", "discrete"),
    [([[0]], False), ([[0, 1], [0, 0]], False), ([[0, 2], [-1, 0]], False), ([[1j]], True)],
)
def test_an_eigenvalue_on_the_boundary_is_neither_stable_nor_unstable(A, discrete):
    judge = Checker(stored(A, discrete))
    with pytest.raises(NotProved):
        judge.check(Claim(1.0, 1e300, 2, 0.0))
    with pytest.raises(NotProved):
        judge.check_unstable()


@both_domains
def test_a_stable_matrix_is_not_proved_unstable(discrete):
    with pytest.raises(NotProved, match="unstable"):
        two_peaks(discrete)[0].check_unstable()


@both_domains
def test_a_false_lower_bound_is_refused(discrete):
    judge, claim = two_peaks(discrete)
    beside_a_pole = 0.9001 * np.exp(-1j) if discrete else -0.0999 - 1j  # |t| norm(R) is huge there
    changes = [{"lower": x} for x in (HIGHER * (1 + 1e-13), math.inf, math.nan)]
    changes += [{"z": complex(z)} for z in (beside_a_pole, claim.z.conjugate(), math.inf, math.nan)]
    for change in changes:
        with pytest.raises(NotProved):
            judge.check(replace(claim, **change))


@both_domains
def test_a_false_omega_is_refused(discrete):
    judge, claim = two_peaks(discrete)
    for omega in (claim.omega / 1.002, 0.0, -1.0, -100.0):
        with pytest.raises(NotProved, match="numerical range"):
            judge.check(replace(claim, omega=omega))
    for omega in (math.inf, -math.inf, math.nan, 2 * claim.omega):
        with pytest.raises(NotProved):
            judge.check(replace(claim, omega=omega))


@pytest.mark.parametrize("upper", [1.0, 0.5, 0.0, -5.0, -math.inf, math.nan])
def test_an_upper_bound_that_is_not_above_one_is_refused(upper):
    judge, claim = two_peaks(False)
    with pytest.raises(NotProved, match="too low"):
        judge.check(replace(claim, upper=upper))


@both_domains
def test_odd_cells_prove_no_false_bound(discrete):
    judge, claim = two_peaks(discrete)
    whole, odd = Cell(0.0, 1e3, -1e3, 1e3, 1.0, 0.0, 0), [math.nan, math.inf, -math.inf, -2.0, 0.0]
    cells = [whole._replace(**{name: x}) for name in Cell._fields[:6] for x in [*odd, 1e300]]
    cells += [Cell(1e3, 0.0, 1e3, -1e3, 1.0, 0.0, 0), whole]
    for cell in cells:
        for terms in (-1, 0, 2):
            with pytest.raises(NotProved):
                judge.check(replace(claim, upper=LESSER, cells=[cell._replace(terms=terms)]))


@pytest.mark.parametrize(
    "W", [-np.eye(2), [[1, 2], [2, 1]], [[1, 1], [1, 1]], [[0, 1], [1, 0]], [[1, 3j], [0, 1]]]
)
def test_a_weight_that_is_not_definite_is_refused(W):
    claim = Claim(1.0, 1.0, 0j, 0.0)
    Checker(stored(-np.eye(2), W=[[1, 1], [1, 1 + 2**-52]])).check(claim)
    with pytest.raises(NotProved):
        Checker(stored(-np.eye(2), W=W)).check(claim)


@pytest.mark.parametrize("E", [0.0, math.inf, math.nan])
def test_an_E_without_an_inverse_is_refused(E):
    with pytest.raises(NotProved):
        Checker(stored([[0.5]], True, [[E]])).check(Claim(1.0, 1.0, 0j, 0.0))
