"""`p300bench report`."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "folders",
        nargs="*",
        type=Path,
        default=[Path("results")],
        metavar="DIR",
        help="results folders to merge; default: results",
    )
    add("--out", type=Path, metavar="DIR", help="where to write; default: the first folder")
    add("--scores", action="store_true", help="also write scores.csv, a row for each test trial")


def main(args: argparse.Namespace) -> int:
    from p300bench._api.report import report_on
    from p300bench._cli.leaderboard import print_leaderboard
    from p300bench._system.terminal import say

    out = args.out or args.folders[0]
    print_leaderboard(report_on(args.folders, out, with_scores=args.scores))
    say(f"The tables{', scores.csv' * args.scores} and leaderboard.html are in {out}")
    return 0
