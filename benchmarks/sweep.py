"""The gain of a sweep from a second core, start-up included: ``python -m benchmarks.sweep``."""

from __future__ import annotations

import statistics
import time

import numpy as np

from rostapy import gallery, kreissConstantSweep

COUNT, ORDER, ROUNDS, TARGET = 200, 50, 3, 1.6


def main() -> None:
    matrices = [gallery.randomNonnormal(ORDER, seed=seed) for seed in range(COUNT)]
    ratios = []
    for _ in range(ROUNDS):
        seconds, values = [], []
        for workers in (1, 2):
            began = time.perf_counter()
            values.append(kreissConstantSweep(matrices, workers=workers))
            seconds.append(time.perf_counter() - began)
        np.testing.assert_array_equal(*values)
        ratios.append(seconds[0] / seconds[1])
        print(f"1 core {seconds[0]:.2f} s, 2 cores {seconds[1]:.2f} s, ratio {ratios[-1]:.2f}")
    print(
        f"{COUNT} matrices of order {ORDER}: {statistics.median(ratios):.2f} times faster on 2 "
        f"cores (median of {ROUNDS}; target {TARGET})"
    )


if __name__ == "__main__":
    main()
