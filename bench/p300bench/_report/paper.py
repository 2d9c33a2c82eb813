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
from p300bench._report.words import counted

_MOST_DATASETS = 9  # in one table; more would shrink it past reading
_MOST_FLOATS = 30  # LaTeX stops when 52 wait for a place
_RANKING = ("Rank", "Detector", "AUC", "95% interval", "Behind first", "Wins–losses")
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
            yield "auc", table, _by_dataset_caption(board) + which + warning
    ranking = _ranking(board)._replace(notes=dataset_table.subset_notes(parts, datasets))
    yield "ranks", ranking, _ranking_caption(board, datasets) + warning


def _by_dataset(overall: Board, parts: Sequence[Board], datasets: Datasets) -> Table:
    """In percent, which saves a fifth of the width."""
    table = dataset_table.by_dataset(overall, parts, datasets)
    spreads = [{}, *map(_standard_deviations, parts)]
    rows: list[list[str | Number]] = [
        [name, *(_percent(c, sds.get(str(name))) for c, sds in zip(cells, spreads, strict=True))]
        for name, *cells in table.rows
    ]
    counts = [subhead.rpartition(" ")[0] for subhead in table.subheads[1:]]
    return table._replace(rows=rows, subheads=["Subjects", *counts])


def _percent(cell: str | Number, sd: float | None) -> str | Number:
    if isinstance(cell, str) or math.isnan(cell.value):
        return cell
    spread = "" if sd is None else f"±{100 * sd:<4.1f}"
    return cell._replace(text=f"{100 * cell.value:.1f}{spread}")


def _standard_deviations(part: Board) -> dict[str, float]:
    """Over subjects, for the detectors that have two or more."""
    grid = part.grid
    by_subject = grid.by_subject(grid.values(lambda job: job.auc))
    columns = zip(grid.detectors, by_subject.T, strict=True)
    known = {detector: aucs[~np.isnan(aucs)] for detector, aucs in columns}
    return {detector: float(aucs.std(ddof=1)) for detector, aucs in known.items() if len(aucs) > 1}


def _ranking(board: Board) -> Table:
    table = tables.ranking(board)
    sds = {} if board.overall else _standard_deviations(board)
    rows = [list(row) for row in table.rows]
    aucs = dataset_table.auc_column(board, board.standings)
    for row, standing, auc in zip(rows, board.standings, aucs, strict=True):
        spread = f"±{sds[standing.detector]:.3f}" if standing.detector in sds else ""
        row[table.columns.index("AUC")] = auc._replace(text=auc.text + spread)
    sessions = ["Sessions"] * bool(board.unranked)
    return table._replace(rows=rows).only(
        [*_RANKING, "Balanced accuracy", "Cost", "Channels", "Adapted", *sessions]
    )


def _setting(board: Board) -> str:
    return "; ".join(filter(None, [f"{board.kind} data", board.protocol, board.apart]))


def _by_dataset_caption(board: Board) -> str:
    return (
        f"Single-trial AUC in percent, by dataset ({_setting(board)}): mean ± SD over subjects, or "
        f"the score of a single subject. The overall mean {_WEIGHTS}. The highest mean of each "
        "column is in bold."
    )


def _ranking_caption(board: Board, datasets: Datasets) -> str:
    if board.overall:
        where = f"{counted(board.n_subjects, 'subject')} of {len(board.datasets)} datasets"
        mean = f"The mean AUC {_WEIGHTS}"
    else:
        where = f"{dataset_table.subjects_used(board, datasets)} of {board.datasets[0]}"
        mean = "AUC is the mean ± SD over subjects" if _standard_deviations(board) else ""
    ranks = (
        "The sign = marks a tie: no two detectors of that rank differ significantly (weighted "
        "signed-rank tests, Holm's correction, 5%)"
        if board.tested
        else "There are too few subjects to rank the detectors"
    )
    sentences = [
        f"Single-trial detection in {where} ({_setting(board)})",
        mean,
        "The highest AUC is in bold",
        ranks,
        "Behind first (in AUC) and wins–losses (in subjects) compare each detector with the first"
        * bool(board.pairs),
        "Cost is the time for one session",
        "Adapted counts the sessions in which a method could not run as published"
        * ("Adapted" in tables.short_ranking(board).columns),
    ]
    return " ".join(f"{sentence}." for sentence in sentences if sentence)
