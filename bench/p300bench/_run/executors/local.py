"""Run jobs in worker processes on this machine."""

import queue
import threading
from collections import deque
from collections.abc import Callable, Hashable, Sequence

from p300bench._run.executors.messages import PickledJob, Reply
from p300bench._run.executors.worker import Worker
from p300bench._run.job import Job


def run_here(
    jobs: Sequence[Job],
    pickle_job: Callable[[Job], PickledJob],
    on_reply: Callable[[Job, Reply], None],
    n_workers: int,
) -> None:
    """`on_reply` is called in this thread. However it ends, no process is left."""
    job_queue = _JobQueue(jobs)
    replies: queue.SimpleQueue[tuple[Job, Reply] | BaseException] = queue.SimpleQueue()
    workers = [Worker() for _ in range(min(n_workers, len(jobs)))]

    def drive(worker: Worker) -> None:
        job = None
        try:
            while job := job_queue.next_after(job):
                replies.put((job, worker.run(pickle_job(job))))
        except BaseException as error:
            replies.put(error)

    try:
        for worker in workers:
            threading.Thread(target=drive, args=(worker,), daemon=True).start()
        for _ in jobs:
            item = replies.get()
            if isinstance(item, BaseException):
                raise item
            on_reply(*item)
    finally:
        job_queue.clear()
        for worker in workers:
            worker.close()


def _group(job: Job) -> Hashable:
    return (job.name.dataset, job.name.subject) if job.sources else job.tested.digest


def _side_by_side(jobs: Sequence[Job]) -> list[Job]:
    """Jobs that may share a fit follow each other. Otherwise the order stays."""
    alike: dict[Hashable, list[Job]] = {}
    for job in jobs:
        alike.setdefault(job.name._replace(session="") if job.sources else job.name, []).append(job)
    return [job for group in alike.values() for job in group]


class _JobQueue:
    """Hands out jobs so that a worker stays with the session whose recording it holds."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self._lock = threading.Lock()
        self._waiting: dict[Hashable, deque[Job]] = {}
        for job in _side_by_side(jobs):
            self._waiting.setdefault(_group(job), deque()).append(job)
        self._untouched = deque(self._waiting.values())

    def next_after(self, last: Job | None) -> Job | None:
        with self._lock:
            if last and (same := self._waiting.get(_group(last))):
                return same.popleft()
            if self._untouched:
                return self._untouched.popleft().popleft()
            longest = max(self._waiting.values(), key=len, default=None)
            return longest.pop() if longest else None

    def clear(self) -> None:
        with self._lock:
            self._waiting.clear()
            self._untouched.clear()
