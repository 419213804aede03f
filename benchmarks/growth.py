"""How many samples `transientGrowth` takes on plateaus, oscillations and high peaks."""

from __future__ import annotations

import argparse
from collections.abc import Iterator

import numpy as np
import scipy.linalg
import scipy.signal

from rostapy import gallery, transientGrowth

from .measure import Table, domain

SPRING = np.array([[0.0, 4.0], [-0.25, 0.0]])


def cases() -> Iterator[tuple[str, np.ndarray, bool]]:
    jordan = gallery.jordan(2, -1, 10)
    yield "Jordan block", jordan, False
    yield "paperContinuous", gallery.paperContinuous(), False
    yield "paperDiscrete", gallery.paperDiscrete(), True
    yield "randomNonnormal", gallery.randomNonnormal(50), False
    eye = np.eye(10)
    D = np.diff(eye, axis=0)
    yield "plateau: free masses", np.block([[0 * eye, eye], [-D.T @ D / 4, -eye]]), False
    rates = 10.0 ** np.array([8, -6, 3, 0, -9, 5, -12, -22])
    yield "plateau: decay rates over 30 decades", np.diag(rates[:-1], -1) - np.diag(rates), False
    i = np.arange(51.0)
    jumps = np.diag((4 * i * (50 - i))[:-1], 1) + np.diag(50 * i[1:], -1)
    yield "plateau: epidemic chain", jumps - np.diag(jumps.sum(axis=1)), False
    yield "barely damped oscillator", SPRING - 1e-6 * np.eye(2), False
    late = np.kron(2e-6 * jordan, np.eye(2)) + np.kron(np.eye(2), SPRING)
    yield "80,000 oscillations before the peak", late, False
    yield "Butterworth filter", scipy.linalg.companion(scipy.signal.butter(8, 0.01)[1]), True


def tables(args: argparse.Namespace) -> Iterator[Table]:
    table = Table("growth", ["matrix", "order", "time", "peak", "samples", "certified"])
    for name, A, discrete_time in cases():
        peak, _, info = transientGrowth(A, discrete_time=discrete_time, nargout=3)
        certified = "yes" if info.certified else "no"
        table.add(name, len(A), domain(discrete_time), peak, info.iters, certified)
    yield table
