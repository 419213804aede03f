"""The matrices that both sides load."""

from pathlib import Path

import scipy.io

HERE = Path(__file__).resolve().parent
SMALL = {path.stem: path for path in sorted((HERE / "data").glob("*.mat"))}
# Real and complex, in both time domains, and small enough for any method in Octave.
SMALLEST = [name for name in SMALL if "3" in name]
JORDAN = [[-1, 10], [0, -1]]  # K = 2.6 at z = 13/12


def small(name):
    """A and whether it is meant in discrete time."""
    data = scipy.io.loadmat(SMALL[name])
    return data["A"], bool(data["discrete_time"].item())
