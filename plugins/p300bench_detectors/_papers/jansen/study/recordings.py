"""Apply the three detectors to each recording as the paper does, and keep what the tests need."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from p300bench import Detections, Events, Skip, Trials, measure, prepare
from p300bench_detectors._papers.jansen import JansenLowpass, JansenProny, JansenWavelet
from p300bench_detectors._papers.jansen.study.amplitude import amplitude
from p300bench_detectors._shared.arrays import Bools, Ints
from p300bench_detectors._shared.studies.data import Loaded

METHODS = {"Prony": JansenProny, "low-pass": JansenLowpass, "wavelet": JansenWavelet}
CONDITIONS = ("day", "isi_s", "target_probability", "stimulus_type", "response_mode")
# Every trial is tested here, so no label may choose the channel: take the nearest to Pz.
NEAREST = ("Pz", "CPz", "POz", "P3", "P4", "Cz", "Oz", "C3", "C4", "Fz", "TP10", "TP9")
MIN_TRIALS = 4  # of each class, after rejection
N_CHANNELS = 16  # the paper's; an average of far fewer would cancel the wave
N_HALF = 20
N_VOTES = 3
_PAPER = JansenProny()


@dataclass(frozen=True, eq=False)
class Results:
    """`everything` has a row for each recording, even one of which rejection leaves too little."""

    everything: pd.DataFrame
    left_out: list[str]

    @property
    def table(self) -> pd.DataFrame:
        """The recordings that the paper's protocol can use."""
        return self.everything[self.everything.enough]


def experiment(loaded: Loaded) -> Results:
    """A recording is the part of a session that has one set of conditions."""
    rows, left_out = [], []
    for session, recording in loaded:
        names = {name.casefold() for name in recording.channels}
        channel = next((c for c in NEAREST if c.casefold() in names), recording.channels[-1])
        reference: Any = "average" if len(names) >= N_CHANNELS else "recorded"
        recipe = replace(_PAPER, channel=channel, reference=reference).recipe
        who = {"subject": session.subject, "session": session.name, "channel": channel}
        for conditions, part in _parts(recording.events):
            try:
                trials = prepare(recording, recipe).take(part)
                row = _analyse(trials, ordered=recording.events.onset_s is not None)
                rows.append(who | conditions | row)
                if not row["enough"]:
                    counts = f"{row['targets']} targets and {row['non-targets']} non-targets"
                    raise Skip(f"rejection leaves {counts}")
            except Skip as skip:
                left_out.append(f"{session.subject}/{session.name}: {skip}")
    if not any(row["enough"] for row in rows):
        raise Skip(left_out[0] if left_out else "every session was left out")
    return Results(pd.DataFrame(rows), left_out)


def _parts(events: Events) -> Iterator[tuple[dict[str, Any], Ints]]:
    """A condition that only restates the label, such as a tone's pitch, parts nothing."""
    table = pd.DataFrame(dict.fromkeys(CONDITIONS, np.nan), index=range(len(events)))
    for name in events.conditions.keys() & set(CONDITIONS):
        if (pd.Series(events.labels).groupby(events.conditions[name]).nunique() == 2).any():
            table[name] = events.conditions[name]
    for values, part in table.groupby(list(CONDITIONS), dropna=False, sort=False):
        yield dict(zip(CONDITIONS, values, strict=True)), part.index.to_numpy()


def _analyse(trials: Trials, ordered: bool) -> dict[str, Any]:
    if trials.y.all() or not trials.y.any():
        raise Skip("it lacks one of the two classes")
    limit_uv = _PAPER.reject_uv if trials.microvolts and _PAPER.reject_uv else np.inf
    clean = np.abs(trials.data).max(axis=(1, 2)) <= limit_uv
    kept, times_s = trials.take(clean), trials.times_s
    row: dict[str, Any] = {"targets": int(kept.y.sum()), "non-targets": int((~kept.y).sum())}
    row["enough"] = min(row.values()) >= MIN_TRIALS
    row["targets before rejection"] = int(trials.y.sum())
    for name, method in METHODS.items():
        detector = method(channel=trials.channels[0], reject_uv=None)
        detector.fit(trials)
        delta = detector.delta(trials)
        row |= _rates(f"{name}, no rejection", trials, detector.criteria(delta, times_s))
        if row["enough"]:
            detector.fit(kept)
            found = detector.criteria(delta[clean], times_s)
            row |= _rates(name, kept, found)
            if method is JansenProny:
                row |= _for_factors(kept, found.detected, ordered)
                row["threshold"] = detector.threshold_uv
    return row


def _for_factors(trials: Trials, detected: Bools, ordered: bool) -> dict[str, Any]:
    x, y, times_s = trials.data[:, 0], trials.y, trials.times_s
    row = {
        "average": pd.Series(x[y].mean(axis=0), times_s.round(6)),
        "amplitude": amplitude(x[y], times_s),
    }
    if ordered:
        for name, part in zip(("first", "second"), halves(y), strict=True):
            row[f"{name} merit"] = index_of_merit(y[part], detected[part])
            row[f"{name} amplitude"] = amplitude(x[part][y[part]], times_s)
        row["voted sensitivity"] = vote(detected[y]).mean()
        row["voted false detections"] = vote(detected[~y]).mean()
    return row


def _rates(prefix: str, trials: Trials, found: Detections) -> dict[str, float]:
    metrics = measure(trials, found) | {"merit": index_of_merit(trials.y, found.detected)}
    names = ("merit", "sensitivity", "specificity", "accuracy", "always_no_accuracy", "auc")
    return {f"{prefix} {name}": metrics[name] for name in names}


def index_of_merit(labels: Bools, detected: Bools) -> float:
    """The paper does not define it; its figures fit balanced accuracy. NaN without both classes."""
    return measure(Events(labels), Detections(detected.astype(float), detected))[
        "balanced_accuracy"
    ]


def halves(labels: Bools) -> tuple[slice, slice]:
    """The trials up to the 20th target, and on to the 40th. Fewer targets are parted in two."""
    targets = np.flatnonzero(labels)
    n = min(N_HALF, len(targets) // 2)
    middle, end = targets[n - 1] + 1, targets[2 * n - 1] + 1
    return slice(0, middle), slice(middle, end)


def vote(detected: Bools) -> Bools:
    """Two of each three successive answers to trials of one true class."""
    return np.convolve(detected, np.ones(N_VOTES), "valid") > N_VOTES / 2
