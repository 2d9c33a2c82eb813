"""Train on the start of a session, and test on the rest."""

import numpy as np

from p300bench import Events, Skip, Trials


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
