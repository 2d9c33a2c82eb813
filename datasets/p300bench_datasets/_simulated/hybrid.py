"""Waves of known extent, planted in the children's real non-target EEG."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from p300bench import Dataset, Recording, Session, Skip
from p300bench_datasets._paradigms import Stimuli, gonogo
from p300bench_datasets._real import guess_the_number
from p300bench_datasets._real.runs import JoinedRuns, join
from p300bench_datasets._simulated.levels import CHILDREN
from p300bench_datasets._simulated.marking import MARKS, marked_at_minima
from p300bench_datasets._simulated.model import SimulatedSession, marked_waves
from p300bench_datasets._simulated.schedules import require_choice

NAME = "hybrid-gonogo"
BEFORE_S = 0.5
SMALL_TRIALS = 45


def sessions(
    *, size: str = "paper", seed: int = 0, p300_scale: float = 1.0, marks: str = "minima"
) -> list[Session]:
    """The children of `guess-the-number`. The small size keeps each one's first trials only."""
    require_choice(NAME, "size", size, ("paper", "small"))
    require_choice(NAME, "marks", marks, MARKS)
    limit = SMALL_TRIALS if size == "small" else None
    listed = []
    for real in guess_the_number.sessions():
        session = SimulatedSession(NAME, real.subject, real.name, seed, p300_scale)
        listed.append(replace(real, load=partial(load, session, real.load, limit, marks)))
    return listed


def load(
    session: SimulatedSession,
    read: Callable[..., Recording],
    limit: int | None,
    marks: str,
    *paths: Path,
) -> Recording:
    real = read(*paths)
    joined = without_targets(real, limit)
    onset_s = np.asarray(joined.stimuli.onset_s)
    levels = session.personal(CHILDREN)
    waves, marks_s = marked_waves(levels, real.channels, onset_s, session.rng("p300"))
    waves.add_to(joined.data, real.rate_hz)
    events = gonogo(joined.stimuli, target="nogo", marks_s=marks_s)
    recording = replace(real, data=joined.data, events=events, breaks=joined.breaks)
    return marked_at_minima(recording) if marks == "minima" else recording


def without_targets(real: Recording, limit: int | None = None) -> JoinedRuns:
    """Cut every target out of the signal, so that no filter can carry its wave into a neighbour.

    The trial after a target goes too, since its baseline may hold the end of that wave.
    """
    targets, onset_s = real.events.labels, np.asarray(real.events.onset_s)
    rows = np.flatnonzero(~targets & ~np.r_[False, targets[:-1]])[:limit]
    if not len(rows):
        raise Skip("no non-target trial lies clear of the targets")
    starts = np.maximum(np.round((onset_s - BEFORE_S) * real.rate_hz), 0).astype(int)
    stops = np.r_[np.round(onset_s[1:] * real.rate_hz).astype(int), real.data.shape[1]]
    runs = []
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1):
        start, stop = starts[run[0]], stops[run[-1]]
        stimuli = Stimuli(onset_s[run] - start / real.rate_hz, ["go"] * len(run))
        runs.append((real.data[:, start:stop], stimuli))
    return join(runs, real.rate_hz)


DATASET = Dataset(
    NAME,
    sessions,
    summary="Simulated waves with a known start and end in children's real non-target EEG",
    paradigm="gonogo",
    citation=f"EEG from {guess_the_number.DATASET.citation}",
    licence=guess_the_number.DATASET.licence,
    simulated=True,
)
