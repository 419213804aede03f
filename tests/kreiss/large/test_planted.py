"""What is hidden in a large matrix is found, wherever it is."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from rostapy import RostapyWarning, kreissConstant, kreissSystemNorm
from tests.known_peaks import encloses, jordan
from tests.planted import DECOY, planted
from tests.random_systems import point

SPARSE = {"max_order": 1, "workers": 1, "tol": 1e-3}
both_domains = pytest.mark.parametrize("discrete", [False, True])


def place(seed):
    """A distance from the boundary, and a frequency."""
    rng = np.random.default_rng([7, seed])
    return 10 ** rng.uniform(-6, -3), rng.uniform(-3, 3)


def test_the_matrices_do_not_split():
    A = planted(jordan(4.0, 1e-3, 1.0, False), False)[0]
    assert connected_components(abs(A) > 1e-10, connection="strong")[0] == 1


@both_domains
@pytest.mark.parametrize("seed", range(2))
def test_a_narrow_peak_just_above_a_broad_one_is_found(seed, discrete):
    (depth, y), K = place(seed + 2 * discrete), 1.02 * DECOY
    A = planted(jordan(K, depth, y, discrete), discrete, seed)[0]
    _, z, info = kreissConstant(A, SPARSE, discrete_time=discrete, nargout=3)
    assert info.certified and encloses(info, K, 1e-8)
    assert abs(z - point(0, y, discrete)) < 2 * depth
    assert 0 < info.risk <= 1e-9


@both_domains
@pytest.mark.parametrize("seed", range(4, 6))
def test_a_barely_unstable_mode_is_found(seed, discrete):
    value = point(*place(seed), discrete)
    A, mode, _ = planted([[value]], discrete, seed)
    K, z, info = kreissConstant(A, SPARSE, discrete_time=discrete, nargout=3)
    assert np.inf == K and info.certified
    assert z == pytest.approx(value, abs=1e-9)
    assert abs(np.vdot(mode, info.response)) == pytest.approx(1)


@both_domains
def test_an_unstable_mode_is_found_where_the_ports_hide_it(discrete):
    value = point(*place(8 + discrete), discrete)
    A, _, decoy = planted([[value]], discrete)
    with pytest.warns(RostapyWarning, match="B and C may hide it"):
        K, z, info = kreissSystemNorm(A, decoy, decoy.T, SPARSE, discrete_time=discrete, nargout=3)
    assert np.inf == K and not info.certified
    assert z == pytest.approx(value, abs=1e-9)


@both_domains
def test_the_ports_see_a_narrow_peak(discrete):
    A, *columns = planted(jordan(4.0, *place(10 + discrete), discrete), discrete, n=200)
    B = np.hstack(columns)
    info = kreissSystemNorm(A, B, B.T, SPARSE, discrete_time=discrete, nargout=3)[2]
    assert info.certified and encloses(info, 4.0, 1e-8)
    assert 0 < info.risk <= 1e-9


def test_a_long_chain_has_the_norm_of_its_projector_and_needs_no_dense_array():
    """At rates 1 and 4 the stationary law is geometric, and the square of its norm is 3 / 5."""
    n = 6000
    Q = scipy.sparse.diags([1.0, 4.0], [1, -1], shape=(n, n))
    Q = Q - scipy.sparse.diags(Q @ np.ones(n))
    kreissConstant(scipy.sparse.csc_array([[-1.0, 1], [4, -4]]), SPARSE)  # loads the modules
    tracemalloc.start()
    try:
        info = kreissConstant(Q, workers=1, nargout=3)[2]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert info.certified and encloses(info, np.sqrt(0.6 * n))
    assert peak < 8 * n * n / 4
