"""Every test trial's score, read from the stores one job at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from p300bench._model.results import JobName, Run
from p300bench._report.collection import Collection
from p300bench._report.formats import csv_lines
from p300bench._store.store import Store
from p300bench._system.files import replacing

if TYPE_CHECKING:
    import pandas as pd

Runs = Sequence[tuple[Store, Run]]
_TRIAL = {"onset_s": float, "label": bool, "score": float, "detected": bool, "fold": int}


def write_scores(runs: Runs, collection: Collection, path: Path) -> None:
    with replacing(path) as file:
        file.write(csv_lines([[*JobName._fields, *_TRIAL]]).encode())
        for name, columns in _jobs(runs, collection):
            trials = zip(*(column.tolist() for column in columns), strict=True)
            file.write(csv_lines((*name, *trial) for trial in trials).encode())


def scores_table(runs: Runs, collection: Collection) -> pd.DataFrame:
    import pandas as pd

    jobs = list(_jobs(runs, collection))
    names = pd.DataFrame([name for name, _ in jobs], columns=JobName._fields)
    table = names.loc[names.index.repeat([len(columns[0]) for _, columns in jobs])]
    trials = {
        column: np.concatenate([np.empty(0, kind), *(columns[place] for _, columns in jobs)])
        for place, (column, kind) in enumerate(_TRIAL.items())
    }
    return table.reset_index(drop=True).assign(**trials)


def _jobs(runs: Runs, collection: Collection) -> Iterator[tuple[JobName, list[Any]]]:
    """The jobs that the merged tables count, each once, under the name that it has there."""
    names = defaultdict(list)
    for job in collection.jobs.values():
        names[job.id, job.name[1:]].append(job.name)
    for store, run in runs:
        for record in store.records(run):
            if scored := record.scored:
                events, found = scored.events, scored.detections
                onset_s = np.full(len(events), np.nan) if events.onset_s is None else events.onset_s
                columns = [onset_s, events.labels, found.score, found.detected, scored.fold]
                for name in names.pop((record.id, record.name[1:]), ()):
                    yield name, columns
