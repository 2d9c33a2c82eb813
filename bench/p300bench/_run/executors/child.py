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
from p300bench._run.executors.messages import Loss, Order, Reply
from p300bench._run.executors.processes import end_tree
from p300bench._run.job import execute
from p300bench._run.trial_cache import BadData, Supply


def main() -> None:
    # Orders and replies get descriptors of their own, out of reach of input() and print().
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    orders: queue.SimpleQueue[Order] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox, orders), daemon=True).start()
    own_pid = os.getpid()

    def send(message: Reply | bool) -> None:
        if os.getpid() != own_pid:  # a detector forked, and its copy came back here
            os._exit(0)
        pickle.dump(message, outbox)
        outbox.flush()

    supply = Supply("", fresh=False)
    while True:
        order = orders.get()
        if supply.run_id != order.run_id:
            supply = Supply(order.run_id, order.fresh)
        with chdir("."), np.errstate(**np.geterr()), warnings.catch_warnings():
            outcome = _attempt(order, supply, send)
        for stream in (sys.stdout, sys.stderr):
            with suppress(Exception):
                stream.flush()
        sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
        send(Reply(outcome, tuple(supply.warnings)))
        supply.warnings.clear()


def _attempt(order: Order, supply: Supply, clock: Callable[[bool], None]) -> Record | Loss | str:
    try:
        return execute(pickle.loads(order.job), supply, clock)
    except BadData as error:
        return str(error)
    except Exception as error:
        return Loss("failed", f"the worker cannot load the job: {error!r}", traceback.format_exc())


def _listen(inbox: BinaryIO, orders: "queue.SimpleQueue[Order]") -> None:
    """The pipe closes when the parent ends, even by SIGKILL, and then so does everything here."""
    with suppress(Exception):
        while True:
            orders.put(pickle.load(inbox))
    end_tree(os.getpid())
