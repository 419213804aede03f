"""The subcommands and their flags."""

from __future__ import annotations

import argparse
from typing import Any, NoReturn

from .. import __version__
from .examples import EXAMPLES


def _word_or_number(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def _numbers(text: str) -> list[float]:
    try:
        return [float(each) for each in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not numbers with commas between") from None


def _number_or_numbers(text: str) -> float | list[float]:
    numbers = _numbers(text)
    return numbers if len(numbers) > 1 else numbers[0]


# Flags that set the option of the same name: their type and their help. A bool takes no value.
OPTION_FLAGS: dict[str, tuple[Any, str]] = {
    "method": (str, "the algorithm: one of those of the --function"),
    "eig_solver": (str, "for the 2D tests: dense, deflated or divide_and_conquer"),
    "tol": (float, "the relative tolerance"),
    "boundary_tol": (float, "the tolerance that is enough with eigenvalues on the boundary"),
    "norm": (float, "the vector norm: 2 (the default), 1 or inf"),
    "horizon": (float, "the time, or the number of steps, up to which the peak is sought"),
    "times": (_numbers, "show the norm at these times, such as 0.5,1,2"),
    "box": (_numbers, "xmin,xmax,ymin,ymax; with a minus sign first, write --box=-1,3,-3,3"),
    "points": (_numbers, "grid points on each side (default: 100), or nx,ny"),
    "levels": (_numbers, "the epsilons that --plot draws, such as 1e-4,1e-2"),
    "precision": (_word_or_number, "auto (the default), double, or a number of bits"),
    "verify": (bool, "prove the bounds in ball arithmetic; this can take minutes"),
    "warm_start": (lambda text: complex(text.replace("i", "j")), "a start, such as 6+6i"),
    "maxit": (float, "the most iterations"),
    "max_time": (float, "the most seconds"),
    "max_order": (float, "the largest order for dense methods (default: 5000)"),
    "max_dense_order": (float, "the largest order for a dense 2D test (default: 40)"),
    "workers": (int, "cores to use (default: all)"),
    "print_level": (int, "1 or 2 shows the course of the search on standard error"),
}
METHOD_HELP = {
    "kreiss": "auto (the default), cells, bracket, backtracking, restarts or trisection",
    "uncontrollability": "bracket (the default), gu, restarts or trisection",
}
NOT_FOR_DISTANCE = ("boundary_tol", "norm", "precision", "verify")
NOT_FOR_SYSTEM_NORM = ("method", "eig_solver", "verify", "max_dense_order")
NOT_FOR_KREISS = ("horizon", "times", "box", "points", "levels")
KREISS_FLAGS = [name for name in OPTION_FLAGS if name not in NOT_FOR_KREISS]
SEARCH = [name for name in KREISS_FLAGS if name not in NOT_FOR_DISTANCE]
FUNCTIONS = (
    "kreissConstant",
    "kreissSystemNorm",
    "distanceToUncontrollability",
    "specValSet",
    "stabilityRadius",
    "transientGrowth",
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"rostapy: error: {' '.join(message.split())} (see {self.prog} --help)\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="rostapy", description="The Kreiss constant of a matrix, with bounds.")
    parser.add_argument("--version", action="version", version=f"rostapy {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, variables: list[str], options: list[str]) -> Any:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        _add_input(sub, variables, has_domain=name != "uncontrollability")
        group = sub.add_argument_group("options of the solver")
        for option in options:
            kind, text = OPTION_FLAGS[option]
            text = METHOD_HELP.get(name, text) if option == "method" else text
            flag = "--" + option.replace("_", "-")
            if kind is bool:
                group.add_argument(flag, action="store_true", default=None, help=text)
            else:
                group.add_argument(flag, type=kind, help=text, metavar="X")
        group = sub.add_argument_group("output")
        group.add_argument("--json", action="store_true", help="print one JSON object")
        group.add_argument("--save", metavar="OUT.mat", help="write the results for MATLAB")
        return group

    kreiss = command("kreiss", "the Kreiss constant", ["E", "weight"], KREISS_FLAGS)
    either = kreiss.add_mutually_exclusive_group()
    either.add_argument("--plot", metavar="OUT.png", help="draw the result into this file")
    either.add_argument(
        "--bound", action="store_true", help="only a lower bound, for a large sparse matrix"
    )
    command(
        "systemnorm",
        "the Kreiss system norm of C (zE - A)^-1 B",
        ["B", "C", "E"],
        [name for name in KREISS_FLAGS if name not in NOT_FOR_SYSTEM_NORM],
    )
    command("uncontrollability", "the distance to uncontrollability", ["B"], SEARCH)
    value_set = command(
        "specvalset",
        "the pseudospectral, or spectral value set, abscissa or radius",
        ["B", "C", "D", "E"],
        ["tol", "warm_start", "maxit", "max_order"],
    )
    value_set.add_argument(
        "--epsilon",
        type=_number_or_numbers,
        required=True,
        help="the perturbation's size, or several, such as 0.01,0.1",
    )
    value_set.add_argument("--plot", metavar="OUT.png", help="draw the set into this file")
    command(
        "stabilityradius",
        "the complex stability radius and the H-infinity norm",
        ["B", "C", "D", "E"],
        ["tol", "maxit", "max_time", "max_order"],
    )
    transient = command(
        "transient",
        "the peak of the transient growth",
        ["E", "weight"],
        ["tol", "boundary_tol", "norm", "horizon", "times", "maxit", "max_time", "max_order"],
    )
    transient.add_argument("--plot", metavar="OUT.png", help="draw the curve into this file")
    grid = command(
        "pseudospectra",
        "the smallest singular value of zI - A on a grid",
        ["E", "weight"],
        ["box", "points", "levels", "tol", "max_order", "workers"],
    )
    grid.add_argument("--plot", metavar="OUT.png", help="draw the contours into this file")
    check = command(
        "crosscheck",
        "one call in Python and in Octave, compared; exit status 1 on a mismatch",
        ["B", "C", "D", "E", "weight"],
        KREISS_FLAGS,
    )
    check.add_argument("--function", choices=FUNCTIONS, default=FUNCTIONS[0], help="what to call")
    check.add_argument("--epsilon", type=float, help="for specValSet")
    check.add_argument("--reference", metavar="DIR", help="a folder of your own .m code")
    check.add_argument("--rtol", type=float, help="the relative difference that still matches")
    check.add_argument("--timeout", type=float, metavar="S", help="seconds allowed to Octave")
    return parser


def _add_input(parser: argparse.ArgumentParser, variables: list[str], *, has_domain: bool) -> None:
    group = parser.add_argument_group("input")
    group.add_argument("file", nargs="?", metavar="FILE", help="a matrix file; - is standard input")
    group.add_argument("--example", metavar="NAME", help="in place of FILE: " + ", ".join(EXAMPLES))
    group.add_argument(
        "--var", metavar="NAME", help="the variable, sheet or part that holds A, such as sys.A"
    )
    if has_domain:
        group.add_argument("--discrete", action="store_true", help="A is in discrete time")
    for name in variables:
        group.add_argument(f"--{name}", metavar="NAME", help=f"the variable, or file, with {name}")
    group.add_argument("--opts", metavar="NAME", help="the variable that holds an options struct")
    group.add_argument("--decimal", metavar="MARK", help="the decimal mark of a text file")
    group.add_argument("--header-rows", type=int, metavar="N", help="rows above the numbers")
    group.add_argument("--label-columns", type=int, metavar="N", help="columns left of them")
    group.add_argument(
        "--triplets",
        action=argparse.BooleanOptionalAction,
        help="whether each line of FILE is a row, a column and a value",
    )
    group.add_argument("--max-sparse-order", type=float, metavar="N", help="lifts the size limit")
