"""`p300bench compare`."""

import argparse
from pathlib import Path

from p300bench._report.gate.change import RATE_TOLERANCE, SLOWDOWN, TOLERANCE, Limits


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("base", type=Path, metavar="BASE_DIR", help="the baseline's results")
    add("new", type=Path, metavar="NEW_DIR", help="the results to judge")
    add(
        "--tolerance",
        type=float,
        default=TOLERANCE,
        metavar="LOSS",
        help="the loss of AUC or balanced accuracy that passes; default: %(default)s",
    )
    add(
        "--rate-tolerance",
        type=float,
        default=RATE_TOLERANCE,
        metavar="SHARE",
        help="the share of a replay's net rate that may be lost; default: %(default)s",
    )
    add(
        "--slowdown",
        type=float,
        default=SLOWDOWN,
        metavar="FACTOR",
        help="the factor on CPU time that passes; default: %(default)s",
    )
    add(
        "--speed",
        choices=("gate", "report"),
        default="gate",
        help="report: print the speed comparison without failing on it",
    )
    add(
        "--match",
        action="append",
        default=[],
        metavar="OLD=NEW",
        help="hold the detector NEW against the baseline's OLD; repeatable",
    )


def main(args: argparse.Namespace) -> int:
    from p300bench._report.gate.comparison import changes_between, comparison_md

    limits = Limits(args.tolerance, args.slowdown, args.speed, args.rate_tolerance)
    changes, old_of = changes_between(args.base, args.new, limits, args.match)
    print(comparison_md(changes, limits, old_of))
    return int(any(change.regression for change in changes))
