"""However a call ends, it prints nothing and leaves no process or file behind."""

import contextlib
import importlib.util
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

import rostapy
from tests.crossvalidation.shared import JORDAN

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Octave is watched by a shell script")

ENDLESS = "fclose(fopen('running', 'w')); while true, end"
CALL = "import sys, rostapy; rostapy.crossValidate('kreissConstant', -1, reference=sys.argv[1])"


class Watch:
    """Stands in for Octave, and notes the id of each one that starts and of its parent."""

    def __init__(self, folder, command):
        self.program, self.log = folder / "watched octave", folder / "watched octave.log"
        self.scratch = folder / "scratch"
        self.scratch.mkdir()
        self.run(f'exec {command} "$@"')

    def run(self, line):
        self.program.write_text(f'#!/bin/sh\necho $$ $PPID >> "$0.log"\n{line}\n')
        self.program.chmod(0o755)

    def leftovers(self):
        started = {int(word) for word in self.log.read_text().split()}
        assert len(started) >= 2
        return [*filter(is_running, started), *self.scratch.iterdir()]


def is_running(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    with contextlib.suppress(OSError):  # an orphan that has ended may wait long to be reaped
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return True


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def python(code, *arguments, **keywords):
    path = {"PYTHONPATH": str(Path(rostapy.__file__).parents[1])}
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.Popen(command, env=os.environ | path, text=True, **keywords)


@pytest.fixture
def watch(octave_command, tmp_path, monkeypatch):
    watching = Watch(tmp_path, octave_command)
    monkeypatch.setenv("OCTAVE_EXECUTABLE", str(watching.program))
    monkeypatch.setenv("TMPDIR", str(watching.scratch))
    monkeypatch.setattr(tempfile, "tempdir", None)
    return watching


def test_a_call_is_silent_and_leaves_all_as_it_was(watch, reference, monkeypatch, capfd):
    here = reference("K = 99;", folder='a "decoy"); error("evaluated')
    monkeypatch.chdir(here)
    (here / "octave-workspace").write_text("the user's own")
    folder = reference("K = 2.6, disp('noise'); warning('more noise');", "K = kreissConstant(A)")
    environment, modules = dict(os.environ), "oct2py" in sys.modules
    assert rostapy.crossValidate("kreissConstant", JORDAN, reference=folder).agree
    assert watch.leftovers() == []
    assert capfd.readouterr() == ("", "")
    assert (dict(os.environ), "oct2py" in sys.modules) == (environment, modules)
    assert sorted(os.listdir(here)) == ["kreissConstant.m", "octave-workspace"]


def test_temporary_and_installation_folders_may_have_any_name(watch, tmp_path, monkeypatch):
    odd = tmp_path / 'it\'s "odd": a;b'
    odd.mkdir()
    for package in ("oct2py", "octave_kernel"):
        shutil.copytree(Path(importlib.util.find_spec(package).origin).parent, odd / package)
    monkeypatch.syspath_prepend(odd)
    monkeypatch.setenv("TMPDIR", str(odd))
    assert rostapy.crossValidate("kreissConstant", JORDAN).agree
    assert watch.leftovers() == []


@pytest.mark.parametrize(
    ("body", "mnemonic"),
    [
        (ENDLESS, "timeout"),
        ("error('no luck');", "referenceFailed"),
        ("exit(3);", "octaveFailed"),
        ("K = input('K? ');", "octaveFailed"),
    ],
)
def test_a_failed_call_leaves_nothing(watch, reference, capfd, body, mnemonic):
    folder, timeout = reference(body), 1 if body == ENDLESS else 120
    with pytest.raises(rostapy.RostapyError) as caught:
        rostapy.crossValidate("kreissConstant", JORDAN, reference=folder, timeout=timeout)
    assert caught.value.identifier == f"rostapy:crossValidate:{mnemonic}"
    assert watch.leftovers() == []
    assert capfd.readouterr() == ("", "")
    assert not (folder / "octave-workspace").exists()


def test_an_octave_that_cannot_start_is_a_clear_error(watch, capfd):
    watch.run("echo broken >&2; exit 1")
    with pytest.raises(rostapy.RostapyError, match="Octave did not start"):
        rostapy.crossValidate("kreissConstant", JORDAN)
    assert watch.leftovers() == []
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("stage", ["starting", "running"])
def test_ctrl_c_is_passed_on_and_leaves_nothing(watch, reference, stage):
    folder = reference(ENDLESS)
    if stage == "starting":
        watch.run("exec sleep 300")
    heed = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    with python(heed + CALL, folder, stderr=subprocess.PIPE) as caller:
        try:
            wait_until((watch.log if stage == "starting" else folder / "running").exists)
        finally:
            caller.send_signal(signal.SIGINT)
        assert caller.communicate(timeout=120)[1].endswith("KeyboardInterrupt\n")
    assert watch.leftovers() == []


def test_a_killed_caller_leaves_nothing(watch, reference):
    folder = reference(ENDLESS)
    with python(CALL, folder) as caller:
        try:
            wait_until((folder / "running").exists)
            assert watch.leftovers()
        finally:
            caller.kill()
    wait_until(lambda: not watch.leftovers())


def test_a_users_own_oct2py_session_lives_on(octave_command, tmp_path):
    code = (
        "import oct2py, rostapy; oct2py.octave.push('x', 7.0); "
        "opts = oct2py.Struct(); opts.discrete_time = True; "
        "report = rostapy.crossValidate('kreissConstant', 0.5, opts); "
        "print(report.octave.K, oct2py.octave.pull('x'))"
    )
    with python(code, stdout=subprocess.PIPE, cwd=tmp_path) as user:
        assert user.communicate(timeout=300)[0].split()[-2:] == ["1.0", "7.0"]
