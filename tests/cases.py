"""The reference cases in `tests/data`, and other people's matrices where they are present."""

import json
import os
from pathlib import Path

import pytest
import scipy.io

DATA = Path(__file__).parent / "data"
METHODS = ("auto", "cells", "bracket")  # those that are fast enough for every case
PUBLIC_VARIABLE = "ROSTAPY_PUBLIC_MATRICES"


def public_file(name):
    """Path of a third-party matrix file; skips the test where that file is absent."""
    folder = os.environ.get(PUBLIC_VARIABLE)
    if not folder or not (Path(folder) / name).exists():
        pytest.skip(f"{name} is third-party data: set {PUBLIC_VARIABLE} to its folder")
    return Path(folder) / name


def table(quantity):
    """The cases of 'kreiss', 'uncontrollability' or 'spec_val_set', by name."""
    return json.loads((DATA / f"{quantity}.json").read_text())


def variables(case):
    """The variables in a case's file."""
    name = case["file"]
    return scipy.io.loadmat(public_file(Path(name).name) if case.get("public") else DATA / name)


KREISS = table("kreiss")
STRICTLY_STABLE = [name for name, case in KREISS.items() if not case["boundary"]]


def kreiss_case(name):
    """The matrix, the options and the reference record of a Kreiss case."""
    case = KREISS[name]
    data = variables(case)
    named = {option: data[variable] for option, variable in case.get("options", {}).items()}
    return data[case["variable"]], {"discrete_time": case["discrete_time"], **named}, case
