"""The tables of leaderboard.tex, with the captions that let them stand alone in a paper."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from p300bench._report import dataset_table, tables
from p300bench._report.boards import Board
from p300bench._report.dataset_table import Datasets
from p300bench._report.formats import Number, Table
from p300bench._report.latex import PREAMBLE, as_latex
from p300bench._report.sweeps import optimism
from p300bench._system.names import counted

_MOST_DATASETS = 9  # in one table; more would shrink it past reading
_MOST_FLOATS = 30  # LaTeX stops when 52 wait for a place
_AFTER_SCORE = ("95% interval", "Behind first", "Wins–losses")
_WEIGHTS = "weighs each dataset by the square root of its number of subjects"


def paper_tables(boards: Sequence[Board], datasets: Datasets) -> str:
    blocks = [PREAMBLE]
    seen: Counter[str] = Counter()
    for board in boards:
        scope = f"overall-{board.kind}" if board.overall else board.datasets[0]
        for kind, table, caption in _tables_of(board, boards, datasets):
            label = "tab:" + "-".join(
                re.findall("[a-z0-9]+", f"{kind} {scope} {board.protocol}".lower())
            )
            seen[label] += 1
            blocks.append(as_latex(table, caption, label + f":{seen[label]}" * (seen[label] > 1)))
            if seen.total() % _MOST_FLOATS == 0:
                blocks.append(r"\clearpage")
    return "\n\n".join(blocks) + "\n"


def _tables_of(
    board: Board, boards: Sequence[Board], datasets: Datasets
) -> Iterator[tuple[str, Table, str]]:
    parts = dataset_table.parts_of(board, boards)
    warning = f" {optimism(board.sweeps)}".rstrip()
    if board.overall:
        n_tables = math.ceil(len(parts) / _MOST_DATASETS)
        width = math.ceil(len(parts) / n_tables)
        for index in range(n_tables):
            table = _by_dataset(board, parts[index * width :][:width], datasets)
            which = f" Part {index + 1} of {n_tables}." * (n_tables > 1)
            yield board.measure.key, table, _by_dataset_caption(board) + which + warning
    ranking = _ranking(board)._replace(notes=dataset_table.subset_notes(parts, datasets))
    yield "ranks", ranking, _ranking_caption(board, datasets) + warning


def _by_dataset(overall: Board, parts: Sequence[Board], datasets: Datasets) -> Table:
    """An AUC is in percent, which saves a fifth of the width."""
    table = dataset_table.by_dataset(overall, parts, datasets)
    spreads = [{}, *map(_standard_deviations, parts)]
    scale = 1 if overall.replayed else 100
    rows: list[list[str | Number]] = [
        [
            name,
            *(_scaled(c, scale, sds.get(str(name))) for c, sds in zip(cells, spreads, strict=True)),
        ]
        for name, *cells in table.rows
    ]
    counts = [subhead.rpartition(" ")[0] for subhead in table.subheads[1:]]
    return table._replace(rows=rows, subheads=["Subjects", *counts])


def _scaled(cell: str | Number, scale: int, sd: float | None) -> str | Number:
    if isinstance(cell, str) or math.isnan(cell.value):
        return cell
    spread = "" if sd is None else f"±{scale * sd:<4.1f}"
    return cell._replace(text=f"{scale * cell.value:.1f}{spread}")


def _standard_deviations(part: Board) -> dict[str, float]:
    """Over subjects, for the detectors that have two or more."""
    grid = part.grid
    by_subject = grid.by_subject(grid.values(lambda job: job.score))
    columns = zip(grid.detectors, by_subject.T, strict=True)
    known = {detector: own[~np.isnan(own)] for detector, own in columns}
    return {detector: float(own.std(ddof=1)) for detector, own in known.items() if len(own) > 1}


def _ranking(board: Board) -> Table:
    table, measure = tables.ranking(board), board.measure
    sds = {} if board.overall else _standard_deviations(board)
    rows = [list(row) for row in table.rows]
    scores = dataset_table.score_column(board, board.standings)
    for row, standing, score in zip(rows, board.standings, scores, strict=True):
        spread = f"±{measure.text(sds[standing.detector])}" if standing.detector in sds else ""
        row[table.columns.index(measure.heading)] = score._replace(text=score.text + spread)
    sessions = ["Sessions"] * bool(board.unranked)
    rates = tables.spelling_columns(board) or ["Balanced accuracy"]
    return table._replace(rows=rows).only(
        [
            "Rank",
            "Detector",
            measure.heading,
            *_AFTER_SCORE,
            *rates,
            "Cost",
            "Channels",
            "Adapted",
            *sessions,
        ]
    )


def _setting(board: Board) -> str:
    return "; ".join(filter(None, [f"{board.kind} data", board.protocol, board.apart]))


def _by_dataset_caption(board: Board) -> str:
    what = "Net selections a minute" if board.replayed else "Single-trial AUC in percent"
    return (
        f"{what}, by dataset ({_setting(board)}): mean ± SD over subjects, or "
        f"the score of a single subject. The overall mean {_WEIGHTS}. The highest mean of each "
        "column is in bold."
    )


def _ranking_caption(board: Board, datasets: Datasets) -> str:
    name = board.measure.name
    if board.overall:
        where = f"{counted(board.n_subjects, 'subject')} of {len(board.datasets)} datasets"
        mean = f"The mean {name} {_WEIGHTS}"
    else:
        where = f"{dataset_table.subjects_used(board, datasets)} of {board.datasets[0]}"
        mean = f"{board.measure.heading} is the mean ± SD over subjects"
        mean *= bool(_standard_deviations(board))
    ranks = (
        "The sign = marks a tie: no two detectors of that rank differ significantly (weighted "
        "signed-rank tests, Holm's correction, 5%)"
        if board.tested
        else "There are too few subjects to rank the detectors"
    )
    task = "Replayed spelling" if board.replayed else "Single-trial detection"
    sentences = [
        f"{task} in {where} ({_setting(board)})",
        tables.NET_LEGEND.removesuffix(". ") * board.replayed,
        mean,
        f"The highest {name} is in bold",
        ranks,
        f"Behind first (in {name}) and wins–losses (in subjects) compare each detector with the "
        "first" * bool(board.pairs),
        "Cost is the time for one session",
        "Adapted counts the sessions in which a method could not run as published"
        * ("Adapted" in tables.short_ranking(board).columns),
    ]
    return " ".join(f"{sentence}." for sentence in sentences if sentence)
