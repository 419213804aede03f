"""Windows and macOS, simulated: their folders, and the real oct2py on its code for Windows."""

import _thread
import os
import shlex
import sys
import tempfile
import threading
import types
from pathlib import Path

import pytest

import rostapy
from rostapy._crossvalidation import locate, session
from tests.crossvalidation.test_processes import ENDLESS, is_running, wait_until

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")

# The host as on Windows: no terminal, quotes kept in a command, and no signal that wakes a thread.
SITE = """
import shlex, signal, sys, types
del signal.pthread_kill

class AsOnWindows:
    def find_spec(self, name, *_):
        if name == "oct2py":
            sys.meta_path.remove(self)
            from metakernel import pexpect
            from pexpect.popen_spawn import PopenSpawn
            pexpect.pty, pexpect.PopenSpawn = None, PopenSpawn
            pexpect.os = types.SimpleNamespace(**{**vars(pexpect.os), "name": "nt"})

sys.meta_path.insert(0, AsOnWindows())
"""


def install(path, line="exit 1"):
    path.parent.mkdir(parents=True)
    path.write_text(f'#!/bin/sh\necho $$ >> "$0.log"\n{line}\n')
    path.chmod(0o755)
    return path


def pretend(monkeypatch, platform):
    for module in (locate, session):
        monkeypatch.setattr(
            module, "sys", types.SimpleNamespace(**vars(sys) | {"platform": platform})
        )
    monkeypatch.delenv("OCTAVE_EXECUTABLE", raising=False)
    monkeypatch.setenv("PATH", os.devnull)


@pytest.fixture
def windows(octave_command, monkeypatch, tmp_path):
    """Gives the Octave under Program Files. The user's name is not plain, and MATLAB is calling."""
    program = tmp_path / "Program Files/GNU Octave/Octave-9.2.0/mingw64/bin/octave-cli.exe"
    install(program, f'PATH={shlex.quote(os.environ["PATH"])} exec {octave_command} "$@"')
    for name in ("site", "J\u00f6rg", "ProgramData"):
        (tmp_path / name).mkdir()
    (tmp_path / "site/sitecustomize.py").write_text(SITE)
    pretend(monkeypatch, "win32")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path / "Program Files"))
    monkeypatch.setenv("PROGRAMDATA", str(tmp_path / "ProgramData"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "J\u00f6rg"))
    monkeypatch.setattr(sys, "executable", str(tmp_path / "MATLAB.exe"))
    return program


def assert_ended_by_itself(opened, program, tmp_path):
    assert opened._host.returncode == 0
    assert not any(is_running(int(pid)) for pid in Path(f"{program}.log").read_text().split())
    assert not any((tmp_path / "ProgramData").iterdir())


def test_on_windows_octave_runs_from_program_files_and_ends(windows, reference, tmp_path):
    folder = reference("y = 2 * x;", "y = twice(x)")
    with session.Session() as opened:
        assert opened.call(folder, "twice", [21.0], count=1, timeout=120).outputs == [42]
        assert any((tmp_path / "ProgramData").iterdir())
    assert_ended_by_itself(opened, windows, tmp_path)


@pytest.mark.parametrize("stage", ["starting", "running"])
def test_on_windows_ctrl_c_ends_a_busy_octave(windows, reference, tmp_path, stage):
    """`interrupt_main` is like Ctrl-C on Windows: it wakes no thread that waits."""
    folder, opened = reference(ENDLESS), session.Session()
    if stage == "starting":
        windows.write_text('#!/bin/sh\necho $$ >> "$0.log"\nexec /bin/sleep 300\n')
    sign = Path(f"{windows}.log") if stage == "starting" else folder / "running"

    def press():
        wait_until(sign.exists)
        _thread.interrupt_main()

    threading.Thread(target=press, daemon=True).start()
    with pytest.raises(KeyboardInterrupt) as caught, opened:
        opened.call(folder, "kreissConstant", [1.0], count=1, timeout=120)
    assert caught.value.__context__ is None
    assert_ended_by_itself(opened, windows, tmp_path)


def test_on_windows_the_newest_octave_is_taken_unless_one_is_named(monkeypatch, tmp_path):
    pretend(monkeypatch, "win32")
    old, new = (
        install(tmp_path / folder / "mingw64/bin/octave-cli.exe")
        for folder in ("GNU Octave/Octave-9.4.0", "Programs/GNU Octave/Octave-10.1.0")
    )
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    assert shlex.split(locate.find_octave()) == [str(new)]
    monkeypatch.setenv("OCTAVE_EXECUTABLE", f'"{old}"')
    assert shlex.split(locate.find_octave()) == [str(old)]


def test_on_macos_octave_is_found_off_the_path(monkeypatch, tmp_path):
    pretend(monkeypatch, "darwin")
    monkeypatch.setattr(locate, "MACOS_FOLDERS", [tmp_path / "bin"])
    with pytest.raises(rostapy.RostapyError, match="brew install octave"):
        locate.find_octave()
    program = install(tmp_path / "bin/octave-cli")
    assert shlex.split(locate.find_octave()) == [str(program)]
