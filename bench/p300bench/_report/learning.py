"""Join the rankings of `learning-curve:SHARE` into one curve for each detector."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from p300bench._model.arrays import Floats
from p300bench._report.boards import Board, Scope
from p300bench._report.collection import Collection
from p300bench._report.formats import Number, Table
from p300bench._report.grid import Grid
from p300bench._report.sweeps import optimism, sweeps_among
from p300bench._report.verdict import warnings_in
from p300bench._report.words import rate
from p300bench._system.names import counted, listed

PROTOCOL = "learning-curve"
RANKINGS_ELSEWHERE = "The ranking at each share is in leaderboard.html and leaderboard.csv."


@dataclass(frozen=True, eq=False)
class LearningCurve(Scope):
    """Every point is a mean over the same sessions.

    Attributes:
        apart: Why it is in no overall curve, if so.
        x: By `share`, `trials` and, if every session has them, `minutes`.
        aucs: By detector, the highest at the last share first. NaN where it left a session undone.
        notes: Which sessions count, and why a point is missing.
    """

    datasets: tuple[str, ...]
    simulated: bool
    apart: str
    x: dict[str, list[float]]
    aucs: dict[str, list[float]]
    notes: list[str]
    warnings: list[str]

    @property
    def label(self) -> str:
        where = f"{len(self.datasets)} datasets" if self.overall else self.datasets[0]
        return f"Learning curve on {where}"


def learning_curves(collection: Collection, boards: Sequence[Board]) -> list[LearningCurve]:
    """One for each dataset with scores at two or more shares, and one over several such."""
    groups: dict[str, list[Board]] = defaultdict(list)
    for board in boards:
        if not board.overall and _share(board.protocol):
            groups[board.datasets[0]].append(board)
    single = [curve for group in groups.values() if (curve := _curve(group, collection))]
    pools: dict[bool, list[str]] = defaultdict(list)
    for curve in single:
        if not curve.apart:
            pools[curve.simulated] += curve.datasets
    pooled = [
        _curve([board for dataset in pool for board in groups[dataset]], collection)
        for pool in pools.values()
        if len(pool) > 1
    ]
    found = [curve for curve in pooled if curve and curve.overall] + single
    return sorted(found, key=lambda curve: (curve.simulated, bool(curve.apart)))


def widest(curves: Sequence[LearningCurve]) -> list[LearningCurve]:
    """Those that are no part of an overall curve."""
    pooled = {dataset for curve in curves if curve.overall for dataset in curve.datasets}
    return [curve for curve in curves if curve.overall or curve.datasets[0] not in pooled]


def other_boards(boards: Sequence[Board], curves: Sequence[LearningCurve]) -> list[Board]:
    """The rankings that no curve stands for."""
    drawn = {dataset for curve in curves for dataset in curve.datasets}
    return [b for b in boards if not (_share(b.protocol) and drawn.issuperset(b.datasets))]


def learning_table(curve: LearningCurve) -> Table:
    """Detectors by shares, below the training trials and minutes of each share."""
    amounts = (("Training trials", "trials", 0), ("Minutes", "minutes", 1))
    rows: list[list[str | Number]] = [
        [heading, *(Number(f"{value:.{digits}f}", value) for value in curve.x[key])]
        for heading, key, digits in amounts
        if key in curve.x
    ]
    divider = (len(rows), "AUC")
    rows += [[name, *(Number(rate(y), y) for y in ys)] for name, ys in curve.aucs.items()]
    notes = [("", note) for note in curve.notes]
    return Table(["Share", *map(_percent, curve.x["share"])], rows, divider=divider, notes=notes)


def _share(protocol: str) -> float:
    """0 for any other protocol."""
    name, _, share = protocol.partition(":")
    try:
        return float(share or 1) if name == PROTOCOL else 0.0
    except ValueError:
        return 0.0


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _curve(boards: Sequence[Board], collection: Collection) -> LearningCurve | None:
    """Only the sessions that have a score at every share count, or the rest would bend it."""
    jobs = [job for board in boards for job in board.grid.jobs]
    scored: dict[float, set[tuple[str, ...]]] = defaultdict(set)
    for job in jobs:
        if not math.isnan(job.auc):
            scored[_share(job.name.protocol)].add(job.name[:3])
    shares, sessions = sorted(scored), set.intersection(*scored.values())
    if len(shares) < 2 or not sessions:
        return None
    kept = [job for job in jobs if job.name[:3] in sessions]
    grids = [Grid([job for job in kept if _share(job.name.protocol) == s]) for s in shares]
    aucs = _aucs(grids)
    x = {
        "share": shares,
        "trials": [_amount(g, g.values(lambda j: j.values.get("n_train"))) for g in grids],
        "minutes": [_amount(g, g.values(lambda j: j.calibration_s)) / 60 for g in grids],
    }
    notes = _notes(grids[0], set.union(*scored.values()) - sessions, shares, aucs)
    sweeps = optimism(sweeps_among(aucs, collection.detectors))
    return LearningCurve(
        tuple(dict.fromkeys(job.name.dataset for job in kept)),
        boards[0].simulated,
        boards[0].apart,
        {name: values for name, values in x.items() if not np.isnan(values).any()},
        aucs,
        notes,
        warnings_in(kept) + [sweeps] * bool(sweeps),
    )


def _aucs(grids: Sequence[Grid]) -> dict[str, list[float]]:
    found: dict[str, list[float]] = defaultdict(lambda: [math.nan] * len(grids))
    for point, grid in enumerate(grids):
        aucs = grid.values(lambda job: job.auc)
        means = np.where(np.isnan(aucs).any(axis=0), math.nan, grid.mean(aucs))
        for detector, mean in zip(grid.detectors, means.tolist(), strict=True):
            found[detector][point] = mean
    return dict(sorted(found.items(), key=lambda item: -np.nan_to_num(item[1][-1])))


def _amount(grid: Grid, values: Floats) -> float:
    """Averaged over detectors, whose windows drop different trials, and then as the AUC is."""
    if np.isnan(values).all(axis=1).any():
        return math.nan
    return float(grid.mean(np.nanmean(values, axis=1, keepdims=True))[0])


def _notes(
    grid: Grid, left_out: set[tuple[str, ...]], shares: list[float], aucs: dict[str, list[float]]
) -> list[str]:
    sessions = counted(len({job.name[:3] for job in grid.jobs}), "session")
    notes = [
        f"Every point is the mean AUC on the same {sessions} of "
        f"{counted(len(grid.subjects), 'subject')}. A share is of the session's first half; the "
        "second half is tested."
    ]
    if left_out:
        names = listed("/".join(session) for session in sorted(left_out))
        notes.append(f"Left out at every share, for lack of a score at some: {names}.")
    for detector, ys in aucs.items():
        if gaps := [_percent(s) for s, y in zip(shares, ys, strict=True) if math.isnan(y)]:
            notes.append(f"{detector} has no point at {listed(gaps)}: it left sessions unfinished.")
    return notes
