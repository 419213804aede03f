"""``rostapy crosscheck``."""

import json

import pytest
import scipy.io

from rostapy import gallery
from rostapy._cli import main

pytestmark = pytest.mark.usefixtures("cross")


@pytest.fixture
def file(tmp_path):
    path = tmp_path / 'it\'s "my" plant.mat'
    scipy.io.savemat(path, {"A": gallery.jordan(2, -0.5), "B": [[0], [1]], "W": [[2, 0], [0, 1]]})
    return str(path)


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--discrete --method restarts --weight W",
        "--function distanceToUncontrollability --B B",
        "--function specValSet --epsilon 0.1",
        "--function specValSet --epsilon 0.1 --B B --E W",
        "--function stabilityRadius",
        "--function stabilityRadius --discrete --B B --E W",
        "--function kreissSystemNorm --B B --C W",
        "--function transientGrowth --E W",
    ],
)
def test_a_match_has_status_zero(file, flags, capsys):
    assert main(["crosscheck", file, *flags.split(), "--json"]) == 0
    report = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert report["agree"] and report["difference"] <= report["tolerance"] <= 1e-8


def test_a_mismatch_has_status_one_and_shows_both_values(file, reference, capsys, tmp_path):
    folder = reference("K = 5.06;", header="K = kreissConstant(A)", folder="my 'old' code")
    saved = tmp_path / "report.mat"
    assert main(["crosscheck", file, "--reference", str(folder), "--save", str(saved)]) == 1
    out = capsys.readouterr().out
    assert "K = 5.05" in out and "K = 5.06" in out and "mismatch" in out
    assert scipy.io.loadmat(saved, simplify_cells=True)["report"]["verdict"] == "mismatch"


@pytest.mark.parametrize("value", ["'five'", "[1 2 3]", "{5.05}"])
def test_an_answer_that_is_no_number_is_a_mismatch(file, reference, value, capsys):
    folder = str(reference(f"K = {value};", header="K = kreissConstant(A)"))
    assert main(["crosscheck", file, "--reference", folder]) == 1
    assert main(["crosscheck", file, "--reference", folder, "--json"]) == 1
    assert json.loads(capsys.readouterr().out.splitlines()[-1])["verdict"] == "mismatch"
