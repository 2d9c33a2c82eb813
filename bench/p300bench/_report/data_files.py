"""The files that programs read: CSV and JSON."""

import json
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from p300bench._model.results import JobName
from p300bench._report.boards import Board
from p300bench._report.collection import Collection
from p300bench._report.formats import as_csv
from p300bench._report.grid import Curves
from p300bench._report.learning import PROTOCOL, LearningCurve
from p300bench._report.series import pause_text
from p300bench._report.summary import LEADING, RATES, REPLAY, TIMES, TRAILING

_BOARD = ("scope", "dataset", "protocol", "simulated")
_NO_INTERVAL = (None, None)


def results(collection: Collection) -> dict[str, list[Any]]:
    """The columns of `results.csv`. Plugins' metrics follow the standard ones."""
    rows = [job.name._asdict() | job.values for job in collection.jobs.values()]
    last = (*TRAILING, *REPLAY)
    more = {column: 0 for row in rows for column in row if column not in last}
    return {column: [row.get(column) for row in rows] for column in (*LEADING, *more, *last)}


def results_csv(collection: Collection) -> str:
    columns = results(collection)
    return as_csv(list(columns), zip(*columns.values(), strict=True))


def selections_csv(collection: Collection) -> str:
    """Empty if nothing was replayed."""
    rows = [
        (*job.name, selection, one.symbols[chosen], right, n_flashes)
        for job in collection.jobs.values()
        if (one := job.replayed)
        for selection, chosen, right, n_flashes in zip(
            one.selection, one.chosen, one.right, one.n_flashes, strict=True
        )
    ]
    columns = [*JobName._fields, "selection", "chosen", "right", "n_flashes"]
    return as_csv(columns, rows) if rows else ""


def stages_csv(collection: Collection) -> str:
    jobs = collection.jobs.values()
    rows = (
        (*job.name, *stage, round(wall_s, 7), round(cpu_s, 7))
        for job in jobs
        for stage, (wall_s, cpu_s) in job.stages.items()
    )
    return as_csv([*JobName._fields, "phase", "stage", "wall_s", "cpu_s"], rows)


def leaderboard_csv(boards: Sequence[Board]) -> str:
    columns = [*_BOARD, "detector", "rank", "tied", *RATES, "auc_low", "auc_high", *TIMES]
    columns += ["best_trade_off", "n_subjects", "n_sessions", "n_sessions_possible"]
    columns += ["auc_dataset_mean", "n_channels", *REPLAY, "net_low", "net_high"]
    rows = (
        (
            *(*_named(board), s.detector, s.rank, s.tied),
            *(s.means[column] for column in RATES),
            *(_NO_INTERVAL if board.replayed else s.interval),
            *(s.means[column] for column in TIMES),
            *(s.best_trade_off, s.n_subjects, s.n_sessions, board.n_sessions),
            s.means["auc_dataset_mean"],
            s.means["n_channels"],
            *(s.means[column] for column in REPLAY),
            *(s.interval if board.replayed else _NO_INTERVAL),
        )
        for board in boards
        for s in board.standings
    )
    return as_csv(columns, rows)


def pairs_csv(boards: Sequence[Board]) -> str:
    columns = [*_BOARD, "detector", "other", "n_subjects", "auc_difference", "low", "high"]
    rows = (
        (*_named(board), *names, gap.n_subjects, auc, *gap.interval(), *test, net)
        for board in boards
        for names, (gap, *test) in board.pairs.items()
        for auc, net in [(None, gap.mean) if board.replayed else (gap.mean, None)]
    )
    return as_csv([*columns, "p_holm", "wins", "losses", "parted", "net_difference"], rows)


def curves_csv(curves: Mapping[Board, Curves], learning: Sequence[LearningCurve]) -> str:
    rows = (
        (*_named(board), detector, name, x, round(y, 4), pause)
        for board, by_name in curves.items()
        for name, (xs, by_detector) in by_name.items()
        for pause in [pause_text(board) if name == "bits_per_minute" else ""]
        for detector, ys in by_detector.items()
        for x, y in zip(xs, ys, strict=True)
    )
    learned = (
        (*_named(curve), detector, f"learning_{amount}", round(x, 4), round(y, 4), "")
        for curve in learning
        for amount, xs in curve.x.items()
        for detector, ys in curve.aucs.items()
        for x, y in zip(xs, ys, strict=True)
    )
    return as_csv([*_BOARD, "detector", "curve", "x", "y", "pause"], chain(rows, learned))


def _named(board: Board | LearningCurve) -> tuple[str, str, str, bool]:
    scope, dataset = ("overall", "") if board.overall else ("dataset", board.datasets[0])
    protocol = board.protocol if isinstance(board, Board) else PROTOCOL
    return scope, dataset, protocol, board.simulated


def run_json(collection: Collection) -> str:
    keys = ("command", "started", "seed", "versions")
    content = {
        "runs": [{key: getattr(run, key) for key in keys} for run in collection.runs],
        "machines": sorted({job.values["machine"] for job in collection.jobs.values()} - {""}),
        "datasets": collection.datasets,
        "detectors": collection.detectors,
        "protocols": collection.protocols,
        "notices": collection.notices + collection.cautions,
        "checksums": collection.checksums,
    }
    return json.dumps(content, indent=1) + "\n"
