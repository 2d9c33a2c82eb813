"""Time the stages of the harness and of a detector on a generated recording of a given size."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from p300bench._authoring.signal import easy_recording
from p300bench._data.sessions import list_sessions, read
from p300bench._evaluate.metrics import apply_metrics
from p300bench._model.entries import Scored
from p300bench._model.recipe import Recipe
from p300bench._model.recording import Recording
from p300bench._model.results import JobName, Record
from p300bench._model.tracing import OTHER, stage, tracing
from p300bench._model.trials import Detections, Detector, Trials
from p300bench._plugins.datasets import resolve_dataset
from p300bench._plugins.recipes import recipe_of
from p300bench._plugins.registry import installed
from p300bench._prepare.epochs import prepare
from p300bench._run.folds import run_fold, training_trials
from p300bench._store.store import Store

Seconds = dict[tuple[str, str], float]  # by phase and stage
_N_SINGLE = 500


class Size(NamedTuple):
    """`stretch` multiplies the length of the window and of the pause between trials."""

    n_trials: int
    n_channels: int = 8
    stretch: int = 1

    def recording(self) -> Recording:
        return easy_recording(self.n_trials, self.n_channels, isi_s=float(self.stretch))

    def stretched(self, recipe: Recipe) -> Recipe:
        start_s, end_s = recipe.window_s
        return replace(recipe, window_s=(start_s, start_s + self.stretch * (end_s - start_s)))


def harness_seconds(size: Size, repeats: int) -> Seconds:
    recording = size.recording()
    events = recording.events
    score = np.random.default_rng(0).random(len(events))
    scored = Scored(events, Detections(score, score > 0.5), np.arange(len(events)) % 5)
    metrics = installed().all("metric").values()
    traces = []
    with tempfile.TemporaryDirectory() as folder:
        table = write_table(recording, Path(folder))
        options = {"target": "2", "nontarget": "1", "rate_hz": recording.rate_hz}
        store = Store(Path(folder))
        for _ in range(repeats):
            with tracing() as trace:
                with stage("read CSV"):
                    read(list_sessions(resolve_dataset(table, options))[0])
                prepare(recording, size.stretched(Recipe()))
                with stage("metrics"):
                    apply_metrics(scored, metrics)
                with stage("store: write"):
                    file = store.add(Record(JobName(*"-----"), "0", "0", "ok", scored=scored))
                with stage("store: read"):
                    store.read(file)
            traces.append(trace.seconds)
    return {("", name): min(t[name][0] for t in traces) for name in traces[0] if name != OTHER}


def write_table(recording: Recording, folder: Path) -> Path:
    assert recording.events.onset_s is not None
    markers = np.zeros(recording.data.shape[1])
    onsets = np.round(recording.events.onset_s * recording.rate_hz).astype(int)
    markers[onsets] = 1 + recording.events.labels
    path = folder / "recording.csv"
    header = ",".join([*recording.channels, "marker"])
    rows = np.vstack([recording.data, markers]).T
    np.savetxt(path, rows, fmt="%.5g", delimiter=",", header=header, comments="")
    return path


def detector_seconds(build: Callable[[], Detector], size: Size, repeats: int) -> Seconds:
    """Fit on half of the trials, and detect on the other half."""
    seconds: Seconds = {}
    for timing in run_fold(build, *_halves(build, size), 0, 0, repeats).timings:
        seconds[timing.phase, "all"] = seconds.get((timing.phase, "all"), 0.0) + timing.wall_s
        if timing.stage != OTHER:
            seconds[timing.phase, timing.stage] = timing.wall_s
    return seconds


def single_trial_seconds(build: Callable[[], Detector], size: Size) -> list[float]:
    train, test = _halves(build, size)
    detector = build()
    detector.fit(train)
    seconds = []
    for index in range(_N_SINGLE):
        trial = test.take(np.array([index % len(test)]))
        start = time.perf_counter()
        detector.detect(trial)
        seconds.append(time.perf_counter() - start)
    return seconds


def _halves(build: Callable[[], Detector], size: Size) -> tuple[Trials, Trials]:
    trials = prepare(size.recording(), size.stretched(recipe_of(build())))
    first = np.arange(len(trials)) < len(trials) // 2
    return training_trials([("", trials.take(first))], trials.take(~first))
