"""`p300bench inspect`."""

import argparse
import json
from collections import Counter
from pathlib import Path
from typing import Any

from p300bench._cli import options
from p300bench._system.terminal import printable, say

Row = dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="PATH", help="a file, a folder, a study file, or a dataset's name")
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add("--plot", type=Path, metavar="FILE", help="draw the average responses (PNG, SVG or PDF)")
    options.add_reading(parser)


def main(args: argparse.Namespace) -> int:
    from p300bench._api.inspect import inspect
    from p300bench._cli.tables import print_table

    table = inspect(args.source, plot=args.plot, **options.reading(args))
    rows: list[Row] = json.loads(table.to_json(orient="records"))
    whole = (rows[0] if len(rows) == 1 else {}) | _totals(rows)
    if args.json:
        print(json.dumps(whole | {"recordings": rows}, indent=2))
    else:
        if len(rows) > 1:
            columns = ["subject", "session", "files", "channels", "n_targets", "n_nontargets"]
            print_table(table[columns].assign(**{c: table[c].map(len) for c in columns[2:4]}))
        print(printable("\n".join(_lines(whole, rows))))
    if args.plot:
        say(f"The average responses are in {args.plot}")
    return 0


def _totals(rows: list[Row]) -> Row:
    """The usual rate, all channels, and sums. A warning names its sessions, unless all have it."""
    owners: dict[str, list[str]] = {}
    for row in rows:
        for warning in dict.fromkeys(text.removeprefix("warning: ") for text in row["warnings"]):
            owners.setdefault(warning, []).append(f"{row['subject']}/{row['session']}")
    rates = Counter(row["rate"] for row in rows if row["rate"])
    warnings = [w if len(o) == len(rows) else f"{', '.join(o)}: {w}" for w, o in owners.items()]
    if len(rates) > 1:
        warnings.append(f"the rates differ: {', '.join(f'{rate:g}' for rate in rates)} Hz")
    return {
        "rate": rates.most_common(1)[0][0],
        "channels": list(dict.fromkeys(name for row in rows for name in row["channels"])),
        "unit": "uV" if all(row["unit"] == "uV" for row in rows if row["rate"]) else "unknown",
        "markers": dict(sum((Counter(row["markers"]) for row in rows), Counter()).most_common()),
        "n_targets": sum(row["n_targets"] for row in rows),
        "n_nontargets": sum(row["n_nontargets"] for row in rows),
        "warnings": warnings,
    }


def _lines(whole: Row, rows: list[Row]) -> list[str]:
    markers = [f"{name!r} ({count})" for name, count in whole["markers"].items()]
    trials = f"{whole['n_targets']} targets, {whole['n_nontargets']} non-targets"
    facts = {
        "channels": f"{len(whole['channels'])}: {', '.join(whole['channels'])}",
        "rate": f"{whole['rate']:g} Hz",
        "unit": "µV" if whole["unit"] == "uV" else "unknown",
        "length": f"{rows[0]['duration_s']:.2f} s{' an epoch' * rows[0]['epoched']}"
        if len(rows) == 1
        else f"{len(rows)} sessions",
        "markers": ", ".join(markers[:40]) + ", ..." * (len(markers) > 40) or "none",
        "trials": trials if whole["n_targets"] or whole["n_nontargets"] else "not labelled",
    }
    lines = [f"{name:<9} {text}" for name, text in facts.items()]
    return lines + [f"warning: {warning}" for warning in whole["warnings"]]
