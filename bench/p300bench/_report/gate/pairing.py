"""Pair the jobs of two runs, and refuse runs that are not on the same data and splits."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from p300bench._evaluate.metrics import trial_metrics
from p300bench._evaluate.replay import replay_scores
from p300bench._model.arrays import Bools
from p300bench._model.errors import InputError
from p300bench._model.results import JobName, Record, Timing
from p300bench._store.identity import Identity, identity_of
from p300bench._store.store import Store
from p300bench._system.names import listed


@dataclass(frozen=True, eq=False)
class JobResult:
    """What the gate needs of a record."""

    id: str
    status: str
    reason: str
    identity: Identity | None
    scores: dict[str, float]
    detected: Bools | None
    timings: tuple[Timing, ...]
    reference_cpu_s: tuple[float, ...]


class JobPair(NamedTuple):
    """A job is known by its name alone, so a detector stays itself when its code changes."""

    name: JobName
    base: JobResult
    new: JobResult


Side = dict[JobName, JobResult]


def read_side(folder: Path) -> Side:
    store = Store(folder)
    return {record.name: outcome_of(record) for record in store.records(store.latest_run())}


def outcome_of(record: Record) -> JobResult:
    scored, replayed = record.scored, record.replayed
    return JobResult(
        record.id,
        record.status,
        record.reason,
        identity_of(record),
        trial_metrics(scored) if scored else replay_scores(replayed) if replayed else {},
        scored.detections.detected if scored else None,
        record.timings,
        record.reference_cpu_s,
    )


def finished_pairs(base: Side, new: Side) -> list[JobPair]:
    pairs = [JobPair(name, base[name], new[name]) for name in base if name in new]
    return [pair for pair in pairs if pair.base.status == pair.new.status == "ok"]


def require_comparable(base: Side, new: Side, base_folder: Path, new_folder: Path) -> None:
    if not any(outcome.status == "ok" for outcome in base.values()):
        raise InputError(
            f"the runs cannot be compared: the baseline {base_folder} is empty, since none of its "
            "jobs finished. Repeat its run."
        )
    if problems := list(dict.fromkeys(_differences(base, new))):
        raise InputError(
            f"the runs in {base_folder} and {new_folder} cannot be compared, since their data or "
            f"splits differ: {listed(problems)}. Run both with the same datasets, subjects, "
            "protocols and seed, or renew the baseline."
        )


def _differences(base: Side, new: Side) -> Iterator[str]:
    for side, other, word in ((base, new, "the baseline"), (new, base, "the new run")):
        places = {name[:4] for name in other}
        yield from (f"only {word} has {_place(name)}" for name in side if name[:4] not in places)
    known = {name[:4]: outcome.identity for name, outcome in base.items() if outcome.identity}
    for name, outcome in new.items():
        before = (base[name].identity if name in base else None) or known.get(name[:4])
        if before and outcome.identity and (problem := before.difference(outcome.identity)):
            yield f"{problem} in {_place(name)}"


def _place(name: JobName) -> str:
    return f"{'/'.join(name[:3])} ({name.protocol})"
