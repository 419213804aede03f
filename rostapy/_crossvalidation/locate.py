"""Find Octave, and name it to oct2py."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import sys
from pathlib import Path

from .._errors import MissingDependencyError

INSTALL_OCTAVE = (
    "install GNU Octave (on Debian: apt-get install octave; on macOS: brew install octave; on "
    "Windows: from octave.org), or set OCTAVE_EXECUTABLE to its octave-cli"
)
# The installer for Windows leaves PATH alone. Its folders, below those that these variables name:
WINDOWS_FOLDERS = {
    "PROGRAMFILES": "GNU Octave",
    "LOCALAPPDATA": "Programs/GNU Octave",
    "SYSTEMDRIVE": "Octave",
}
# Homebrew and MacPorts. A program started from the Dock does not have these on its PATH.
MACOS_FOLDERS = ("/opt/homebrew/bin", "/usr/local/bin", "/opt/local/bin")


def find_octave() -> str:
    """The command that starts Octave, quoted as for a POSIX shell, which is how oct2py reads it."""
    chosen = os.environ.get("OCTAVE_EXECUTABLE")
    # cmd.exe keeps the quotes of `set OCTAVE_EXECUTABLE="..."`.
    for name in [chosen, chosen.strip('"')] if chosen else ["octave-cli", *_installed(), "octave"]:
        if found := shutil.which(name):
            return shlex.quote(Path(found).absolute().as_posix())
    if chosen and " " in chosen.strip() and shutil.which(chosen.split()[0]):
        return chosen.replace(os.sep, "/")  # a command with arguments, such as Flatpak's
    where = f"OCTAVE_EXECUTABLE is {chosen!r}, which is no program" if chosen else "none was found"
    raise MissingDependencyError(
        "noOctave", f"cross-validation needs Octave, and {where}: {INSTALL_OCTAVE}"
    )


def octave_variables(command: str) -> dict[str, str]:
    """The environment variables that make oct2py run this command.

    On Windows it takes the quotes around a path with spaces for part of the name. So there the
    folder goes first on PATH, and the program is called by its bare name.
    """
    if sys.platform == "win32":
        first, *rest = shlex.split(command)
        if (program := Path(first)).is_absolute():
            tools = program.parent.parent.parent / "usr" / "bin"  # those that come with Octave
            folders = [str(each) for each in (program.parent, tools) if each.is_dir()]
            return {
                "OCTAVE_EXECUTABLE": shlex.join([program.name, *rest]),
                "PATH": os.pathsep.join([*folders, *os.get_exec_path()]),
            }
    return {"OCTAVE_EXECUTABLE": command}


def _installed() -> list[str]:
    """Where this system's installers put Octave; on Windows, the newest version first."""
    if sys.platform == "darwin":
        return [f"{folder}/octave-cli" for folder in MACOS_FOLDERS]
    found: list[Path] = []
    if sys.platform == "win32":
        for variable, folder in WINDOWS_FOLDERS.items():
            if base := os.environ.get(variable):
                found += Path(base + os.sep, folder).glob("Octave-*/mingw*/bin/octave-cli.exe")
    return [str(path) for path in sorted(found, key=_version, reverse=True)]


def _version(program: Path) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", program.parents[2].name)]
