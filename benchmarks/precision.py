"""What proofs and more bits cost, as ratios to the plain call."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pytest

from rostapy import Struct, gallery, kreissConstant
from tests.cases import kreiss_case
from tests.exact_arithmetic import butterworth

from .measure import Table, domain, timed

Case = tuple[str, np.ndarray, bool]  # a name, the matrix, and whether it is in discrete time


def tables(args: argparse.Namespace) -> Iterator[Table]:
    header = ["option", "matrix", "n", "plain, s", "plain width", "ratio", "width", "result"]
    table = Table("precision", header)
    for option, plain, asked, cases in (
        ("verify", False, True, [*_papers(), *_boeing()]),
        ("precision", "double", "auto", [*_hard(), *_papers(), *_random()]),
    ):
        for name, A, discrete in cases:
            if len(A) <= args.largest:
                base, before = _call(A, {"discrete_time": discrete, option: plain})
                seconds, info = _call(A, {"discrete_time": discrete, option: asked})
                measured = base, _width(before), seconds / base, _width(info), _result(info)
                table.add(f"{option}={asked!r}", name, len(A), *measured)
    yield table


def _papers() -> Iterator[Case]:
    yield "paper, continuous", gallery.paperContinuous(), False
    yield "paper, discrete", gallery.paperDiscrete(), True


def _boeing() -> Iterator[Case]:
    try:
        yield "Boeing 767", kreiss_case("boeing767")[0], False
    except pytest.skip.Exception as absent:
        print(f"left out: {absent}", file=sys.stderr)


def _hard() -> Iterator[Case]:
    """The cutoffs are high enough for the rounded coefficients to leave the filters stable."""
    yield "Butterworth filter", butterworth(8, analog=False), True
    yield "Butterworth filter", butterworth(16, analog=False, cutoff=0.1), True
    # The rotation hides the triangular form, which would keep rounding small.
    Q = np.linalg.qr(np.random.default_rng(0).standard_normal((60, 60)))[0]
    yield "rotated Jordan block", Q @ gallery.jordan(60, -1, 1.6) @ Q.T, False


def _random() -> Iterator[Case]:
    for n in (10, 50, 200):
        for discrete in (False, True):
            yield f"random, {domain(discrete)}", gallery.randomNonnormal(n, discrete), discrete


def _call(A: np.ndarray, opts: dict[str, Any]) -> tuple[float, Struct]:
    return timed(lambda: kreissConstant(A, opts, nargout=3)[2])


def _width(info: Struct) -> str:
    return f"{info.upper / info.lower - 1:.1e}" if info.lower else "inf"


def _result(info: Struct) -> str:
    verdict = "certified" if info.certified else "not certified"
    if info.verified:
        return f"{verdict}, verified"
    has_more_bits = any(event.kind == "precision" for event in info.history)
    return f"{verdict}, in more bits" if has_more_bits else verdict
