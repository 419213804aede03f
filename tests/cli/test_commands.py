"""The command line, as a user meets it."""

import io
import json
import os
import select
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from rostapy import gallery
from rostapy._cli import main
from rostapy._cli.examples import EXAMPLES
from rostapy._cli.output import enclosure
from rostapy._cli.parser import build_parser
from tests.cases import DATA, KREISS, public_file, table
from tests.exact_arithmetic import butterworth

ROOT = Path(__file__).parents[2]
JORDAN = gallery.jordan()


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        try:
            status = main([str(each) for each in arguments])
        except SystemExit as leaving:
            status = leaving.code
        return (status, *capsys.readouterr())

    return call


@pytest.fixture
def answer(run):
    def call(*arguments):
        status, out, _ = run(*arguments, "--json")
        assert status == 0
        return json.loads(out, parse_constant=pytest.fail)

    return call


def test_the_report_gives_K_its_bounds_and_their_meaning(run):
    status, out, err = run("kreiss", "--example", "paper-continuous")
    assert (status, err) == (0, "")
    for words in (
        "129186.7070058",
        "], certified",
        "0.12198844 + 5.6317806i",
        "e n K = 3.51166e+06",
    ):
        assert words in out


def test_boeing_767_is_certified(run):
    out = run("kreiss", public_file("boeing767.mat"), "--var", "opt_mtx")[1]
    assert "36254.105243" in out and "], certified" in out


@pytest.mark.parametrize("name", sorted(EXAMPLES.keys() - {"ginzburg-landau"}))
def test_every_example_is_stable_in_its_own_time_domain(answer, name):
    result = answer("kreiss", "--example", name.replace("-", "_"))
    assert 1 < result["lower"] <= result["K"] <= result["upper"] and result["certified"]


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.mat", lambda path: scipy.io.savemat(path, {"M": JORDAN})),
        ("a.mtx", lambda path: scipy.io.mmwrite(path, scipy.sparse.coo_array(JORDAN))),
        ("a.npy", lambda path: np.save(path, JORDAN)),
        ("it's a $(file).txt", lambda path: np.savetxt(path, JORDAN)),
    ],
)
def test_files_are_read(answer, name, write):
    write(name)
    result = answer("kreiss", name)
    assert [result["K"], *result["z"]] == pytest.approx([2.6, 13 / 12, 0])


def test_standard_input_is_read(answer, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"A = [0 10; 0 0];")))
    assert answer("kreiss", "-", "--discrete")["K"] == pytest.approx(2.6)


def test_infinity_is_a_string_in_json(answer):
    Path("grows.txt").write_text("3 0\n0 1\n")
    Path("decays.txt").write_text("-3 0\n0 -1\n")
    assert answer("kreiss", "grows.txt")["K"] == answer("kreiss", "decays.txt")["z"] == "Inf"


def test_E_and_weight_are_used_only_when_named(run, answer):
    file = DATA / "mass_and_weight.mat"
    assert "--E E" in run("kreiss", file)[2] and "--weight W" in run("kreiss", file)[2]
    named = ("kreiss", file, "--E", "E", "--weight", "W")
    assert answer(*named)["K"] == pytest.approx(KREISS["mass_and_weight"]["K"], rel=1e-10)
    assert run(*named)[2] == ""


def test_an_options_struct_is_read_and_flags_override_it(answer):
    opts = {"discrete_time": 1, "maxit": 0.0, "print_level": 2.0}
    scipy.io.savemat("a.mat", {"A": gallery.paperDiscrete(), "opts": opts})
    assert answer("kreiss", "a.mat", "--opts", "opts")["halt_status"] == 3
    result = answer("kreiss", "a.mat", "--opts", "opts", "--maxit", "100000")
    assert result["K"] == pytest.approx(1.8950133909057945) and result["certified"]


def test_the_papers_method_runs_from_the_papers_start(run):
    flags = ("--method", "restarts", "--warm-start", "6+6i", "--print-level", 1)
    _, out, err = run("kreiss", "--example", "companion", *flags)
    assert "127371.78" in err and "129186.707" in out


def test_results_are_saved_and_drawn(run):
    assert run("kreiss", "--example", "jordan", "--save", "out.mat", "--plot", "out.png")[0] == 0
    saved = scipy.io.loadmat("out.mat", simplify_cells=True)
    assert saved["K"] == pytest.approx(2.6) and saved["info"]["certified"]
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


def test_a_proof_is_reported_in_text_json_and_the_saved_file(run, answer):
    jordan = "kreiss", "--example", "jordan"
    status, out, err = run(*jordan, "--verify", "--save", "out.mat")
    assert (status, err) == (0, "") and "], certified, verified" in out
    assert scipy.io.loadmat("out.mat", simplify_cells=True)["info"]["verified"] == 1
    result = answer(*jordan, "--verify")
    assert result["verified"] is True and result["lower"] <= Fraction(13, 5) <= result["upper"]
    assert answer(*jordan)["verified"] is False and "verified" not in run(*jordan)[1]


