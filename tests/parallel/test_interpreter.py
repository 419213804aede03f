"""Worker processes where Python is embedded, as in MATLAB, and on other systems, by simulation."""

import os
import sys
import time

import pytest

from rostapy._parallel.interpreter import find_python
from rostapy._parallel.pool import Pool
from rostapy._parallel.processes import Processes


@pytest.fixture
def embedded(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "MATLAB.exe"))
    (tmp_path / "MATLAB.exe").touch(0o755)


def surroundings(caller, _):
    if os.getpid() == caller:
        return time.sleep(0.05)
    reads_nothing = os.path.samestat(os.fstat(0), os.stat(os.devnull))
    return sys.version, os.environ.get("VECLIB_MAXIMUM_THREADS"), reads_nothing


def test_a_worker_is_this_python_with_one_thread_and_no_standard_input(embedded, monkeypatch):
    monkeypatch.setenv("VECLIB_MAXIMUM_THREADS", "8")
    with Pool(2, local=lambda cores: Processes(cores, 0, lambda _: True)) as pool:
        results = pool.map(surroundings, range(1200), os.getpid())
        assert next(filter(None, results)) == (sys.version, "1", True)
        results.close()


@pytest.mark.parametrize("place", ["venv/Scripts/python.exe", "base/python.exe"])
def test_on_windows_python_is_found_from_its_prefix(embedded, monkeypatch, tmp_path, place):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(sys, "exec_prefix", str(tmp_path / "venv"))
    monkeypatch.setattr(sys, "base_exec_prefix", str(tmp_path / "base"))
    with pytest.raises(OSError, match="no Python interpreter"):
        find_python()
    (tmp_path / place).parent.mkdir(parents=True)
    (tmp_path / place).touch()
    assert find_python() == str(tmp_path / place)


def test_a_frozen_program_is_not_started_again(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    with pytest.raises(OSError, match="no Python interpreter"):
        find_python()
