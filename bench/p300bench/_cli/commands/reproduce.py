"""`p300bench reproduce`."""

import argparse
from typing import Any

from p300bench._cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paper", nargs="?", metavar="PAPER", help="see `p300bench list studies`; default: all")
    add("--dataset", metavar="NAME|PATH", help="use this in place of the nearest public data")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--quick", action="store_true", help="a small trial run; its figures are not the study's")
    options.add_out(parser)
    options.add_reading(parser)


def main(args: argparse.Namespace) -> int:
    from p300bench._api.reproduce import reproduce
    from p300bench._cli.tables import print_table
    from p300bench._system.terminal import printable

    chosen = {key: getattr(args, key) for key in ("dataset", "out", "seed", "quick")}
    tables = reproduce(args.paper, **chosen, **options.reading(args))
    for study, table in tables.groupby("study", sort=False):
        bases = [column for column in table.columns if column.endswith("_basis")]
        shown, notes = _with_footnotes(table.drop(columns="study").dropna(axis=1, how="all"), bases)
        print_table(shown, study)
        for text, mark in notes.items():
            print(printable(f"{mark} {text}"))
        print(end="\n" * bool(notes))
    return 0


def _with_footnotes(table: Any, bases: list[str]) -> tuple[Any, dict[str, str]]:
    """What the figures rest on would not fit beside them, and often repeats."""
    notes: dict[str, str] = {}
    present = [column for column in bases if column in table.columns]
    marks = [
        " ".join(notes.setdefault(text, f"[{len(notes) + 1}]") if text else "-" for text in row)
        for row in table[present].fillna("").itertuples(index=False)
    ]
    return table.drop(columns=present).assign(**{"rests on": marks} if notes else {}), notes