def test_a_refused_proof_says_why(run):
    Path("a.txt").write_text("0 1\n0 -1\n")
    status, out, err = run("kreiss", "a.txt", "--verify")
    assert status == 0 and "], certified\n" in out and "not verified: an eigenvalue is on" in err


def test_an_options_struct_can_ask_for_a_proof(answer):
    scipy.io.savemat("a.mat", {"A": JORDAN, "opts": {"verify": 1.0, "precision": 128.0}})
    assert answer("kreiss", "a.mat", "--opts", "opts")["verified"]


def test_proved_bounds_are_printed_rounded_outward():
    assert enclosure(2 / 3, 4 / 3) == "[0.6666666666666, 1.333333333334]"
    assert enclosure(1.0, np.inf) == "[1, Inf]"


def test_precision_is_a_word_or_a_number_of_bits(run, answer):
    np.save("filter.npy", butterworth(8, analog=False))
    hard = "kreiss", "filter.npy", "--discrete", "--precision"
    assert not answer(*hard, "double")["certified"] and answer(*hard, "auto")["certified"]
    err = run("kreiss", "--example", "jordan", "--precision", 128, "--print-level", 2)[2]
    assert "precision  128 bits" in err
    for bad in ("quad", 12, 100.5, "nan"):
        status, _, err = run(*hard, bad)
        assert status == 2 and "a number of bits" in err


@pytest.mark.parametrize("flags", [["--verify"], ["--precision", "128"]])
def test_bound_has_no_proof_and_no_more_bits(run, flags):
    status, _, err = run("kreiss", "--example", "jordan", "--bound", *flags)
    assert status == 2 and f"{flags[0]} does not apply" in err


@pytest.mark.parametrize("command", ["kreiss", "transient"])
def test_the_norm_is_1_2_or_inf(run, command):
    for text, norm in (("1", 1), ("2", 2), ("inf", np.inf), ("Inf", np.inf)):
        assert build_parser().parse_args([command, "a.mat", "--norm", text]).norm == norm
    assert run(command, "--example", "jordan", "--norm", 2)[0] == 0
    status, _, err = run(command, "--example", "jordan", "--norm", 3)
    assert status == 2 and "norm" in err and "does not apply" not in err


def test_a_large_sparse_file_gets_a_certificate_or_a_quick_bound(answer):
    scipy.sparse.save_npz(
        "big.npz", scipy.sparse.block_diag([JORDAN, -scipy.sparse.identity(6000)])
    )
    result = answer("kreiss", "big.npz")
    assert result["certified"] and result["upper"] == pytest.approx(2.6)
    result = answer("kreiss", "big.npz", "--bound")
    assert result["K"] == pytest.approx(2.6) and result["upper"] == "Inf"


def test_the_other_solvers_have_subcommands(answer):
    case = table("uncontrollability")["grcar8"]
    tau = answer("uncontrollability", DATA / case["file"], "--B", "B")["tau"]
    assert tau == pytest.approx(case["tau"], rel=1e-10)

    case = table("spec_val_set")["system_complex"]
    named = [word for name in "BCDE" for word in (f"--{name}", name)]
    result = answer("specvalset", DATA / case["file"], *named, "--discrete", "--epsilon", 0.05)
    assert (result["eta"], result["loc"]) == pytest.approx((case["eta"], case["loc"]), rel=1e-6)

    Path("a.txt").write_text("0 10\n0 0\n")
    result = answer("transient", "a.txt", "--discrete")
    assert (result["peak"], result["t"]) == pytest.approx((10, 1))


def test_B_may_have_a_file_of_its_own(answer):
    Path("a.csv").write_text("0,1\n0,0\n")
    Path("b.csv").write_text("0\n1\n")
    assert answer("uncontrollability", "a.csv", "--B", "b.csv")["tau"] == pytest.approx(0.75**0.5)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "COMMAND"),
        (["kreiss"], "FILE or --example"),
        (["kreiss", "missing.mat"], "no such file"),
        (["kreiss", "wide.txt"], "square"),
        (["kreiss", "wide.txt", "--save", "wide.txt"], "wide.txt"),
        (["kreiss", "--example", "nothing"], "paper-continuous"),
        (["kreiss", "--example", "jordan", "--tol", "2"], "--tol must be"),
        (["kreiss", "--example", "jordan", "--tol", "small"], "--tol"),
        (["kreiss", "--example", "jordan", "--bound", "--tol", "1e-3"], "does not apply"),
        (["kreiss", "--example", "jordan", "--save", "no/out.mat"], "no/out.mat"),
        (["kreiss", "--example", "jordan", "--plot", "out.doc"], "png"),
        (["uncontrollability", "--example", "jordan"], "--B"),
        (["specvalset", "--example", "jordan", "--epsilon", "-1"], "epsilon"),
        (["crosscheck", "--example", "jordan", "--epsilon", "1"], "does not apply"),
    ],
)
def test_bad_input_gets_one_line_and_status_two(run, arguments, words):
    Path("wide.txt").write_text("1 2 3\n4 5 6\n")
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1) and words in err
    assert Path("wide.txt").read_text() == "1 2 3\n4 5 6\n"


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal and SIGINT")
def test_a_terminal_shows_a_bar_and_ctrl_c_reports_the_bounds_so_far(tmp_path):
    import pty

    np.save(tmp_path / "a.npy", gallery.randomNonnormal(14, discrete_time=True))
    terminal, other_end = pty.openpty()
    command = ["-m", "rostapy", "kreiss", tmp_path / "a.npy", "--discrete", "--json"]
    with subprocess.Popen(
        [sys.executable, *command, "--method", "trisection"],
        cwd=ROOT,
        env={**os.environ, "TQDM_NCOLS": "80", "TQDM_NROWS": "24"},
        stdout=subprocess.PIPE,
        stderr=other_end,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        shown = b""
        while b"step" not in shown and select.select([terminal], [], [], 60)[0]:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=60)[0])
    os.close(terminal)
    os.close(other_end)
    assert b"step" in shown and process.returncode == 130
    assert result["halt_status"] == 3 and 1 <= result["lower"] <= result["K"]


