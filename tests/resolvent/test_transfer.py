import numpy as np
import pytest

from rostapy._resolvent.transfer import Transfer


@pytest.mark.parametrize(("m", "p"), [(1, 1), (3, 1), (1, 2), (2, 3)])
@pytest.mark.parametrize("direction", [1, 1j, 0.6 + 0.8j])
def test_derivatives_match_differences(m, p, direction):
    rng = np.random.default_rng(0)
    A, B, C = (rng.standard_normal((a, 2 * b)).view(complex) for a, b in ((5, 5), (5, m), (p, 5)))
    z, h = 3 + 1j, 1e-4

    def sigma(step):
        return 1 / np.linalg.norm(C @ np.linalg.solve((z + step * direction) * np.eye(5) - A, B), 2)

    found = Transfer(A, B, C, z).singular(1e-15, None)
    second = (found.bend + (found.twist * direction**2).real) / found.sigma
    assert found.sigma == pytest.approx(sigma(0), rel=1e-13)
    assert (found.slope * direction).real == pytest.approx((sigma(h) - sigma(-h)) / (2 * h), 1e-6)
    assert second == pytest.approx((sigma(h) - 2 * sigma(0) + sigma(-h)) / h**2, rel=1e-3)
