"""The command line: parse, call the API, print.

Each module of `commands` is one command, with `add_arguments(parser)` and `main(args) -> int`. It
imports the API inside `main`, so that `--help` loads no numerical library.
"""

import argparse
import importlib
import io
import logging
import os
import re
import shlex
import sys
from collections.abc import Sequence

from p300bench._model.errors import InputError
from p300bench._system.names import did_you_mean
from p300bench._system.terminal import say

COMMANDS = {
    "run": "score detectors on datasets and print the leaderboard",
    "list": "show the installed detectors, datasets, protocols and suites",
    "fetch": "download public recordings, or repair them",
    "inspect": "show what a recording holds",
    "check": "test a detector against the contract",
    "new": "write an installable plugin with a working detector",
    "report": "write the leaderboard from stored results",
    "compare": "fail if a detector got worse or slower",
    "speed": "time every stage",
    "reproduce": "run a paper's own study",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done; 1 a job or check failed, or a regression; 2 bad usage or input."""
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    args = _parse(words)
    args.command_line = shlex.join(["p300bench", *words])
    handler = _Warnings()
    logging.getLogger("p300bench").addHandler(handler)
    try:
        status: int = args.main(args)
        sys.stdout.flush()
        return status
    except InputError as error:
        say(f"error: {error}")
        return 2
    except KeyboardInterrupt:
        say("interrupted; the same command goes on from here")
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        logging.getLogger("p300bench").removeHandler(handler)


def _parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="p300bench",
        description="A fair, fast benchmark of single-trial P300 detectors.",
        epilog="Start with `p300bench run`, which needs no downloads.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words[:1] == [name]:
            module = importlib.import_module(f"{__name__}.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(main=module.main)
    if words and words[0] not in COMMANDS and (hint := did_you_mean(words[0], COMMANDS)):
        parser.error(f"unknown command {words[0]!r}. {hint}")
    args, extra = parser.parse_known_args(words)
    if extra:
        command = commands.choices.get(words[0], parser)
        flags = re.findall(r"--[a-z-]+", command.format_usage())
        hint = did_you_mean(extra[0], flags)
        command.error(f"unknown arguments: {shlex.join(extra)}. {hint}".rstrip())
    if args.version:
        from p300bench._system.machine import version

        print(f"p300bench {version('p300bench')}")
        parser.exit()
    if "main" not in args:
        parser.print_help(sys.stderr)
        parser.exit(2)
    return args


class _Warnings(logging.Handler):
    """Shows each warning once."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self._shown:
            self._shown.add(text)
            say(f"warning: {text}")
