"""One Octave, reached through the process of `host`, and ended however the block is left."""

from __future__ import annotations

import contextlib
import importlib.util
import os
import pickle
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import ComputationError, FileError, MissingDependencyError, install_hint
from .._parallel.interpreter import NO_WINDOW, find_python
from .._parallel.threads import POLL_SECONDS
from .._struct import Struct
from . import host
from .locate import INSTALL_OCTAVE, find_octave, octave_variables

HERE = Path(__file__).resolve().parent
# Starting takes a few seconds; this allows for a cold disk on a busy machine.
START_SECONDS = 60.0
# To end, the host only kills Octave and deletes a folder. After this long it is killed itself.
END_SECONDS = 10.0
# The longest field name that `scipy.io.savemat` takes by default.
LONGEST_FIELD = 31
INSTALL_OCT2PY = install_hint("oct2py>=6.1")


@dataclass(frozen=True)
class Reply:
    """What an .m function returned."""

    outputs: list[Any]
    took_opts: bool
    warning: str  # the last that it gave, or ""


def require_octave() -> str:
    """The command that starts Octave, once it and oct2py are known to be installed."""
    try:
        spec = sys.modules.get("oct2py") or importlib.util.find_spec("oct2py")
    except ImportError:
        spec = None
    if spec is None:
        raise MissingDependencyError(
            "noOct2py", f"cross-validation needs the package oct2py: {INSTALL_OCT2PY}"
        )
    return find_octave()


class Session:
    """A context in which .m functions can be called. A call that gets no reply ends it."""

    def __enter__(self) -> Session:
        command = require_octave()
        with contextlib.ExitStack() as stack:
            scratch = _scratch_folder()
            stack.callback(shutil.rmtree, scratch, ignore_errors=True)
            shutil.copy(HERE / "rostapyCall.m", scratch)
            self._host = _launch(command, scratch)
            stack.callback(self._end)
            self._start()
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def call(
        self,
        folder: Path,
        name: str,
        arguments: Sequence[Any],
        opts: Mapping[str, Any] | None = None,
        *,
        count: int,
        timeout: float,
    ) -> Reply:
        """Up to `count` outputs of the function `name` in `folder`. All of it travels as data."""
        given = [*arguments, dict(opts)] if opts else arguments
        place = np.array(list(os.fsencode(folder)), float)
        kind, content = self._exchange((place, name, count, bool(opts), *given), timeout)
        if kind == "timeout":
            raise ComputationError(
                "timeout",
                f"{name}.m timed out: it did not finish within {timeout:g} s, and Octave was "
                "stopped. Raise timeout, or use a smaller matrix",
            )
        if kind != "done":
            self._end()
            raise ComputationError(
                "octaveFailed",
                f"Octave gave no result for {name}.m: it crashed, or the code called exit or "
                f"asked for input ({kind}: {_one_line(content)})",
            )
        reply = _decoded(content)
        if reply.failed:
            raise ComputationError(
                "referenceFailed", f"{folder / name}.m failed in Octave: {_one_line(reply.error)}"
            )
        return Reply(list(reply.outputs), reply.took_opts, _one_line(reply.warning))

    def _start(self) -> None:
        kind, content = self._exchange([os.path.abspath(each) for each in sys.path], START_SECONDS)
        cause = _one_line(content)
        if kind in ("ImportError", "ModuleNotFoundError"):
            raise MissingDependencyError(
                "noOct2py", f"oct2py cannot be imported ({cause}): {INSTALL_OCT2PY}"
            )
        if kind != "done":
            raise MissingDependencyError(
                "noOctave", f"Octave did not start ({cause}): {INSTALL_OCTAVE}"
            )

    def _exchange(self, request: Any, seconds: float) -> tuple[str, Any]:
        """Pipes have no time limit of their own, so a thread waits on them."""
        answers: queue.Queue[tuple[str, Any]] = queue.Queue()
        pipes: Any = self._host

        def talk() -> None:
            try:
                pickle.dump(request, pipes.stdin)
                pipes.stdin.flush()
                answers.put(pickle.load(pipes.stdout))
            except Exception as error:
                answers.put((type(error).__name__, "the process that runs oct2py has ended"))

        threading.Thread(target=talk, daemon=True).start()
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            with contextlib.suppress(queue.Empty):
                return answers.get(timeout=min(left, POLL_SECONDS))
        self._end()
        return "timeout", f"no answer within {seconds:g} s"

    def _end(self) -> None:
        process: Any = self._host
        if sys.platform != "win32":  # a fork of this process may be holding the input open
            process.terminate()
        with contextlib.suppress(OSError):
            process.stdin.close()
        try:
            process.wait(END_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
        process.stdout.close()


def _scratch_folder() -> str:
    """On Windows the usual folder holds the user's name, which need not be plain."""
    others = [os.environ.get("PROGRAMDATA")] if sys.platform == "win32" else ["/tmp", "/var/tmp"]
    for parent in map(os.path.realpath, filter(None, (tempfile.gettempdir(), *others))):
        if host.is_plain(parent):
            with contextlib.suppress(OSError):
                return tempfile.mkdtemp(prefix="rostapy-", dir=parent)
    raise FileError(
        "noScratchFolder",
        "oct2py needs a temporary folder with a plain ASCII name: set TMPDIR to a writable one",
    )


def _launch(command: str, scratch: str) -> subprocess.Popen[bytes]:
    """In a session of its own, so that Ctrl-C reaches only this process, which then ends it."""
    inherited = {name: text for name, text in os.environ.items() if not name.startswith("OCT2PY_")}
    settings = {
        **octave_variables(command),
        "TMPDIR": scratch,
        "OCT2PY_TEMP_DIR": scratch,
        "OCT2PY_LOAD_OCTAVERC": "false",
        "OCT2PY_AUTO_SHOW": "false",
    }
    try:
        python = find_python()
    except OSError as error:
        raise MissingDependencyError(
            "noPython", f"cross-validation runs oct2py in a second Python, and {error}"
        ) from error
    return subprocess.Popen(
        [python, str(HERE / "host.py"), scratch],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        cwd=scratch,
        env=inherited | settings,
        start_new_session=True,
        creationflags=NO_WINDOW,
    )


def _decoded(value: Any) -> Any:
    """Undo `plain` of rostapyCall.m, in which only logicals are left to arrive as integers."""
    if isinstance(value, dict) and "rostapy_bytes" in value:
        return bytes(np.ravel(value["rostapy_bytes"]).astype(np.uint8)).decode(errors="replace")
    if isinstance(value, dict):
        return Struct({name[:LONGEST_FIELD]: _decoded(each) for name, each in value.items()})
    if isinstance(value, list):
        return _cell([_decoded(each) for each in value])
    if isinstance(value, np.ndarray):
        value = value.astype(bool) if value.dtype.kind in "iu" else value
        return value.ravel() if value.ndim == 2 and min(value.shape) <= 1 else value
    return bool(value) if isinstance(value, int) else value


def _cell(items: list[Any]) -> Any:
    """A list of structs, like Python's `history`; else an array that `savemat` keeps a cell."""
    if all(isinstance(each, Struct) for each in items):
        return items
    cell = np.empty(len(items), object)
    for index, each in enumerate(items):
        cell[index] = each
    return cell


def _one_line(text: Any) -> str:
    return " ".join(str(text).split())
