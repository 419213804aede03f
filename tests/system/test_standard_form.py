"""F E^-1 A F^-1, and the products behind it, against 400-bit arithmetic."""

import numpy as np
import pytest
import scipy.linalg

from rostapy import kreissConstant
from rostapy._linalg.extended import Extended, product
from rostapy._linalg.multiprecision import balls, rounded, working_precision
from rostapy._linalg.types import EPS
from tests.random_systems import form_of
from tests.stored_data import BITS, conditioned, draw, exact_form, kreiss_of_order_two, positive


def errors(form):
    with working_precision(BITS):
        return abs(
            rounded(exact_form(form.system.A, form.system.E, form.system.W) - balls(form.matrix))
        )


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("slices", [0, 1, 2, 4])
def test_each_slice_adds_twenty_bits_to_a_product_in_any_units(slices, is_complex):
    rng = np.random.default_rng(slices)
    rows, inner, columns = (10 ** rng.uniform(-30, 30, n) for n in (5, 40, 3))
    A = rows[:, None] * draw(rng, (5, 40), is_complex) / inner
    B = inner[:, None] * draw(rng, (40, 3), is_complex) * columns
    found = product(Extended.of(A), Extended.of(B), slices, Extended.of(-(A @ B)))
    with working_precision(BITS):
        missing = balls(A) * balls(B) - balls(A @ B) - balls(found.high) - balls(found.low)
    assert (abs(rounded(missing)) <= found.error).all()
    assert (found.error <= 100 * EPS * 2.0 ** (-20 * slices) * (abs(A) @ abs(B))).all()


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(
    ("mass", "weight"),
    [(2, None), (1e7, None), (1e14, None), (None, 2), (None, 1e13), (10, 10), (1e12, 1e12)],
)
def test_every_entry_is_right_to_its_last_place_and_says_so(mass, weight, is_complex):
    rng = np.random.default_rng(1)
    A = draw(rng, (9, 9), is_complex)
    E = mass and conditioned(rng, 9, mass, is_complex)
    W = weight and positive(rng, 9, weight, is_complex)
    if W is not None:  # the answer is then of size 1, and all the rest cancels
        F = scipy.linalg.cholesky(W)
        A = np.linalg.solve(F, A @ F)
    form = form_of(A if E is None else E @ A, False, E, W)
    assert (errors(form) <= form.errors * (1 + 4 * EPS)).all()
    assert (form.errors <= EPS * abs(form.matrix)).all()
    assert form.norm_error < EPS / 100


@pytest.mark.parametrize("seed", range(20))
def test_the_uncertainty_holds_for_sparse_data_in_mixed_units(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 9))
    rows, units = 10 ** rng.uniform(-12, 12, (2, n))
    blocks = [conditioned(rng, k, 10 ** rng.uniform(0, 10)) for k in (n // 2, n - n // 2)]
    E = rows[:, None] * scipy.linalg.block_diag(*blocks) * units
    A = rows[:, None] * draw(rng, (n, n), seed % 2) * (rng.random((n, n)) < 0.6) * units
    W = units[:, None] * positive(rng, n, 10 ** rng.uniform(0, 10)) * units
    form = form_of(A * 10.0 ** rng.choice([-200, 0, 200]), False, E, W)
    assert (errors(form) <= form.errors * (1 + 4 * EPS)).all()
    assert form.errors.max() <= EPS * abs(form.matrix).max()


def test_zeros_that_the_pattern_implies_are_exact():
    rng = np.random.default_rng(0)
    group = rng.permutation(12) // 3
    lower, same = group[:, None] >= group, group[:, None] == group
    A, E, W = draw(rng, (12, 12)), draw(rng, (12, 12)), positive(rng, 12, 1e6)
    shuffled = rng.permutation(12)
    for form, pattern in (
        (form_of((A * lower)[shuffled], False, (E * lower)[shuffled], None), lower),
        (form_of(A * lower, False, E * same, W * same), lower),
        (form_of(A * (A > 0), False, E * np.eye(12), W * np.eye(12)), A > 0),
    ):
        np.testing.assert_array_equal(abs(form.matrix) + form.errors > 0, pattern)


@pytest.mark.parametrize("seed", range(6))
def test_the_interval_holds_the_constant_of_the_stored_E_and_weight(seed):
    rng = np.random.default_rng(seed)
    E, W = conditioned(rng, 2, 1e6), positive(rng, 2, 1e8 if seed % 2 else 1e12)
    F = scipy.linalg.cholesky(W)
    A = E @ np.linalg.solve(F, np.array([[-1, 10], [0, -3.0]]) @ F)
    info = kreissConstant(A, E=E, weight=W, nargout=3)[2]
    assert info.certified
    assert info.lower <= kreiss_of_order_two(A, E, W) <= info.upper


def transmission_line(sections, condition):
    """Capacitors and inductors in turn, with losses and strong mutual inductance."""
    x, eye = np.arange(sections), np.eye(sections)
    coupling = np.exp(-(((x[:, None] - x) / 4) ** 2))
    inductance = coupling + np.linalg.norm(coupling, 2) / condition * eye
    difference = eye - np.eye(sections, k=1)
    A = np.block([[-0.3 * eye, difference], [-difference.T, -0.1 * eye]])
    return A, 1e-9 * scipy.linalg.block_diag(eye, inductance)


def test_a_transmission_line_is_certified_with_its_ill_conditioned_E():
    A, E = transmission_line(24, 8e6)
    with working_precision(BITS):
        expected = kreissConstant(rounded(exact_form(A, E, None)).real)
    K, _, info = kreissConstant(A, E=E, nargout=3)
    assert info.certified
    assert pytest.approx(expected, rel=1e-12) == K > 1
