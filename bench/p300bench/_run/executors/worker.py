"""Drive one worker process, and outlive whatever happens in it.

A pool from a library would not do: a worker's children must end with it, its start must not count
against the time limit, and it must start inside Dask's daemonic workers and from scripts that have
no `__main__` guard.
"""

import collections
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from typing import IO

from p300bench._model.results import Record
from p300bench._run.executors.messages import CrashedJob, PickledJob, Reply
from p300bench._run.executors.processes import child_environment, describe_exit, end_tree
from p300bench._system.machine import machine

SET_UP_ALLOWANCE_S = 300.0  # on top of the time limit, for imports and preparation
_POLL_S = 0.1


class Worker:
    """Starts its process when it is first needed, and again after a crash."""

    def __init__(self) -> None:
        self._process: _Process | None = None
        self._closed = False
        self._lock = threading.Lock()

    def run(self, pickled_job: PickledJob) -> Reply:
        with self._lock:
            if self._closed:
                return Reply(CrashedJob("failed", "the run was stopped"))
            if not self._process or self._process.status() is not None:
                self._end()
                self._process = _Process()
            process = self._process
        reply = process.run(pickled_job)
        if isinstance(reply.outcome, Record) and reply.outcome.status == "failed":
            # It may have left anything behind: threads, children, patched libraries.
            record = replace(reply.outcome, log=reply.outcome.log + process.end())
            return replace(reply, outcome=record)
        return reply

    def close(self) -> None:
        """Safe to call from another thread while a job runs."""
        with self._lock:
            self._closed = True
            self._end()

    def _end(self) -> None:
        if self._process:
            self._process.end()


class _Process:
    def __init__(self) -> None:
        self._popen = subprocess.Popen(
            [sys.executable, "-P", "-c", "from p300bench._run.executors.child import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=child_environment(),
            start_new_session=True,
        )
        self._ended = False
        # A reply, or whether the detector is at work, as opposed to the harness setting up.
        self._messages: queue.SimpleQueue[Reply | bool] = queue.SimpleQueue()
        self._output: collections.deque[bytes] = collections.deque(maxlen=200)
        threading.Thread(target=self._receive, args=(self._popen.stdout,), daemon=True).start()
        self._drain = threading.Thread(
            target=self._collect, args=(self._popen.stderr,), daemon=True
        )
        self._drain.start()

    def status(self) -> int | None:
        return self._popen.poll()

    def run(self, pickled_job: PickledJob) -> Reply:
        assert self._popen.stdin
        self._output.clear()
        with suppress(OSError, ValueError):  # if it is dead, the loop below says how
            pickle.dump(pickled_job, self._popen.stdin)
            self._popen.stdin.flush()
        limit_s = pickled_job.timeout_s or math.inf
        deadline_s = time.monotonic() + limit_s + SET_UP_ALLOWANCE_S
        while True:
            status = self.status()  # asked first, so that a reply sent just before death is read
            try:
                message = self._messages.get(timeout=_POLL_S)
            except queue.Empty:
                if status is not None:
                    return Reply(CrashedJob("failed", describe_exit(status), self.end(), machine()))
                if time.monotonic() > deadline_s:
                    reason = f"not finished within the limit of {limit_s:g} s"
                    return Reply(CrashedJob("timeout", reason, self.end(), machine()))
                continue
            if isinstance(message, Reply):
                return message
            deadline_s = time.monotonic() + limit_s + (0 if message else SET_UP_ALLOWANCE_S)

    def end(self) -> str:
        """End the process and its children. Returns the last of what it printed in this job."""
        if not self._ended:
            self._ended = True
            end_tree(self._popen.pid)
        self._popen.wait()
        with suppress(OSError):
            assert self._popen.stdin
            self._popen.stdin.close()
        self._drain.join(timeout=1)
        printed = b"".join(self._output.copy())[-20_000:].decode(errors="replace")
        return f"\nThe last output of the worker:\n{printed}" if printed else ""

    def _receive(self, pipe: IO[bytes]) -> None:
        with pipe, suppress(Exception):
            while True:
                self._messages.put(pickle.load(pipe))

    def _collect(self, pipe: IO[bytes]) -> None:
        with pipe:
            while chunk := os.read(pipe.fileno(), 16_384):
                self._output.append(chunk)
