"""Set up a private environment in .venv, and use it.

    python run.py kreiss ...   any rostapy command, with only the dependencies that it needs
    python run.py test ...     the tests, with every extra; further arguments go to pytest
    python run.py lint         ruff, mypy and MISS_HIT
    python run.py docs         the manual, in docs/_build/html, and its examples as doctests
    python run.py benchmark    the benchmarks; see docs/benchmarks.rst

This script needs only the standard library, and no shell.
"""

from __future__ import annotations

import importlib.util
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
WINDOWS = sys.platform == "win32"
# The exit statuses of rostapy itself, for bad usage and for Ctrl-C.
CANNOT_RUN, CTRL_C = 2, 130


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def program(name: str) -> str:
    return str(VENV / "Scripts" / f"{name}.exe" if WINDOWS else VENV / "bin" / name)


def run(name: str, *arguments: str, **keywords) -> None:
    """Run a program of .venv in the clone. If it fails, so does this script."""
    subprocess.run([program(name), *arguments], cwd=ROOT, check=True, **keywords)


def succeeds(*command: str) -> bool:
    return subprocess.run(command, capture_output=True).returncode == 0


def install_debian(package: str) -> None:
    """Install a package where there is apt-get, if that needs no password; otherwise say how to."""
    if WINDOWS or not shutil.which("apt-get"):
        return
    sudo = ["sudo", "-n"] if os.geteuid() else []
    if not sudo or (shutil.which("sudo") and succeeds(*sudo, "true")):
        say(f"Installing {package} ...")
        apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        steps = ["update"], ["install", "-y", "--no-install-recommends", package]
        if all(subprocess.call([*apt, *step], stdout=subprocess.DEVNULL) == 0 for step in steps):
            return
    say(f"Could not install {package}. On Debian or Ubuntu: sudo apt-get install {package}")


def create_environment() -> None:
    if sys.version_info < (3, 10):  # noqa: UP036
        say(f"rostapy needs Python 3.10 or later, and this is {sys.version.split()[0]}.")
        say("Start run.py with a newer one. For ./run, name it in the variable PYTHON.")
        sys.exit(CANNOT_RUN)
    if not importlib.util.find_spec("ensurepip"):
        install_debian("python3-venv")
    subprocess.run([sys.executable, "-m", "venv", str(VENV)], check=True, stdout=sys.stderr)


def install(extras: str) -> None:
    """Install the package with these extras, unless this setup.cfg is already installed so."""
    stamp, settings = VENV / f"installed{extras}", (ROOT / "setup.cfg").read_bytes()
    if stamp.exists() and stamp.read_bytes() == settings:
        return
    if not os.path.exists(program("pip")):
        create_environment()
    say(f"Installing rostapy{extras} into .venv ...")
    quietly = "--quiet", "--disable-pip-version-check"
    run("python", "-m", "pip", "install", *quietly, "-e", f".{extras}", stdout=sys.stderr)
    stamp.write_bytes(settings)


def has_octave() -> bool:
    """Ask the package, which knows where installers put it."""
    code = "from rostapy._crossvalidation.locate import find_octave; find_octave()"
    return succeeds(program("python"), "-c", code)


def test(*arguments: str) -> None:
    if not has_octave():
        install_debian("octave")
    one_thread = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "VECLIB_MAXIMUM_THREADS": "1"}
    in_parallel = "-n", "2", "--dist", "loadgroup"
    try:
        run("python", "-m", "pytest", "-q", *in_parallel, *arguments, env=one_thread)
    finally:
        if not has_octave():
            say("*** Octave is missing: THE CROSS-VALIDATION TESTS WERE SKIPPED. ***")
            say("*** To run them, install it: https://octave.org/download        ***")


def lint(*_: str) -> None:
    run("ruff", "check", ".")
    run("ruff", "format", "--check", ".")
    run("mypy")
    # MISS_HIT parses the .m code as MATLAB does, so syntax that only Octave has is an error.
    run("mh_lint", "--brief", "--matlab", "2017b", "matlab_ref")


def docs(*_: str) -> None:
    html, doctest = "docs/_build/html", "docs/_build/doctest"
    run("sphinx-build", "-q", "-W", "--keep-going", "-b", "html", "docs", html)
    run("sphinx-build", "-q", "-W", "-b", "doctest", "-d", f"{html}/.doctrees", "docs", doctest)


def benchmark(*arguments: str) -> None:
    run("python", "-m", "benchmarks", *arguments)


def command(arguments: list[str]) -> int:
    """A command of rostapy, in the user's folder so that relative paths keep their meaning."""
    if arguments[:1] == ["crosscheck"]:
        install("[octave]")
    else:
        install("[plot]" if any(each.startswith("--plot") for each in arguments) else "")
    line = [program("rostapy"), *arguments]
    if not WINDOWS:
        os.execv(line[0], line)
    # Windows has no true exec. Ctrl-C reaches the command too, which then prints what it has.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(line)


def main(arguments: list[str]) -> int:
    tasks = {task.__name__: task for task in (test, lint, docs, benchmark)}
    try:
        if not arguments or arguments[0] not in tasks:
            return command(arguments)
        install("[dev]")
        tasks[arguments[0]](*arguments[1:])
    except subprocess.CalledProcessError as error:
        return error.returncode if error.returncode > 0 else 128 - error.returncode
    except OSError as error:
        say(f"run.py: {error}. If the clone has been moved, delete {VENV} and try again.")
        return CANNOT_RUN
    except KeyboardInterrupt:
        return CTRL_C
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
