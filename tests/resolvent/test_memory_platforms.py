"""The size of the memory on Windows and macOS, by simulation."""

import ctypes
import math
import os
import sys
import types

import pytest

from rostapy._resolvent.sparse import memory


@pytest.fixture(autouse=True)
def without_control_groups(monkeypatch):
    monkeypatch.setattr(memory, "container_limits", lambda _: [])


@pytest.mark.parametrize(("kilobytes", "limit"), [(2**33, 2**43), (0, math.inf)])
def test_windows_gives_kilobytes_or_in_some_virtual_machines_nothing(monkeypatch, kilobytes, limit):
    @ctypes.CFUNCTYPE(ctypes.c_int, ctypes.POINTER(ctypes.c_ulonglong))
    def ask(answer):
        answer[0] = kilobytes
        return bool(kilobytes)

    libraries = {"kernel32": types.SimpleNamespace(GetPhysicallyInstalledSystemMemory=ask)}
    monkeypatch.setattr(ctypes, "WinDLL", libraries.get, raising=False)
    monkeypatch.setattr(memory, "sys", types.SimpleNamespace(platform="win32"))
    assert memory.memory_limit() == limit


def test_macos_gives_the_largest_integer_for_no_limit(monkeypatch):
    resource = types.SimpleNamespace(RLIMIT_AS=5, getrlimit=lambda _: (2**63 - 1,) * 2)
    pages = {"SC_PAGE_SIZE": 2**14, "SC_PHYS_PAGES": 2**20}
    monkeypatch.setitem(sys.modules, "resource", resource)
    monkeypatch.setattr(os, "sysconf", pages.get, raising=False)
    monkeypatch.setattr(memory, "sys", types.SimpleNamespace(platform="darwin"))
    assert memory.memory_limit() == 2**34
