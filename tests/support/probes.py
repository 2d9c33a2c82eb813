"""Detectors that let a test see what the harness does."""

import os
import pickle
import time
from pathlib import Path

import numpy as np

from p300bench import Detections, Recipe
from p300bench._store.store import Store


class Mean:
    """The mean amplitude around the toy recordings' wave."""

    def fit(self, trials):
        pass

    def detect(self, trials):
        score = trials.data[:, :, np.abs(trials.times_s - 0.35) < 0.1].mean(axis=(1, 2))
        return Detections(score, score > 0.5)


class Spy(Mean):
    """Leaves all that it is given in the folder named by SPY."""

    recipe = Recipe()

    def fit(self, trials):
        self.train = trials

    def detect(self, trials):
        if len(trials) > 1:
            path = Path(os.environ["SPY"]) / f"{time.time_ns()}.seen"
            path.write_bytes(pickle.dumps((self.train, trials)))
        return super().detect(trials)


def seen(folder):
    """What one worker's spies were given, in order. The first is the warm-up."""
    return [pickle.loads(path.read_bytes()) for path in sorted(folder.glob("*.seen"))]


def records(out):
    store = Store(Path(out))
    return {record.name: record for record in store.records(store.latest_run())}


def scores(out):
    return {
        name: r.scored.detections.score.tolist() for name, r in records(out).items() if r.scored
    }


def ids(out):
    return {name: record.id for name, record in records(out).items()}


MEAN_SOURCE = """
import numpy as np
from p300bench import Detections

class Mean:
    def fit(self, trials):
        pass

    def detect(self, trials):
        score = trials.data[:, :, 10:18].mean(axis=(1, 2))
        return Detections(score, score > 0.5)
"""
