"""Train on the start of a session, test on the rest, and say how much lies on each side."""

import numpy as np
import pandas as pd

from p300bench import Events, Skip, Trials
from p300bench_detectors._shared.studies.report import Basis

SIZES = ["n_train", "n_train_targets", "n_test", "n_test_targets"]
# With fewer, a sensitivity has a standard error above 0.1.
MIN_PER_CLASS = 20
SIZE_RULE = (
    f"A figure is set against the paper's only if the median classifier trained on {MIN_PER_CLASS} "
    f"trials of each class or more, and {MIN_PER_CLASS} of each class were tested in all."
)


def split(trials: Trials, events: Events, share: float) -> tuple[Trials, Trials]:
    """The first `share` trains, less any trial that overlaps a tested one.

    Where the order in time is unknown, it is the first `share` of each class.
    """
    trains = np.zeros(len(trials), dtype=bool)
    everything = np.arange(len(trials))
    ordered = events.onset_s is not None
    for rows in [everything] if ordered else [everything[trials.y], everything[~trials.y]]:
        trains[rows[: round(share * len(rows))]] = True
    tests = ~trains
    if events.onset_s is not None and tests.any():
        length_s = trials.data.shape[2] / trials.rate_hz
        trains &= events.onset_s + length_s <= events.onset_s[tests][0] + 1e-9
    if any(len(set(trials.y[part])) < 2 for part in (trains, tests)):
        raise Skip(f"a cut at {share:.0%} of the session leaves a side without both classes")
    return trials.take(trains), trials.take(tests)


def sizes(train: Trials, test: Trials) -> dict[str, int]:
    """The trials and the targets on each side, under the names in `SIZES`."""
    counts = len(train), int(train.y.sum()), len(test), int(test.y.sum())
    return dict(zip(SIZES, counts, strict=True))


def basis_of(who: str, splits: pd.DataFrame) -> Basis:
    """What a figure from these splits rests on, by `SIZE_RULE`. Each is a row of `sizes`."""
    n_train, train_targets = splits[SIZES[:2]].median().round().astype(int)
    n_test, test_targets = splits[SIZES[2:]].sum()
    fewest = min(train_targets, n_train - train_targets, test_targets, n_test - test_targets)
    trained = f"{n_train} training trials ({train_targets} targets)"
    tested = f"{n_test} test trials ({test_targets} targets)"
    if len(splits) > 1:
        trained, tested = f"a median of {trained}", f"{tested} in all"
    return Basis(f"{who}; {trained}, {tested}", enough=bool(fewest >= MIN_PER_CLASS))


def counted(n: int, noun: str) -> str:
    return f"{n} {noun}" if n == 1 else f"{n} {noun}s"
