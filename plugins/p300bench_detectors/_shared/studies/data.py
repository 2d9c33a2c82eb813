"""The recordings of a study, real and simulated, through the public API."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from p300bench import (
    Dataset,
    InputError,
    Recipe,
    Recording,
    Session,
    Skip,
    Trials,
    load,
    open_dataset,
    prepare,
)

QUICK_SUBJECTS = 3

Loaded = Iterator[tuple[Session, Recording]]


def load_real(
    dataset: str | Dataset, quick: bool = False, sessions: Sequence[str] | None = None
) -> Loaded:
    """The sessions that are present, read one by one. Raises `Skip` if none can be had."""
    opened = open_dataset(dataset)
    try:
        # `load` finds out at once what is absent. A damaged file raises later, as it is read.
        loaded = load(opened, sessions=sessions)
    except InputError as error:
        raise Skip(str(error)) from None
    return _first_subjects(loaded) if quick else loaded


def load_simulated(name: str, seed: int, quick: bool = False) -> Loaded:
    """A simulator's sessions: at the paper's size, or a few small ones."""
    return load_real(open_dataset(name, size="small" if quick else "paper", seed=seed), quick)


def by_subject(loaded: Loaded, recipe: Recipe) -> dict[str, Trials]:
    """Each subject's trials, session after session. Raises `Skip` if there are none."""
    parts: dict[str, list[Trials]] = {}
    for session, recording in loaded:
        parts.setdefault(session.subject, []).append(prepare(recording, recipe))
    if not parts:
        raise Skip("every session was left out")
    return {subject: pool(trials) for subject, trials in parts.items()}


def pool(parts: Iterable[Trials]) -> Trials:
    """Trials one after the other, on the channels that all have. `subject` numbers the parts."""
    parts = list(parts)
    first = parts[0]
    channels = tuple(name for name in first.channels if all(name in p.channels for p in parts))
    timing = {(round(p.rate_hz, 1), round(p.start_s, 3), p.data.shape[2]) for p in parts}
    if not channels or len(timing) > 1:
        raise Skip("the sessions cannot be pooled: they differ in channels, rate or window")
    marks_s = [p.marks_s for p in parts if p.marks_s is not None]
    return replace(
        first.blind(),
        data=np.concatenate([p.data[:, [p.channels.index(c) for c in channels]] for p in parts]),
        channels=channels,
        microvolts=all(p.microvolts for p in parts),
        labels=np.concatenate([p.y for p in parts]),
        marks_s=np.concatenate(marks_s) if len(marks_s) == len(parts) else None,
        subject=np.repeat(np.arange(len(parts)), [len(p) for p in parts]),
    )


def _first_subjects(loaded: Loaded) -> Loaded:
    seen: set[str] = set()

    def is_wanted(item: tuple[Session, Recording]) -> bool:
        seen.add(item[0].subject)
        return len(seen) <= QUICK_SUBJECTS

    return takewhile(is_wanted, loaded)
