import numpy as np
import pytest

from rostapy._growth.envelope import Envelope
from rostapy._growth.flows.flow import Flow
from rostapy._system.survey import survey
from tests.random_systems import form_of


@pytest.mark.parametrize("discrete_time", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_envelope_lies_above_the_norm_and_not_far_above(seed, discrete_time):
    rng = np.random.default_rng(seed)
    exponents = 1j * np.array([0, 0, 1, 1, 1, -2.3]) - rng.uniform(0.002, 0.01, 6)
    T = np.diag(np.exp(exponents) if discrete_time else exponents) + 0.02 * np.eye(6, k=1)
    S = np.eye(6) + 0.3 * rng.standard_normal((6, 6))
    flow = Flow(survey(form_of(S @ T @ np.linalg.inv(S), discrete_time)))
    envelope, ratios = Envelope(flow), []
    for level in range(flow.first + 2, flow.first + 12):
        for start in (0, 2**level, 5 * 2**level):
            times = range(start, start + 2**level + 1, max(2**level // 64, 1))
            seen = max(np.linalg.norm(flow.at(t), 2) for t in times)
            ratios.append(seen / envelope.bound(start, level, 1e6, 0.0))
    assert 0.8 < max(ratios) <= 1
