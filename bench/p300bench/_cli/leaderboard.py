"""Print a report in the terminal."""

import shutil
import textwrap

from p300bench._cli.tables import print_rows
from p300bench._report import tables
from p300bench._report.boards import Board, headlines
from p300bench._report.dataset_table import parts_of, subset_notes
from p300bench._report.formats import Table, one_line
from p300bench._report.learning import (
    RANKINGS_ELSEWHERE,
    LearningCurve,
    learning_table,
    other_boards,
    widest,
)
from p300bench._report.outputs import Report
from p300bench._report.sweeps import optimism
from p300bench._report.verdict import WARNING, about_unranked, verdict, warnings_about
from p300bench._system.names import counted

_HEADINGS = {
    "Rank": "#",
    "Detector": "detector",
    "AUC": "AUC",
    "Net a minute": "net",
    "95% interval": "95% interval",
    "Behind first": "behind",
    "Wins–losses": "won–lost",
    "Balanced accuracy": "bal acc",
    "Accuracy": "acc",
    "Always no": "all no",
    "Selections right": "right",
    "Rounds": "rounds",
    "Sitting a minute": "sitting",
    "Bits a minute": "bits",
    "Cost": "cost",
    "Channels": "ch",
}
_LEAST_WIDTHS = {"95% interval": 106, "Balanced accuracy": 91, "Behind first": 80}
_LEAST_REPLAY_WIDTHS = {"95% interval": 110, "Behind first": 96, "Wins–losses": 87}
_SIMULATED = (
    "These data are simulated, so they do not say which detector suits real EEG. "
    "For that, run `p300bench run --suite public`, or give your own recording as --dataset."
)
_WIDE = 110
_LONG_NAME = 28
_LEAST_ROOM = 20  # for names, beside the numbers
_MOST_PROBLEMS = 8
_MOST_NOTES = 3


def print_leaderboard(report: Report) -> None:
    width = min(shutil.get_terminal_size((_WIDE, 24)).columns, _WIDE)
    shown = headlines(other_boards(report.boards, report.learning))
    for board in shown:
        _print_ranking(board, width)
        parts = parts_of(board, report.boards) if board.overall else [board]
        subsets = " ".join(text for _, text in subset_notes(parts, report.collection.datasets))
        texts = (*warnings_about(board), *map(str, verdict(board)), *about_unranked(board), subsets)
        for text in filter(None, texts):
            _wrap(text, width, indent="  ")
        print()
    if shown:
        legend = _legend(shown, width)
        size = max(map(len, legend)) + 2
        for term, meaning in legend.items():
            _wrap(meaning, width, indent=" " * size, start=term.ljust(size))
        print()
    if shown and all(board.simulated for board in shown):
        _wrap(_SIMULATED, width)
    if warning := optimism(sweep for board in shown for sweep in board.sweeps):
        _wrap(warning, width)
    for curve in widest(report.learning):
        _print_learning(curve, width)
    if report.learning:
        _wrap(RANKINGS_ELSEWHERE, width)
    for caution in report.collection.cautions:
        _wrap(caution, width)
    _print_remarks(tables.problems(report.collection), _MOST_PROBLEMS, width)
    notes = tables.notes(report.collection)  # the warnings stand beside their rankings
    others = [row for row in notes.rows if not str(row[0]).startswith(WARNING)]
    others.sort(key=lambda row: not str(row[0]).startswith("adapted:"))  # the legend points to them
    _print_remarks(notes._replace(rows=others), _MOST_NOTES, width)


def _print_ranking(board: Board, width: int) -> None:
    table = tables.ranking(board)
    rows = [dict(zip(table.columns, map(str, row), strict=True)) for row in table.rows]
    for row in rows:
        row["Detector"] += " *" * bool(row["Adapted"])
    least = _LEAST_REPLAY_WIDTHS if board.replayed else _LEAST_WIDTHS
    shown = [
        column
        for column in _HEADINGS
        if any(row.get(column) for row in rows) and width >= least.get(column, 0)
    ]
    headings = [_HEADINGS[column] for column in shown]
    cells = [[row[column] for column in shown] for row in rows]
    needed = sum(max(map(len, column)) + 3 for column in zip(headings, *cells, strict=True)) - 3
    if needed > width and any(len(row["Detector"]) > _LONG_NAME for row in rows):
        n_left = shown.index("Detector") + 1
        lines = [[" ".join(row[:n_left]), *row[n_left:]] for row in (headings, *cells)]
        _print_tight(board.title, lines, width)
    else:
        print_rows(headings, cells, [c not in ("Rank", "Detector") for c in shown], board.title)


