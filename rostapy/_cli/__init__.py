"""The command line. Results go to standard output; everything else goes to standard error."""

from __future__ import annotations

import contextlib
import os
import sys
import warnings
from collections.abc import Sequence

from .._errors import RostapyError, RostapyWarning
from .commands import COMMANDS
from .inputs import Inputs
from .output import check_targets, deliver, note
from .parser import build_parser

# Exit statuses: argparse's for bad usage, and the shell's for Ctrl-C.
BAD_INPUT, INTERRUPTED = 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    args = build_parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", RostapyWarning)
            warnings.showwarning = lambda message, *_, **__: note("warning", str(message))
            check_targets(args)
            with contextlib.redirect_stdout(sys.stderr):
                result = COMMANDS[args.command](Inputs(args))
            deliver(result, args)
    except RostapyError as error:
        note("error", str(error))
        return BAD_INPUT
    except MemoryError:
        note("error", "there is not enough memory for this matrix")
        return BAD_INPUT
    except KeyboardInterrupt:
        note("error", "interrupted")
        return INTERRUPTED
    except BrokenPipeError:  # the reader has left; keep Python's last flush from complaining
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return INTERRUPTED if result.was_interrupted else result.status
