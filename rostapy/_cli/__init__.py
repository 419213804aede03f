"""The command line. Results go to standard output; everything else goes to standard error."""

from __future__ import annotations

import contextlib
import errno
import os
import sys
import warnings
from collections.abc import Sequence
from dataclasses import replace

from .._errors import RostapyError, RostapyWarning
from .commands import COMMANDS
from .inputs import Inputs
from .output import BAD_INPUT, INTERRUPTED, check_targets, deliver, note
from .parser import build_parser
from .sweep import run
from .wording import in_flags


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    args = build_parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", RostapyWarning)
            warnings.showwarning = lambda message, *_, **__: note(
                "warning", in_flags(str(message), args)
            )
            check_targets(args)
            with contextlib.redirect_stdout(sys.stderr):
                result = run(COMMANDS[args.command], Inputs(args))
            rows = [(k, in_flags(text, args) if k == "status" else text) for k, text in result.rows]
            deliver(replace(result, rows=rows), args)
    except RostapyError as error:
        note("error", in_flags(str(error), args))
        return BAD_INPUT
    except MemoryError:
        note("error", "there is not enough memory for this matrix")
        return BAD_INPUT
    except KeyboardInterrupt:
        note("error", "interrupted")
        return INTERRUPTED
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        if not (
            isinstance(error, BrokenPipeError) or (os.name, error.errno) == ("nt", errno.EINVAL)
        ):
            raise
        # The reader has left; keep Python's last flush from complaining.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return INTERRUPTED if result.was_interrupted else result.status