def test_a_risk_is_always_stored_and_is_printed_only_above_zero(run, answer):
    np.save("large.npy", gallery.randomNonnormal(150))
    assert "\nrisk " in run("kreiss", "large.npy", "--save", "out.mat")[1]
    saved = scipy.io.loadmat("out.mat", simplify_cells=True)["info"]
    assert 0 < answer("kreiss", "large.npy")["risk"] == saved["risk"] < 1e-6
    for flags in ([], ["--bound"]):
        assert "risk" not in run("kreiss", "--example", "jordan", *flags)[1]
        assert answer("kreiss", "--example", "jordan", *flags)["risk"] == 0


@pytest.mark.parametrize("method", ["auto", "cells", "bracket", "restarts"])
def test_a_method_is_named_in_the_help_and_can_be_chosen(run, answer, method):
    assert method in run("kreiss", "--help")[1]
    assert answer("kreiss", "--example", "jordan", "--method", method)["K"] == pytest.approx(2.6)


@pytest.mark.parametrize("command", ["kreiss", "transient"])
def test_an_assumption_is_printed_and_only_then(run, answer, command):
    Path("rounded.csv").write_text("0.1,0.9\n0.3,0.7\n")
    Path("exact.csv").write_text("0.25,0.75\n0.5,0.5\n")
    assert "A is a Markov chain" in run(command, "rounded.csv", "--discrete")[1]
    assert "assumes" not in run(command, "exact.csv", "--discrete")[1]
    assert "Markov" in answer(command, "rounded.csv", "--discrete")["assumes"]


def test_the_system_norm_of_a_file_is_shown_and_saved_with_its_directions(run, answer):
    scipy.io.savemat(
        "loop.mat", {"A": JORDAN, "B": [[0.0], [1]], "C": [[1.0, 0]], "M": 2 * np.eye(2)}
    )
    call = "systemnorm", "loop.mat", "--B", "B", "--C", "C"
    assert "the norm of the impulse response peaks between K = 2.5 " in run(*call)[1]
    found = answer(*call, "--E", "M", "--norm", "inf", "--save", "out.mat")
    assert found["K"] == pytest.approx(1.25) and found["certified"]
    saved = scipy.io.loadmat("out.mat", simplify_cells=True)["info"]
    assert (saved["forcing"], saved["response"]) == pytest.approx((1, 1))


def test_a_system_norm_of_one_does_not_deny_growth(run):
    scipy.io.savemat("lag.mat", {"A": -1.0, "B": 1.0, "C": 1.0})
    assert "peaks between K = 1 " in run("systemnorm", "lag.mat", "--B", "B", "--C", "C")[1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("systemnorm", "--B", "b.txt"), "--C NAME"),
        (("systemnorm", "--C", "b.txt"), "--B NAME"),
        (("systemnorm", "--B", "b.txt", "--C", "b.txt"), "a column for each state"),
        (("kreiss", "--norm", "3"), "norm"),
        (("kreiss", "--norm", "1", "--bound"), "norm"),
        (("kreiss", "--norm", "1", "--method", "bracket"), "2-norm only"),
    ],
)
def test_ports_and_norms_that_cannot_be_used_are_named(run, arguments, words):
    Path("b.txt").write_text("0\n1\n")
    status, _, err = run(*arguments, "--example", "jordan")
    assert status == 2 and words in err


@pytest.mark.parametrize("norm", ["1", "inf"])
def test_the_sentence_on_growth_names_the_norm(run, norm):
    out = run("kreiss", "--example", "jordan", "--norm", norm)[1]
    assert f"the {norm}-norm of expm(tA) peaks between K = 3.025 " in out


def test_specvalset_takes_several_epsilons(answer):
    Path("a.txt").write_text("-1 8\n0 -1\n")
    result = answer("specvalset", "--epsilon", "10,1,0", "a.txt", "--save", "out.mat")
    right = pytest.approx([180**0.5 - 1, 2, -1])
    assert (result["epsilon"], result["eta"], result["halt_status"]) == ([10, 1, 0], right, [1] * 3)
    assert scipy.io.loadmat("out.mat")["eta"].ravel().tolist() == right
