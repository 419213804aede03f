"""The gallery against stored matrices and published values."""

import numpy as np
import pytest

from rostapy import RostapyError, gallery, kreissConstant
from tests.cases import kreiss_case, table, variables


def test_the_papers_examples_are_the_stored_ones():
    assert gallery.paperContinuous() == pytest.approx(kreiss_case("paper_continuous")[0], rel=1e-12)
    assert gallery.paperDiscrete() == pytest.approx(kreiss_case("paper_discrete")[0], rel=1e-12)


def test_grcar_is_the_stored_one():
    assert (gallery.grcar(100) == variables(table("spec_val_set")["grcar100_radius"])["A"]).all()


def test_orr_sommerfeld_has_orszags_eigenvalue():
    values = np.linalg.eigvals(gallery.orrSommerfeld(80, 10000, 1))
    assert 1j * values[values.real.argmax()] == pytest.approx(0.23752649 + 0.00373967j, abs=1e-8)


def test_orr_sommerfeld_is_in_the_energy_norm():
    # Orr's limit: below Re = 87.7, the energy of no two-dimensional disturbance can grow.
    assert kreissConstant(gallery.orrSommerfeld(30, 87, 2.09)) == 1
    assert kreissConstant(gallery.orrSommerfeld(30, 88.5, 2.09)) > 1


def test_ginzburg_landau_has_the_analytic_leading_eigenvalue():
    exact = 0.34 - (2 + 0.4j) ** 2 / (4 * (1 - 1j)) - np.sqrt(0.005 * (1 - 1j))
    A = gallery.ginzburgLandau(20000).tocsc()
    import scipy.sparse.linalg

    found = scipy.sparse.linalg.eigs(A, 1, sigma=exact + 0.01, v0=np.ones(20000))[0]
    assert found == pytest.approx([exact], abs=1e-4)


def test_kahan_has_columns_of_unit_length():
    assert np.linalg.norm(gallery.kahan(9, 0.7), axis=0) == pytest.approx(np.ones(9))


def test_the_random_family_has_its_stated_margin():
    assert np.linalg.eigvals(gallery.randomNonnormal(30)).real.max() == pytest.approx(-0.05)
    assert abs(np.linalg.eigvals(gallery.randomNonnormal(30, True))).max() == pytest.approx(0.97)


@pytest.mark.parametrize("n", [0, 2.5, "3", None])
def test_a_bad_order_is_named(n):
    with pytest.raises(RostapyError, match="n must be an integer"):
        gallery.grcar(n)
