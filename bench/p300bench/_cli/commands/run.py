"""`p300bench run`."""

import argparse

from p300bench._cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--suite",
        metavar="NAME|FILE",
        help="quick (the default), public, papers, ci, or a TOML file",
    )
    add(
        "--dataset",
        action="append",
        metavar="NAME|PATH",
        help="a name from `p300bench list`, or your own file or folder; repeatable",
    )
    add(
        "--detector",
        action="append",
        metavar="NAME|FILE.py:OBJECT",
        help="repeatable; set parameters as NAME:key=value,key=value, or try several as "
        "key=sweep[1,2] (a row each) or key=tune[1,2] (picked in each fold); default: all",
    )
    add(
        "--protocol",
        action="append",
        metavar="NAME",
        help="how trials are split into training and test; repeatable; default: within-session",
    )
    add(
        "--recipe",
        action="append",
        metavar="FIELD=VALUE",
        help="change how all trials are prepared, as in band_hz=[1,12],channels=[Cz,Pz]",
    )
    add("--add", action="store_true", help="keep the rows of the folder's last tables")
    add("--subjects", action="append", metavar="A,B", help="use only these subjects")
    add("--sessions", action="append", metavar="A,B", help="use only these sessions")
    add("--seed", type=int, metavar="N", help="default: 0")
    add("--jobs", type=int, metavar="N", help="worker processes; default: one a core, up to 4")
    add("--timeout", type=float, metavar="SECONDS", help="the time limit of one job")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    add("--fresh", action="store_true", help="reuse nothing, so that every timing is new")
    add("--repeats", type=int, default=1, metavar="N", help="time each fold N times")
    options.add_out(parser)
    options.add_reading(parser)


def main(args: argparse.Namespace) -> int:
    from p300bench._api.run import execution, run_and_report

    chosen = {"datasets": args.dataset, "detectors": args.detector, "protocols": args.protocol}
    chosen |= {
        key: getattr(args, key) for key in ("suite", "subjects", "sessions", "seed", "recipe")
    }
    how = execution(args.jobs, args.timeout, args.scheduler, args.fresh, args.repeats)
    report = run_and_report(
        chosen, options.reading(args), how, args.out, args.command_line, args.add
    )

    from p300bench._cli.leaderboard import print_leaderboard
    from p300bench._system.terminal import say

    print_leaderboard(report)
    say(f"Open {args.out / 'leaderboard.html'} for the pictures; the CSV tables lie beside it.")
    if report.any_failed:
        say(f"Some jobs did not finish; their tracebacks are in {args.out / 'logs'}")
    return int(report.any_failed)
