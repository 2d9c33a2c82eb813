"""Gather the jobs of one or more results folders."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from p300bench._model.results import JobName, Run
from p300bench._plugins.registry import installed
from p300bench._report.summary import Summary, response_shape, summarise
from p300bench._store.identity import Identity
from p300bench._store.store import Store
from p300bench._system.names import counted


@dataclass
class Collection:
    """Jobs, and what their runs say about the datasets, detectors and protocols.

    Attributes:
        notices: What the runs said was missing.
        cautions: What a reader must know about how the folders were merged.
        checksums: Git blob ids by dataset and file name.
    """

    runs: list[Run] = field(default_factory=list)
    jobs: dict[JobName, Summary] = field(default_factory=dict)
    datasets: dict[str, dict[str, Any]] = field(default_factory=dict)
    detectors: dict[str, dict[str, Any]] = field(default_factory=dict)
    protocols: dict[str, dict[str, Any]] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    checksums: dict[str, dict[str, str]] = field(default_factory=dict)


def collect(runs: Sequence[tuple[Store, Run]]) -> Collection:
    """Read one record at a time. Of jobs that share a name and their data, the newest counts."""
    whole = Collection()
    repeats: Counter[bool] = Counter()
    for store, run in runs:
        part = _read(store, run)
        names = {name: _place(name, part, whole, store.out.resolve().name) for name in run.datasets}
        for job in part.jobs.values():
            job = replace(job, name=job.name._replace(dataset=names[job.name.dataset]))
            if rival := whole.jobs.get(job.name):
                repeats[rival.id == job.id] += 1
                job = max(rival, job, key=lambda one: (one.status != "skipped", one.id))
            whole.jobs[job.name] = job
        for name, new_name in names.items():
            whole.datasets.setdefault(new_name, run.datasets[name])
            whole.checksums.setdefault(new_name, {}).update(part.checksums.get(name, {}))
        whole.runs.append(run)
        whole.detectors |= run.detectors
        whole.protocols |= run.protocols
        whole.notices += [notice for notice in run.notices if notice not in whole.notices]
    whole.cautions += _cautions(whole, n_copies=repeats[True], n_rivals=repeats[False])
    return whole


def _read(store: Store, run: Run) -> Collection:
    metrics = list(installed().all("metric").values())
    part = Collection(datasets=run.datasets)
    responses: dict[Any, dict[str, Any]] = {}
    for record in store.records(run):
        dataset = record.name.dataset
        job = summarise(record, metrics, run.datasets[dataset]["simulated"])
        if job.response:  # detectors that see a session alike share one copy
            key = (record.name[:3], response_shape(job.response))
            job = replace(job, response=responses.setdefault(key, job.response))
        part.jobs[record.name] = job
        part.checksums.setdefault(dataset, {}).update(record.checksums)
    return part


def _place(dataset: str, part: Collection, whole: Collection, folder: str) -> str:
    """The name under which a folder's dataset joins: its own, unless that means other data."""
    name, number, first_problem = dataset, 1, None
    while name in whole.datasets and (problem := _conflict(dataset, part, name, whole)):
        first_problem = first_problem or problem
        number += 1
        name = f"{dataset} ({number})"
    if first_problem:
        whole.cautions.append(
            f"{dataset} in {folder} is on different data or splits than in an earlier folder "
            f"({first_problem}), so it is ranked apart as {name}."
        )
    return name


def _conflict(dataset: str, part: Collection, name: str, whole: Collection) -> str | None:
    if any(
        part.datasets[dataset].get(k) != whole.datasets[name].get(k)
        for k in ("simulated", "parameters")
    ):
        return "its parameters differ"
    known = _identities(whole, name)
    for place, identity in _identities(part, dataset).items():
        if place in known and (problem := identity.difference(known[place])):
            return f"{'/'.join(place)}: {problem}"
    return None


def _identities(collection: Collection, dataset: str) -> dict[tuple[str, ...], Identity]:
    jobs = collection.jobs.values()
    return {j.name[1:4]: j.identity for j in jobs if j.identity and j.name.dataset == dataset}


def _cautions(whole: Collection, n_copies: int, n_rivals: int) -> list[str]:
    machines = {job.values["machine"] for job in whole.jobs.values() if job.status == "ok"}
    cautions = {
        f"Counted once: {counted(n_copies, 'duplicate')} of a result.": n_copies,
        f"Left out: {counted(n_rivals, 'duplicate')} of a job that another folder also ran. "
        "The newest that was not skipped counts; `compare` shows what changed.": n_rivals,
        f"Times come from {len(machines)} kinds of machine.": len(machines) > 1,
    }
    return [text for text, applies in cautions.items() if applies]
