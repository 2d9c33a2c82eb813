"""Rank the detectors: for each dataset and protocol, and over the datasets of each protocol."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from p300bench._evaluate.paired import Pair, subjects_needed
from p300bench._model.arrays import Floats
from p300bench._plugins.registry import installed
from p300bench._report.collection import Collection
from p300bench._report.grid import Grid
from p300bench._report.measures import AUC, NET_RATE, Measure
from p300bench._report.summary import RATES, REPLAY, TIMES, Summary
from p300bench._report.sweeps import Sweep, sweeps_among

Pairs = dict[tuple[str, str], Pair]


@dataclass(frozen=True)
class Standing:
    """One detector on one board.

    Attributes:
        rank: Shared by tied detectors. None if it is not complete, or the subjects are too few.
        complete: It finished every session that any detector finished.
        score: Its mean of the board's measure, which `interval` is of.
        best_trade_off: It is complete and does not guess, and no other such detector is both as
            good and cheaper.
    """

    detector: str
    rank: int | None
    tied: bool
    complete: bool
    means: dict[str, float]
    score: float
    interval: tuple[float, float]
    n_subjects: int
    n_sessions: int
    best_trade_off: bool


class Scope(ABC):
    """The data that a ranking or a learning curve covers."""

    datasets: tuple[str, ...]
    simulated: bool
    apart: str

    @property
    @abstractmethod
    def label(self) -> str: ...

    @property
    def overall(self) -> bool:
        return len(self.datasets) > 1

    @property
    def kind(self) -> str:
        return "simulated" if self.simulated else "real"

    @property
    def title(self) -> str:
        return f"{self.label} ({'; '.join(filter(None, [self.kind, self.apart]))})"


@dataclass(frozen=True, eq=False)
class Board(Scope):
    """One ranking.

    Attributes:
        apart: Why it is in no overall rank, if so.
        n_sessions: Those that at least one detector finished; `n_subjects` likewise.
        subjects_needed: With fewer, no pair could differ significantly.
        standings: The complete detectors by their score, and then the rest.
        pairs: By the two detectors' names, in the order of the standings.
    """

    datasets: tuple[str, ...]
    protocol: str
    measure: Measure
    simulated: bool
    apart: str
    grid: Grid
    n_sessions: int
    n_subjects: int
    subjects_needed: int
    standings: list[Standing]
    pairs: Pairs
    sweeps: list[Sweep]

    @property
    def replayed(self) -> bool:
        return self.measure is NET_RATE

    @property
    def tested(self) -> bool:
        return self.n_subjects >= self.subjects_needed

    @property
    def leader(self) -> Standing:
        return self.standings[0]

    @property
    def ranked(self) -> list[Standing]:
        return [standing for standing in self.standings if standing.complete]

    @property
    def unranked(self) -> list[Standing]:
        return [standing for standing in self.standings if not standing.complete]

    def pair(self, first: str, second: str) -> Pair:
        """The first less the second, whichever is placed higher."""
        return self.pairs.get((first, second)) or self.pairs[second, first].reversed()

    @property
    def label(self) -> str:
        what = f"Overall on {len(self.datasets)} datasets" if self.overall else self.datasets[0]
        return f"{what}, {self.protocol}"


def boards_of(collection: Collection) -> list[Board]:
    """Real before simulated, and overall before single datasets. None where nothing finished."""
    groups: dict[tuple[str, str], list[Summary]] = defaultdict(list)
    for job in collection.jobs.values():
        groups[job.name.dataset, job.name.protocol].append(job)
    single = [
        rank(jobs, collection, _apart(collection, dataset, protocol))
        for (dataset, protocol), jobs in groups.items()
        if not all(math.isnan(job.score) for job in jobs)
    ]
    pools: dict[tuple[bool, str], list[Board]] = defaultdict(list)
    for board in single:
        if not board.apart:
            pools[board.simulated, board.protocol].append(board)
    overall = [
        rank([job for board in pool for job in board.grid.jobs], collection)
        for pool in pools.values()
        if len(pool) > 1
    ]
    return sorted(overall + single, key=lambda b: (b.simulated, bool(b.apart), -len(b.datasets)))


def headlines(boards: Sequence[Board]) -> list[Board]:
    """The widest board of each protocol on real and on simulated data, then those kept apart."""
    widest = {(b.simulated, b.protocol): b for b in reversed(boards) if not b.apart}
    return [b for b in boards if b in widest.values()] + [b for b in boards if b.apart]


def rank(jobs: Sequence[Summary], collection: Collection, apart: str = "") -> Board:
    """Rank the complete detectors by AUC, or in a replay by net selections a minute.

    A mean over fewer sessions cannot be set beside theirs, and filling its gaps with any score,
    even chance, would reward a detector that does worse than that. So the rest get no rank.
    """
    grid = Grid(jobs)
    measure = NET_RATE if any(job.replayed for job in jobs) else AUC
    names, scores = grid.detectors, grid.values(lambda job: job.score)
    n_done, possible = np.sum(~np.isnan(scores), axis=0), ~np.isnan(scores).all(axis=1)
    complete = n_done == possible.sum()
    means = _means(grid)
    found, mean, cost_s = grid.estimates(scores), means[measure.column].round(12), means["total_s"]
    order = sorted(range(len(names)), key=lambda d: (-n_done[d], -np.nan_to_num(mean[d]), names[d]))
    scored = [d for d in order if n_done[d]]
    keys = combinations([names[d] for d in scored], 2)
    pairs = dict(zip(keys, grid.pairs(scores, scored), strict=True))

    n_subjects = int(np.count_nonzero(grid.by_subject(possible.astype(float))))
    needed = subjects_needed(len(pairs))
    ranks = _ranks([names[d] for d in order if complete[d]], pairs) if n_subjects >= needed else {}
    useful = complete & ~np.array([_guesses(collection, name) for name in names])
    standings = [
        Standing(
            names[d],
            ranks.get(names[d]),
            list(ranks.values()).count(ranks.get(names[d], 0)) > 1,
            bool(complete[d]),
            {column: float(values[d]) for column, values in means.items()},
            float(means[measure.column][d]),
            tuple(np.clip(found[d].interval(), 0, measure.most).tolist()),
            found[d].n_subjects,
            int(n_done[d]),
            bool(useful[d] and not np.any(useful & (mean >= mean[d]) & (cost_s < cost_s[d]))),
        )
        for d in order
    ]
    return Board(
        tuple(dict.fromkeys(job.name.dataset for job in jobs)),
        jobs[0].name.protocol,
        measure,
        collection.datasets[jobs[0].name.dataset]["simulated"],
        apart,
        grid,
        int(possible.sum()),
        n_subjects,
        needed,
        standings,
        pairs,
        sweeps_among((names[d] for d in scored), collection.detectors),
    )


def _means(grid: Grid) -> dict[str, Floats]:
    columns = (*RATES, *REPLAY, *TIMES, "n_channels")
    table = grid.mean(grid.values(lambda job: [job.values.get(c, math.nan) for c in columns]))
    by_dataset = grid.dataset_mean(grid.values(lambda job: job.auc))
    return dict(zip(columns, table.T, strict=True)) | {"auc_dataset_mean": by_dataset}


def _ranks(names: Sequence[str], pairs: Pairs) -> dict[str, int]:
    """Going down, a detector shares the rank above it unless one of that rank beats it."""
    ranks: dict[str, int] = {}
    tied: list[str] = []
    for place, name in enumerate(names, start=1):
        if any(pairs[above, name].parted for above in tied):
            tied = []
        ranks[name] = place - len(tied)
        tied.append(name)
    return ranks


def _guesses(collection: Collection, detector: str) -> bool:
    """The earliest runs do not record it."""
    method = installed().all("detector").get(detector)
    return bool(collection.detectors.get(detector, {}).get("guesses", method and method.guesses))


def _apart(collection: Collection, dataset: str, protocol: str) -> str:
    if collection.protocols[protocol]["leaky"]:
        return "prone to leak, in no overall rank"
    return "" if collection.datasets[dataset]["ranked"] else "in no overall rank"
