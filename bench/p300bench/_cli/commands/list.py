"""`p300bench list`."""

import argparse
from typing import Any


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = "detectors, decoders, datasets, protocols, metrics, studies or suites; default: all"
    parser.add_argument("kind", nargs="?", metavar="KIND", help=kinds)


def main(args: argparse.Namespace) -> int:
    from p300bench._api.catalog import catalog
    from p300bench._cli.tables import print_table

    for kind, rows in catalog(args.kind).groupby("kind", sort=False):
        cite = bool(args.kind) or kind == "dataset"
        about = [_about(row, cite) for row in rows.itertuples()]
        print_table(rows.assign(about=about)[["name", "about"]].rename(columns={"name": kind}))
    return 0


def _about(row: Any, cite: bool) -> str:
    """One column of prose reads better in a narrow terminal than four."""
    lines = [f"{row.summary} ({row.status})" if row.status else row.summary]
    if row.licence:
        lines.append(f"Licence: {row.licence}")
    if cite and row.citation:
        lines.append(f"Cite: {row.citation}")
    return "\n".join(lines)
