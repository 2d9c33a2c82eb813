"""Each detector's score on each dataset: on how many subjects, and why a score is missing."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from string import ascii_lowercase
from typing import Any

from p300bench._report.boards import Board, Standing
from p300bench._report.formats import Number, Table
from p300bench._report.summary import Summary
from p300bench._report.tables import NOT_RANKED
from p300bench._system.names import counted

Datasets = Mapping[str, Mapping[str, Any]]  # what the runs say about each, by name
_STATUSES = {"skipped": "skipped", "failed": "failed", "timeout": "timed out", "ok": "no score"}
_LONGEST_REASON = 160


def parts_of(overall: Board, boards: Sequence[Board]) -> list[Board]:
    """The boards of an overall board's datasets."""
    parts = {b.datasets[0]: b for b in boards if b.protocol == overall.protocol and not b.overall}
    return [parts[dataset] for dataset in overall.datasets]


def subjects_used(part: Board, datasets: Datasets) -> str:
    """Such as "11 of 241 subjects", or "11 subjects" if no more are known of."""
    if _only_some(part, datasets):
        return f"{part.n_subjects} of {datasets[part.datasets[0]]['n_subjects']} subjects"
    return counted(part.n_subjects, "subject")


def about_subjects(part: Board, datasets: Datasets) -> str:
    """A sentence on the subjects used, with the dataset's caveat if they are only some."""
    name = part.datasets[0]
    sentence = f"The scores on {name} are from {subjects_used(part, datasets)}."
    caveat = datasets.get(name, {}).get("caveat")
    return f"{sentence} {caveat}" if caveat and _only_some(part, datasets) else sentence


def by_dataset(overall: Board, parts: Sequence[Board], datasets: Datasets) -> Table:
    """Bold is the highest mean among the detectors that finished the whole dataset."""
    marks: dict[str, str] = {}
    columns = [score_column(overall, overall.standings)]
    columns += [_explained_column(part, overall.standings, marks) for part in parts]
    return Table(
        ["Detector", "Overall", *(part.datasets[0] for part in parts)],
        [[s.detector, *cells] for s, *cells in zip(overall.standings, *columns, strict=True)],
        ["", counted(overall.n_subjects, "subject"), *(subjects_used(p, datasets) for p in parts)],
        (len(overall.ranked), NOT_RANKED) if overall.unranked else None,
        [(mark, why) for why, mark in marks.items()] + subset_notes(parts, datasets),
    )


def subset_notes(parts: Sequence[Board], datasets: Datasets) -> list[tuple[str, str]]:
    """A table's notes on the datasets of which only some subjects were used."""
    return [("", about_subjects(part, datasets)) for part in parts if _only_some(part, datasets)]


def score_column(board: Board, order: Sequence[Standing]) -> list[Number]:
    """The board's mean scores for the detectors of `order`, the highest complete one in bold."""
    scores, text = {s.detector: s.score for s in board.standings}, board.measure.text
    complete = {s.detector for s in board.ranked}
    highest = text(max((scores[name] for name in complete), default=math.nan))
    found = [(s.detector in complete, scores.get(s.detector, math.nan)) for s in order]
    return [Number(text(mean), mean, whole and text(mean) == highest) for whole, mean in found]


def _explained_column(
    part: Board, order: Sequence[Standing], marks: dict[str, str]
) -> list[Number]:
    """Each new reason for a gap joins `marks`, with the letter that its cells point to."""
    gaps, cells = _gaps(part), []
    for standing, cell in zip(order, score_column(part, order), strict=True):
        status, why = gaps.get(standing.detector, ("not run", ""))
        mark = why and marks.setdefault(why, _letters(len(marks)))
        cells.append(cell._replace(text=cell.text or status, mark=mark))
    return cells


def _gaps(part: Board) -> dict[str, tuple[str, str]]:
    """For each detector that did not finish the dataset: a word for its cell, and a note."""
    unscored: dict[str, list[Summary]] = defaultdict(list)
    for job in part.grid.jobs:
        if math.isnan(job.score):
            unscored[job.name.detector].append(job)
    gaps = {}
    for standing in part.unranked:
        jobs = unscored[standing.detector]
        causes = Counter((_STATUSES[job.status], job.values["reason"]) for job in jobs)
        status, reason = max(causes, key=causes.__getitem__, default=("not run", ""))
        why = status.capitalize()
        if standing.n_sessions:
            why = f"From {standing.n_sessions} of {part.n_sessions} sessions. Others {status}"
        if reason:
            why += f": {reason[:_LONGEST_REASON].rstrip('.')}"
        if len(causes) > 1:
            why += f" (the commonest of {len(causes)} reasons)"
        gaps[standing.detector] = status, f"{why}."
    return gaps


def _only_some(part: Board, datasets: Datasets) -> bool:
    return bool(part.n_subjects < (datasets.get(part.datasets[0], {}).get("n_subjects") or 0))


def _letters(index: int) -> str:
    """a to z, then aa, bb and so on."""
    return ascii_lowercase[index % 26] * (index // 26 + 1)
