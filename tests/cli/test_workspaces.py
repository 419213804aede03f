"""The variable that a command takes from a file, sweeps, and the safety of the input."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from rostapy._cli import main


def jordan(b):
    return np.array([[-1.0, b], [0, -1]])


def kreiss(b):
    """The closed form for `jordan(b)`, with b >= 2."""
    return b / 4 + 1 / b


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(["kreiss", *arguments]), *capsys.readouterr())


def test_the_variable_is_named_and_what_is_unused_is_pointed_out(run):
    scipy.io.savemat("w.mat", {"Q": -np.eye(2), "sys": {"A": jordan(10), "M": np.eye(2), "Ts": 1}})
    _, out, err = run("w.mat")
    assert out.split()[-2:] == ["variable", "Q"]
    assert "sys.A" in err
    _, out, err = run("w.mat", "--var", "sys.A", "--json")
    assert (json.loads(out)["variable"], json.loads(out)["K"]) == ("sys.A", pytest.approx(2.6))
    assert "--E sys.M" in err
    assert "--discrete" in err


def test_a_stack_runs_as_a_sweep(run):
    sizes = [4, 10, 20]
    scipy.io.savemat("w.mat", {"As": np.dstack([jordan(b) for b in sizes]), "b": sizes})
    status, out, _ = run("w.mat", "--json", "--save", "out.mat")
    sweep, expected = json.loads(out)["sweep"], pytest.approx([kreiss(b) for b in sizes])
    assert (status, sweep[1]["variable"]) == (0, "As(:,:,2)")
    assert [each["K"] for each in sweep] == expected
    assert scipy.io.loadmat("out.mat")["K"][0].tolist() == expected


def test_each_member_has_its_own_e_and_a_refused_one_loses_no_others(run):
    pairs = [(jordan(np.nan), np.eye(2)), (np.diag([1, 2]) @ jordan(10), np.diag([1, 2]))]
    scipy.io.savemat("w.mat", {"runs": np.array(pairs, [("A", object), ("E", object)])})
    status, out, _ = run("w.mat", "--var", "runs(k).A", "--E", "runs(k).E")
    first, second = (line.split() for line in out.splitlines())
    assert (status, first[:2]) == (2, ["runs(1).A", "error"])
    assert float(second[2].rstrip(";")) == pytest.approx(kreiss(10))


def test_a_cube_from_numpy_needs_its_direction(run):
    np.save("a.npy", [jordan(4), jordan(10)])
    assert "A(k,:,:)" in run("a.npy")[2]
    sweep = json.loads(run("a.npy", "--var", "A(k,:,:)", "--json")[1])["sweep"]
    assert [each["K"] for each in sweep] == pytest.approx([kreiss(4), kreiss(10)])


def test_the_triplets_flag_reaches_the_reader(run):
    Path("t.dat").write_text("1 1 -1\n1 2 10\n2 2 -1\n")
    assert json.loads(run("t.dat", "--triplets", "--json")[1])["K"] == pytest.approx(2.6)


def test_saving_destroys_neither_piped_input_nor_the_plot(run, monkeypatch):
    scipy.io.savemat("w.mat", {"A": jordan(10)})
    content = Path("w.mat").read_bytes()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert "is an input" in run("-", "--save", "w.mat")[2]
    assert Path("w.mat").read_bytes() == content
    assert "both name" in run("w.mat", "--save", "k.png", "--plot", "./k.png")[2]
