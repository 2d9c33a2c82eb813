"""A lab's own recordings and detector."""

from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import p300bench

RATE_HZ = 100
CHANNELS = ("Fz", "Cz", "Pz")
LABELS = np.arange(60) % 4 == 1
ONSET_S = 1.0 + np.arange(60)


def signal(seed=0):
    """Noise, with a wave of 20 µV from 0.3 to 0.5 s after each target."""
    data = np.random.default_rng(seed).normal(0, 3, (len(CHANNELS), 63 * RATE_HZ))
    for start in (ONSET_S[LABELS] * RATE_HZ).astype(int) + 30:
        data[:, start : start + 20] += 20 * np.hanning(20)
    return data


def epochs():
    """From 0.2 s before each stimulus."""
    return signal()[:, 80:6080].reshape(len(CHANNELS), 60, RATE_HZ).swapaxes(0, 1)


def recording(seed=0):
    marks_s = np.where(LABELS[:, None], [0.3, 0.5], np.nan)
    events = p300bench.Events(LABELS, ONSET_S, marks_s=marks_s)
    return p300bench.Recording(signal(seed), RATE_HZ, CHANNELS, events)


def sessions(n_subjects=3, n_sessions=3):
    names = product(["ann", "bob", "cy"][:n_subjects], "123"[:n_sessions])
    return [p300bench.Session(*name, partial(recording, seed)) for seed, name in enumerate(names)]


def write_csv(name, codes=None, seed=0):
    """It states no rate and no unit. Without `codes`, targets are 7 and the others 5."""
    markers = np.zeros(63 * RATE_HZ)
    markers[(ONSET_S * RATE_HZ).astype(int)] = np.where(LABELS, 7, 5) if codes is None else codes
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    header = ",".join([*CHANNELS, "Marker"])
    np.savetxt(name, np.c_[signal(seed).T, markers], "%.4g", ",", header=header, comments="")


def write_folder():
    """Two subjects with two sessions each, in `raw`."""
    for seed, name in enumerate(["ann/am", "ann/pm", "bob/am", "bob/pm"]):
        write_csv(f"raw/{name}/run.csv", seed=seed)


class Peak:
    """The height of the signal at 0.4 s."""

    recipe = p300bench.Recipe(rate_hz=50)

    def __init__(self, sign=1, seed=0):
        self.sign, self.seed = sign, seed

    def fit(self, trials):
        with p300bench.stage(name="threshold"):
            self.threshold = self.height(trials)[trials.y].mean() / 2
        p300bench.note(text=f"seed {self.seed}")

    def detect(self, trials):
        score = self.height(trials)
        return p300bench.Detections(score, score > self.threshold, [[0.3, 0.5]] * len(trials))

    def height(self, trials):
        return self.sign * trials.data[:, :, np.argmin(abs(trials.times_s - 0.4))].mean(axis=1)


class Breaks(Peak):
    def fit(self, trials):
        raise RuntimeError("a slip")
