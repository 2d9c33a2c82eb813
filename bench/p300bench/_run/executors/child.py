"""The worker process: the only one that fits strangers' detectors."""

import faulthandler
import os
import pickle
import queue
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from contextlib import chdir, suppress
from typing import BinaryIO

import numpy as np

from p300bench._model.results import Record
from p300bench._run.executors.messages import CrashedJob, PickledJob, Reply
from p300bench._run.executors.processes import end_tree
from p300bench._run.job import execute
from p300bench._run.trial_cache import BadData, TrialCache


def main() -> None:
    # Jobs and replies get descriptors of their own, out of reach of input() and print().
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    waiting: queue.SimpleQueue[PickledJob] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox, waiting), daemon=True).start()
    own_pid = os.getpid()

    def send(message: Reply | bool) -> None:
        if os.getpid() != own_pid:  # a detector forked, and its copy came back here
            os._exit(0)
        pickle.dump(message, outbox)
        outbox.flush()

    trial_cache = TrialCache("", fresh=False)
    while True:
        pickled_job = waiting.get()
        if trial_cache.run_id != pickled_job.run_id:
            trial_cache = TrialCache(pickled_job.run_id, pickled_job.fresh)
        with chdir("."), np.errstate(**np.geterr()), warnings.catch_warnings():
            outcome = _attempt(pickled_job, trial_cache, send)
        for stream in (sys.stdout, sys.stderr):
            with suppress(Exception):
                stream.flush()
        sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
        send(Reply(outcome, tuple(trial_cache.warnings)))
        trial_cache.warnings.clear()


def _attempt(
    pickled_job: PickledJob, trial_cache: TrialCache, clock: Callable[[bool], None]
) -> Record | CrashedJob | str:
    try:
        return execute(pickle.loads(pickled_job.job), trial_cache, clock)
    except BadData as error:
        return str(error)
    except Exception as error:
        return CrashedJob(
            "failed", f"the worker cannot load the job: {error!r}", traceback.format_exc()
        )


def _listen(inbox: BinaryIO, waiting: "queue.SimpleQueue[PickledJob]") -> None:
    """The pipe closes when the parent ends, even by SIGKILL, and then so does everything here."""
    with suppress(Exception):
        while True:
            waiting.put(pickle.load(inbox))
    end_tree(os.getpid())
