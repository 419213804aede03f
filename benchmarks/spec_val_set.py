"""The cost of `specValSet` in eigenproblems of order 2n: ``python -m benchmarks.spec_val_set``."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable

import numpy as np
import threadpoolctl

from rostapy import gallery, specValSet

ORDER, ROUNDS, TARGET = 500, 3, 5.0
EPSILONS = (1e-8, 1e-4, 1e-2, 1.0)


def seconds(work: Callable[[], object]) -> float:
    """The least processor time of a few runs, which other programs hardly disturb."""
    times = []
    for _ in range(ROUNDS):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def main() -> None:
    M = np.random.default_rng(0).standard_normal((2 * ORDER, 2 * ORDER))
    unit = seconds(functools.partial(np.linalg.eigvals, M))
    print(f"unit: one single-thread eigvals of a real matrix of order {2 * ORDER}, {unit:.2f} s")
    ratios = []
    for discrete_time in (False, True):
        A = gallery.randomNonnormal(ORDER, discrete_time)
        for epsilon in EPSILONS:
            call = functools.partial(specValSet, A, epsilon, discrete_time=discrete_time, nargout=3)
            ratios.append(seconds(call) / unit)
            print(
                f"{'radius' if discrete_time else 'abscissa':8}  epsilon {epsilon:<6g}  "
                f"{ratios[-1]:.2f} units, eig_count {call()[2].eig_count}"
            )
    print(f"order {ORDER}: at most {max(ratios):.2f} units (target {TARGET:g})")


if __name__ == "__main__":
    with threadpoolctl.threadpool_limits(1):
        main()
