"""Options that several commands share."""

import argparse
from pathlib import Path
from typing import Any

_READING = ("target", "nontarget", "rate_hz", "unit", "channels", "paradigm", "markers")


def add_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, default=Path("results"), metavar="DIR", help="default: results"
    )


def add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for a recording of your own").add_argument
    add("--target", action="append", metavar="CODE", help="a target's marker; repeatable")
    add("--nontarget", action="append", metavar="CODE", help="a non-target's marker; repeatable")
    add(
        "--markers",
        action="append",
        metavar="NAME",
        help="the channel or column that holds the markers; repeatable",
    )
    add("--rate", dest="rate_hz", type=float, metavar="HZ", help="the sampling rate")
    add("--unit", metavar="UNIT", help="V, mV or uV")
    add("--channels", type=comma_list, metavar="A,B", help="the EEG channels")
    add("--paradigm", metavar="NAME", help="the kind of experiment")


def reading(args: argparse.Namespace) -> dict[str, Any]:
    return {key: value for key in _READING if (value := getattr(args, key)) is not None}


def comma_list(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]
