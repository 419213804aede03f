"""The memory that sparse factors need, and the memory that there is."""

from __future__ import annotations

import contextlib
import ctypes
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from ..._errors import InputError

# A complex double and its index.
BYTES_AN_ENTRY = 20


def memory_limit() -> float:
    """The bytes that this process can have at most; infinite where the system does not say."""
    return min((*_system_limits(), *container_limits(Path("/"))), default=math.inf)


def _system_limits() -> list[int]:
    limits = []
    with contextlib.suppress(AttributeError, ImportError, OSError, ValueError):
        if sys.platform == "win32":
            kilobytes = ctypes.c_ulonglong()
            ctypes.WinDLL("kernel32").GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
            limits.append(1024 * kilobytes.value)
        else:
            import resource

            limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
            limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return [limit for limit in limits if limit > 0]


def container_limits(root: Path) -> Iterator[int]:
    """Those of Linux's control groups, in either version, from the process's own to the top."""
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, path = line.partition(":")[2].partition(":")
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
        group = PurePosixPath(path.lstrip("/"))
        for folder in (group, *group.parents):
            with contextlib.suppress(OSError, ValueError):  # no such file, or the word "max"
                yield int((root / "sys/fs/cgroup" / mount / folder / name).read_text())


def fits(entries: float) -> bool:
    return BYTES_AN_ENTRY * entries <= memory_limit()


def too_large(entries: float) -> InputError:
    limit = memory_limit()
    there_is = f", and there are {limit / 1e9:.3g} GB in all" if limit < math.inf else ""
    return InputError(
        "outOfMemory",
        "the sparse LU factors of z*E - A do not fit in memory: they need an estimated "
        f"{BYTES_AN_ENTRY * entries / 1e9:.3g} GB ({entries:.2g} entries){there_is}. Use a "
        "machine with more free memory, or pass your own shifted solver in place of A",
    )
