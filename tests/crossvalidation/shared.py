"""The matrices that both sides load, and what it means for the two to match."""

from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.linalg

from rostapy._crossvalidation import SOLVERS

HERE = Path(__file__).resolve().parent
SMALL = {path.stem: path for path in sorted((HERE / "data").glob("*.mat"))}
# Real and complex, in both time domains, and small enough for any method in Octave.
SMALLEST = [name for name in SMALL if "3" in name]
JORDAN = [[-1, 10], [0, -1]]  # K = 2.6 at z = 13/12


def small(name):
    """A and whether it is meant in discrete time."""
    data = scipy.io.loadmat(SMALL[name])
    return data["A"], bool(data["discrete_time"].item())


def assert_match(report, rtol=1e-10):
    assert report.verdict == "match", report.message
    value = SOLVERS[report.function].outputs[0]
    assert report.octave[value] == pytest.approx(report.python[value], rel=rtol, abs=0)


def descriptor(A, index):
    """A, E and a semidefinite weight with the K of the given A, in mixed equations and states."""
    n = len(A)
    rng = np.random.default_rng(index)
    left, right = (np.eye(n + index) + rng.uniform(-0.3, 0.3, (n + index,) * 2) for _ in "LR")
    return (
        left @ scipy.linalg.block_diag(A, np.eye(index)) @ right,
        left @ scipy.linalg.block_diag(np.eye(n), np.eye(index, k=1)) @ right,
        right[:n].T @ right[:n],
    )


def ports(n):
    """B and C for two inputs and two outputs."""
    rng = np.random.default_rng(n)
    return rng.standard_normal((n, 2)), rng.standard_normal((2, n))
