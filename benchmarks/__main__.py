"""Run benchmarks: ``python -m benchmarks [NAME ...] [--record]``."""

from __future__ import annotations

import argparse
import importlib
import warnings

from rostapy import RostapyWarning

from .large_sparse import PARTS

RECORDED = (
    "speed",
    "paper",
    "agreement",
    "spec_val_set",
    "stability_radius",
    "pseudospectra",
    "sweep",
    "large_sparse",
    "local_bounds",
    "growth",
    "precision",
    "descriptor",
)
NAMES = (*RECORDED, "constants")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(NAMES)}; speed by default")
    parser.add_argument("--record", action="store_true", help="rewrite the manual's tables")
    parser.add_argument(
        "--largest", type=int, default=2000, help="the largest order in speed and precision"
    )
    parser.add_argument("--full", action="store_true", help="in speed, also the slowest baselines")
    parser.add_argument("--constant", nargs="+", default=[], help="those to vary in constants")
    parser.add_argument("--part", nargs="+", choices=PARTS, help="those to run in large_sparse")
    args = parser.parse_args()
    if unknown := set(args.names) - set(NAMES):
        parser.error(f"no benchmark {min(unknown)!r}")
    warnings.simplefilter("ignore", RostapyWarning)  # the tables show every error and every bound
    for name in args.names or NAMES[:1]:
        for table in importlib.import_module(f"benchmarks.{name}").tables(args):
            table.show()
            if args.record and name in RECORDED:
                table.record()


if __name__ == "__main__":
    main()
