"""The Python program with which to start another process."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

# On Windows this gives a process a hidden console of its own, which Ctrl-C does not reach.
NO_WINDOW: int = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def find_python() -> str:
    """This Python's own interpreter. OSError if it has none.

    In a program that embeds Python, as MATLAB does, `sys.executable` can be that program.
    """
    if not getattr(sys, "frozen", False):
        if Path(sys.executable or "").name.lower().startswith(("python", "pypy")):
            return sys.executable
        versioned = "bin/python{}.{}".format(*sys.version_info)
        names = ["python.exe", "Scripts/python.exe"] if sys.platform == "win32" else [versioned]
        for prefix in (sys.exec_prefix, sys.base_exec_prefix):
            for name in names:
                if (path := Path(prefix, name)).is_file():
                    return str(path)
    raise OSError("this program has no Python interpreter to start")