def _print_learning(curve: LearningCurve, width: int) -> None:
    table = learning_table(curve)
    rows = [list(map(str, row)) for row in (table.columns, *table.rows)]
    _print_tight(curve.title, rows, width)
    for text in (*curve.warnings, *curve.notes):
        _wrap(text, width)
    print()


def _print_tight(title: str, rows: list[list[str]], width: int) -> None:
    """Each row is a name and numbers. A name that does not fit gets a line of its own, uncut."""
    names, *columns = ([one_line(cell) for cell in column] for column in zip(*rows, strict=True))
    sizes = [max(map(len, column)) for column in columns]
    gap = 2 if sum(sizes) + 2 * len(sizes) + _LEAST_ROOM <= width else 1
    room = max(min(max(map(len, names)), width - sum(sizes) - gap * len(sizes)), 0)
    _wrap(title, width)
    for name, *cells in zip(names, *columns, strict=True):
        numbers = "".join(cell.rjust(size + gap) for cell, size in zip(cells, sizes, strict=True))
        start = name.ljust(room) if len(name) <= room else f"{name}\n{' ' * room}"
        print((start + numbers).rstrip())
    print()


def _legend(boards: list[Board], width: int) -> dict[str, str]:
    """What the headings and signs of these rankings mean."""
    terms = {}
    if not all(board.replayed for board in boards):
        terms["AUC"] = "how often a target outscores a non-target; 0.5 is guessing and 1 is perfect"
        if width >= _LEAST_WIDTHS["Balanced accuracy"]:
            terms["bal acc"] = "balanced accuracy, the mean of sensitivity and specificity"
        terms["acc, all no"] = 'the accuracy, and what always answering "no" would score'
    if any(board.replayed for board in boards):
        terms["net"] = "the net rate, which is right minus wrong selections a minute"
        terms["right, rounds"] = "the share of right selections, and the rounds of flashes for each"
        terms["sitting"] = "the net rate if the time of calibration counts too"
        terms["bits"] = "the information transfer rate, in bits a minute"
    if any(board.pairs for board in boards):
        measures = " or ".join({board.measure.name: 0 for board in boards})
        terms["behind"] = f"how far its {measures} is below the first row's"
        terms["won–lost"] = "in how many subjects it scored higher and lower than the first row"
    terms["cost, ch"] = "the computing time for one session, and the number of channels used"
    if any(standing.tied for board in boards for standing in board.standings):
        terms["="] = "a tie; no two detectors of that rank differ significantly"
    if any("Adapted" in tables.short_ranking(board).columns for board in boards):
        terms["*"] = "could not run as published on some of these data; the notes say why"
    if any(board.unranked for board in boards):
        terms["†"] = "not ranked; its means cover only the sessions that it finished"
    return terms


def _print_remarks(table: Table, most: int, width: int) -> None:
    for *status, text, detectors, where, n_jobs in table.rows[:most]:
        place = f"{detectors} on {where}, {counted(int(str(n_jobs)), 'job')}"
        _wrap(f"{status[0] if status else 'note'}: {text} [{place}]", width, indent="  ")
    if len(table.rows) > most:
        kind = "reasons" if "Reason" in table.columns else "notes"
        print(f"Further {kind} are in leaderboard.md and results.csv.")


def _wrap(text: str, width: int, indent: str = "", start: str = "") -> None:
    print(
        textwrap.fill(
            one_line(text),
            width,
            initial_indent=start,
            subsequent_indent=indent,
            break_on_hyphens=False,
            break_long_words=False,
        )
    )
