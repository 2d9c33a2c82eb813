"""Carry out a request: reuse what the store has, run the rest, and record the command."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from p300bench._model.errors import InputError
from p300bench._model.results import JobName, Record, Run
from p300bench._plugins.datasets import parameters_of
from p300bench._plugins.detectors import Variant
from p300bench._plugins.specs import join_settings, value_text
from p300bench._run.adding import added_to, choices_of, hidden_rows
from p300bench._run.executors.local import run_here
from p300bench._run.executors.messages import (
    CrashedJob,
    PickledJob,
    Reply,
    pickled,
    sending_by_value,
)
from p300bench._run.job import Job, new_id
from p300bench._run.plan import Plan, Planner
from p300bench._run.request import Request
from p300bench._run.reuse.digest import digest
from p300bench._store.store import Store
from p300bench._system.archive import Damaged
from p300bench._system.files import write_text
from p300bench._system.machine import machine
from p300bench._system.names import counted
from p300bench._system.terminal import progress, say


@dataclass(frozen=True)
class Execution:
    """How to run. None of it changes a score."""

    n_workers: int
    timeout_s: float | None
    scheduler: Any
    fresh: bool
    repeats: int


def run_request(request: Request, how: Execution, store: Store, command: str, add: bool) -> Run:
    started = datetime.now(UTC).isoformat(timespec="seconds")
    plan = Planner(request, how.repeats, remote=how.scheduler is not None).plan()
    store.create()
    for notice in plan.notices:
        say(notice)
    run_records = _RunRecords(store)
    waiting = [job for job in plan.jobs if how.fresh or not run_records.reuse(job)]
    n_jobs = len(plan.jobs)
    say(f"{counted(n_jobs, 'job')}: {n_jobs - len(waiting)} reused, {len(waiting)} to do")
    for job in waiting:
        if job.skip:
            run_records.add(job.record("skipped", job.skip))
    _execute([job for job in waiting if not job.skip], plan, how, run_records)

    left_out = [
        f"{'/'.join(name)} is left out: {why}" for name, why in run_records.left_out.items()
    ]
    records = [
        run_records.files[job.name] for job in plan.jobs if job.name[:3] not in run_records.left_out
    ]
    if not records:
        raise InputError("\n".join(["there is nothing to run", *left_out]))
    for notice in sorted(left_out):
        say(notice)
    run = Run(
        new_id(),
        started,
        command,
        request.seed,
        machine(),
        plan.versions,
        **_described(request),
        notices=(*plan.notices, *sorted(left_out)),
        records=tuple(records),
        choices=choices_of(request),
    )
    remarks: list[str | None] = []
    last = store.last_run_if_any(or_damaged=not add)
    if last and add:
        run, remarks[:] = added_to(last, run, store)
    elif last:
        remarks.append(hidden_rows(last, run, store.out))
    store.add_run(run)
    for remark in filter(None, remarks):
        say(remark)
    return run


class _RunRecords:
    """Stores each result the moment that it arrives, and keeps only its file name."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._warned: set[str] = set()
        self.files: dict[JobName, str] = {}
        self.left_out: dict[tuple[str, str, str], str] = {}

    def reuse(self, job: Job) -> bool:
        for file in self._store.reusable(job.key):
            try:
                record = self._store.read(file)
                if record.provisional:
                    return False
                self._enter(record, file)
                return True
            except Damaged as error:
                say(f"{error}; it is not reused")
        return False

    def add(self, record: Record) -> None:
        self._enter(record, self._store.add(record))
        words = re.sub(r"[^\w.=-]+", "-", "_".join(record.name), flags=re.ASCII)[-150:]
        log = self._store.out / "logs" / f"{digest(list(record.name))[:6]}_{words}.log"
        if record.status in ("failed", "timeout"):
            write_text(log, f"{record.reason}\n\n{record.log}")
        else:
            with suppress(OSError):
                log.unlink()  # of an earlier failure; the store keeps that

    def receive(self, job: Job, reply: Reply) -> None:
        for warning in set(reply.warnings) - self._warned:
            self._warned.add(warning)
            say(warning)
        outcome = reply.outcome
        if isinstance(outcome, str):
            raise InputError(outcome)
        if isinstance(outcome, CrashedJob):
            record = job.record(outcome.status, outcome.reason, log=outcome.log)
            outcome = replace(record, machine=outcome.machine or {})
        self.add(outcome)

    def _enter(self, record: Record, file: str) -> None:
        self.files[record.name] = file
        if record.left_out:
            self.left_out[record.name[:3]] = record.reason


def _execute(jobs: list[Job], plan: Plan, how: Execution, run_records: _RunRecords) -> None:
    if not jobs:
        return
    run_id = new_id()

    def pickle_job(job: Job) -> PickledJob:
        return PickledJob(pickled(job), run_id, how.fresh, how.timeout_s)

    def receive(job: Job, reply: Reply) -> None:
        run_records.receive(job, reply)
        advance()

    with sending_by_value(plan.modules), progress("jobs", len(jobs)) as advance:
        if how.scheduler is None:
            run_here(jobs, pickle_job, receive, how.n_workers)
            return
        from p300bench._run.executors import cluster

        with cluster.connected(how.scheduler) as client:
            cluster.require_same_versions(client, plan.versions)
            cluster.run_on_cluster(jobs, pickle_job, receive, client, run_id)


def _sweep_of(variant: Variant) -> dict[str, Any]:
    """Numbers stay numbers, so that the page can draw against them."""
    values = {key: variant.parameters[key] for key in variant.swept}
    shown = {k: v if type(v) in (int, float) else value_text(v) for k, v in values.items()}
    return {"sweep": {"family": variant.family, "values": shown}} if shown else {}


def _described(request: Request) -> dict[str, Any]:
    keys = ("summary", "paradigm", "citation", "licence", "simulated", "ranked", "caveat")
    return {
        "datasets": {
            part.dataset.name: {key: getattr(part.dataset, key) for key in keys}
            | {"parameters": join_settings(parameters_of(part.dataset))}
            | {"n_subjects": part.n_subjects}
            for part in request.parts
        },
        "detectors": {
            variant.name: {
                "summary": variant.method.summary,
                "citation": variant.method.citation,
                "guesses": variant.method.guesses,
                "parameters": join_settings(variant.parameters),
            }
            | _sweep_of(variant)
            for variant in request.detectors
        },
        "protocols": {
            protocol.name: {"summary": protocol.summary, "leaky": protocol.leaky}
            for part in request.parts
            for protocol in part.protocols
        },
    }
