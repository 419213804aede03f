"""Other ways to a Kreiss constant: what people do without rostapy, and the paper's best method."""

from __future__ import annotations

import math
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import scipy.io
import scipy.optimize

from rostapy import specValSet

MATLAB_REF = Path(__file__).parents[1] / "matlab_ref"
OCTAVE_PROGRAM = """
load(getenv('CASE')); warning('off', 'all');
opts = struct('method', 'restarts', 'discrete_time', discrete_time);
kreissConstant([-0.5 10; 0 -0.5], opts);  % reads the .m files, which is not to be timed
tic; K = kreissConstant(A, opts); seconds = toc;
fprintf('%.17g %.17g', seconds, K);
"""


def grid(A: np.ndarray, discrete_time: bool) -> float:
    """48 distances by 49 frequencies around the spectrum, each row one stacked LAPACK call."""
    values = np.linalg.eigvals(A)
    size = float(abs(values).max())
    y = np.linspace(-math.pi, math.pi, 49)
    if not discrete_time:
        y = np.linspace(values.imag.min() - size / 10, values.imag.max() + size / 10, 49)
    best = 1.0
    for t in size * np.geomspace(1e-4, 10, 48):
        z = (1 + t) * np.exp(1j * y) if discrete_time else t + 1j * y
        sigmas = np.linalg.svd(z[:, None, None] * np.eye(len(A)) - A, compute_uv=False)[:, -1]
        best = max(best, float(t / sigmas.min()))
    return best


def epsilon_search(A: np.ndarray, discrete_time: bool) -> float:
    """Brent's method in log epsilon, on the pseudospectral abscissa or radius."""

    def loss(exponent: float) -> float:
        epsilon = math.exp(exponent)
        return -(specValSet(A, epsilon, discrete_time=discrete_time) - discrete_time) / epsilon

    top = math.log(np.linalg.norm(A, 2))
    return -float(scipy.optimize.minimize_scalar(loss, bounds=(top - 32, top + 2)).fun)


def restarts_in_octave(A: np.ndarray, discrete_time: bool) -> tuple[float, float]:
    """Seconds by Octave's own clock, and K; NaN without Octave."""
    if not shutil.which("octave-cli"):
        return math.nan, math.nan
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder) / "case.mat"
        scipy.io.savemat(case, {"A": A, "discrete_time": discrete_time})
        printed = subprocess.run(
            ["octave-cli", "--norc", "--quiet", "--eval", OCTAVE_PROGRAM],
            cwd=MATLAB_REF,
            env={**os.environ, "CASE": str(case)},
            capture_output=True,
            check=True,
        ).stdout
    seconds, K = map(float, printed.split())
    return seconds, K
