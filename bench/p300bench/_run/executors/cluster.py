"""Run jobs on Dask distributed. Each of its worker threads drives a `Worker` process of ours."""

import pickle
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from p300bench._model.errors import InputError
from p300bench._run.executors.messages import CrashedJob, PickledJob, Reply
from p300bench._run.executors.worker import Worker
from p300bench._run.job import Job, new_id
from p300bench._run.reuse.code import core_digest
from p300bench._system.machine import version
from p300bench._system.terminal import say

_WAIT_FOR_WORKERS_S = 600
_CODE = "the harness's code"

# From a pickled order, or None: how the worker's versions differ, and if they do not, the reply.
_Task = Callable[[bytes | None], tuple[list[str], Any]]

_workers: dict[int, tuple[str, Worker]] = {}  # on a Dask worker: each thread's run and process


@dataclass
class Cluster:
    """A Dask client, and the versions that its workers must have."""

    client: Any
    versions: dict[str, str] = field(default_factory=dict)


@contextmanager
def connected(scheduler: Any) -> Iterator[Cluster]:
    """A client for an address. One that the caller passed in stays open."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install distributed") from None
    if isinstance(scheduler, Client):
        yield Cluster(scheduler)
        return
    try:
        client = Client(scheduler, timeout=15, set_as_default=False)
    except (OSError, TypeError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
    with client:
        yield Cluster(client)


def require_same_versions(cluster: Cluster, versions: Mapping[str, str]) -> None:
    """Results are keyed by this machine's versions, so the workers must have the same.

    Those that are there are asked at once. One that joins later is asked with each of its jobs.
    """
    client, cluster.versions = cluster.client, _versions(list(versions))
    task = _checked_task(cluster.versions)
    if client.nthreads():
        answers = client.run(task, None, on_error="ignore").values()
    else:
        answers = [_first_worker_s_answer(client, task)]
    _refuse([line for differences, _ in answers for line in differences])


def _first_worker_s_answer(client: Any, task: _Task) -> Any:
    """An adaptive cluster starts a worker only once a task waits."""
    say("waiting for a Dask worker")
    future = client.submit(task, None, key=f"versions-{new_id()}")
    try:
        return future.result(timeout=_WAIT_FOR_WORKERS_S)
    except TimeoutError:
        raise InputError(
            f"no Dask worker came within {_WAIT_FOR_WORKERS_S} s. Start one, or look at the "
            "cluster's queue, and repeat the command."
        ) from None
    finally:
        future.release()


def _checked_task(ours: Mapping[str, str]) -> _Task:
    """A closure travels whole, so it can report from a worker where we are not installed."""
    names = [name for name in ours if name != _CODE]

    def task(pickled_job: bytes | None, dask_worker: Any = None) -> tuple[list[str], Any]:
        from distributed.worker import get_worker  # `client.run` passes `dask_worker` instead

        try:
            from p300bench._run.executors.cluster import _run, _versions

            theirs = _versions(names)
        except ImportError:
            theirs = {"p300bench": "absent"}
        wrong = [
            f"{n} is {found}, here {ours[n]}" for n, found in theirs.items() if found != ours[n]
        ]
        if wrong or pickled_job is None:
            return [f"  {(dask_worker or get_worker()).address}: {line}" for line in wrong], None
        return [], _run(pickle.loads(pickled_job))

    return task


def _refuse(differences: Sequence[str]) -> None:
    if differences:
        lines = ["the workers' versions differ from ours; install the same on all:", *differences]
        raise InputError("\n".join(lines))


def _versions(names: Sequence[str]) -> dict[str, str]:
    return {name: version(name) for name in names} | {_CODE: core_digest()}


def run_on_cluster(
    jobs: Sequence[Job],
    pickle_job: Callable[[Job], PickledJob],
    on_reply: Callable[[Job, Reply], None],
    cluster: Cluster,
    run_id: str,
) -> None:
    try:
        # Dask blames a dead worker on every task that it held, so each suspect is tried alone.
        for suspect in _attempt(jobs, pickle_job, on_reply, cluster):
            if _attempt([suspect], pickle_job, on_reply, cluster):
                on_reply(
                    suspect, Reply(CrashedJob("failed", "it killed every Dask worker that ran it"))
                )
    finally:
        if cluster.client.status == "running":
            cluster.client.run(_release, run_id, on_error="ignore")


def _attempt(
    jobs: Sequence[Job],
    pickle_job: Callable[[Job], PickledJob],
    on_reply: Callable[[Job, Reply], None],
    cluster: Cluster,
) -> list[Job]:
    """Returns the jobs that Dask gave up on because their workers kept dying."""
    from distributed import KilledWorker, as_completed

    client, task = cluster.client, _checked_task(cluster.versions)
    addresses = sorted(client.nthreads())
    if len(addresses) == 1:  # it may be the first of many, and should not be given everything
        addresses = []
    sessions = {d: i for i, d in enumerate(dict.fromkeys(job.tested.digest for job in jobs))}
    pending = {}
    suspects = []
    try:
        for job in jobs:
            index = sessions[job.tested.digest]
            future = client.submit(
                task,
                pickle.dumps(pickle_job(job)),
                key=f"p300bench-{new_id()}",
                # A preference only: an idle worker may take the job, and a lost one's jobs move.
                workers=[addresses[index % len(addresses)]] if addresses else None,
                allow_other_workers=bool(addresses),
                priority=-index,
            )
            pending[future] = job
        for future in as_completed(list(pending), loop=client.loop):
            try:
                differences, reply = future.result()
                _refuse(differences)
                on_reply(pending[future], reply)
            except KilledWorker:
                suspects.append(pending[future])
            except (OSError, CancelledError) as error:
                raise InputError(
                    f"lost the Dask scheduler: {error!r}. Repeat the command to go on."
                ) from None
            del pending[future]
            future.release()
    finally:
        if pending and client.status == "running":
            client.cancel(list(pending))
    return suspects


def _run(pickled_job: PickledJob) -> Reply:
    """A new run gets a new process, which also ends any that a killed command left behind."""
    thread = threading.get_ident()
    run_id, worker = _workers.get(thread, ("", Worker()))
    if run_id != pickled_job.run_id:
        worker.close()
        worker = Worker()
        _workers[thread] = (pickled_job.run_id, worker)
    return worker.run(pickled_job)


def _release(run_id: str) -> None:
    for owner, worker in list(_workers.values()):
        if owner == run_id:
            worker.close()
