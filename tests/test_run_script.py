"""run.py, in a clone whose path has spaces. The programs of its .venv only note their calls."""

import importlib.util
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
RECORDER = """
import json, os, sys
name, arguments = os.path.basename(sys.argv[1]), sys.argv[2:]
with open(os.environ["CALLS"], "a") as log:
    print(json.dumps([name, arguments, os.getcwd()]), file=log)
sys.exit(3 if os.environ.get("FAILING") in (name, *arguments) else 0)
"""

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")


@pytest.fixture
def clone(tmp_path, monkeypatch):
    root = tmp_path / "my clone [1]"
    root.mkdir()
    for name in ("run", "run.py", "setup.cfg"):
        shutil.copy(ROOT / name, root)
    for pattern in ("bin/{}", "Scripts/{}.exe"):
        for name in ("python", "pip", "rostapy", "ruff", "mypy"):
            path = root / ".venv" / pattern.format(name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text('#!/bin/sh\nexec "$PYTHON" -S -c "$RECORDER" "$0" "$@"\n')
            path.chmod(0o755)
    (tmp_path / "empty").mkdir()
    (tmp_path / "empty/dirname").symlink_to(shutil.which("dirname"))
    monkeypatch.setenv("PATH", str(tmp_path / "empty"))  # no bash, and no apt-get
    monkeypatch.setenv("PYTHON", sys.executable)
    monkeypatch.setenv("RECORDER", RECORDER)
    monkeypatch.setenv("CALLS", str(tmp_path / "calls"))
    monkeypatch.chdir(tmp_path)
    return root


def script(clone, *arguments):
    command = [sys.executable, "-S", clone / "run.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def calls():
    """Those since the last look."""
    lines = Path("calls").read_text().splitlines()
    Path("calls").unlink()
    return [json.loads(line) for line in lines]


def test_a_command_runs_in_the_users_folder_and_installs_only_after_a_change(clone, tmp_path):
    arguments = ["kreiss", "my file.mat", "$HOME;*"]
    done = script(clone, *arguments)
    assert (done.returncode, done.stdout) == (0, "")
    pip, command = calls()
    assert (pip[1][-2:], pip[2]) == (["-e", "."], str(clone))
    assert command == ["rostapy", arguments, str(tmp_path)]
    subprocess.run([clone / "run", *arguments], check=True)
    assert calls() == [command]
    (clone / "setup.cfg").write_text("changed")
    script(clone, *arguments)
    assert calls() == [pip, command]


@pytest.mark.parametrize(
    ("line", "extras"),
    [("kreiss --plot=a.png", "[plot]"), ("crosscheck a.mat", "[octave]"), ("test", "[dev]")],
)
def test_extras_follow_the_command(clone, line, extras):
    script(clone, *line.split())
    assert calls()[0][1][-1] == "." + extras
    assert (clone / f".venv/installed{extras}").read_bytes() == (ROOT / "setup.cfg").read_bytes()


@pytest.mark.parametrize(
    ("task", "failing"), [("kreiss", "pip"), ("kreiss", "rostapy"), ("lint", "ruff")]
)
def test_a_failure_ends_the_script_with_its_status(clone, monkeypatch, task, failing):
    monkeypatch.setenv("FAILING", failing)
    assert script(clone, task).returncode == 3
    name, arguments, _ = calls()[-1]
    assert failing in (name, *arguments)
    assert any((clone / ".venv").glob("installed*")) == (failing != "pip")


def test_tests_without_octave_say_so(clone, monkeypatch):
    assert "SKIPPED" not in script(clone, "test").stderr
    monkeypatch.setenv("FAILING", "-c")
    assert "SKIPPED" in script(clone, "test", "-k", "a or b").stderr
    assert [each for each in calls() if "pytest" in each[1]][-1][1][-2:] == ["-k", "a or b"]


def test_on_windows_the_programs_are_in_scripts_and_the_status_comes_back(clone, monkeypatch):
    spec = importlib.util.spec_from_file_location("run_script", clone / "run.py")
    module, handlers = importlib.util.module_from_spec(spec), {}
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        spec.loader.exec_module(module)
    monkeypatch.delattr(os, "execv")
    monkeypatch.setattr(signal, "signal", handlers.__setitem__)
    monkeypatch.setenv("FAILING", "rostapy.exe")
    assert module.main(["kreiss"]) == 3
    assert [each[0] for each in calls()] == ["python.exe", "rostapy.exe"]
    handlers[signal.SIGINT](signal.SIGINT, None)  # no KeyboardInterrupt: the command may finish
